import sys

import cirq
import cirq_google
import networkx as nx
import numpy as np
import pytest
import qiskit.qasm2
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_ibm_runtime import fake_provider
from qiskit_ibm_runtime.utils.utils import is_isa_circuit

from transpile import TranspileError, compile_circuit, load_device
from transpile.device_names import snapshots
from transpile.devices.model import coupler
from transpile.vendors.ibm import devices as ibm


def edges(graph):
    return {coupler(*edge) for edge in graph.edges}


@pytest.mark.parametrize(("qubits", "shape"), [(12, "4x3"), (16, "4x4"), (24, "5x5"), (2, "2x1")])
def test_grid_is_the_smallest_near_square(qubits, shape):
    assert edges(load_device("grid", qubits).graph) == edges(load_device(f"grid:{shape}").graph)


def test_plain_shapes():
    by_rows = {(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)}
    assert edges(load_device("grid:2x3").graph) == by_rows
    assert edges(load_device("ring", 4).graph) == {(0, 1), (1, 2), (2, 3), (0, 3)}
    assert edges(load_device("ring", 2).graph) == edges(load_device("line", 2).graph) == {(0, 1)}
    assert len(edges(load_device("all-to-all", 6).graph)) == 15


def test_heavy_hex_is_herons_graph_and_grows():
    fez = {coupler(*edge) for edge in fake_provider.FakeFez().coupling_map}
    assert edges(load_device("heavy-hex", 156).graph) == fez
    grown = load_device("heavy-hex", 157).graph
    assert len(grown) >= 157
    assert (nx.girth(grown), max(degree for _, degree in grown.degree)) == (12, 3)


def test_graphs_keep_whole_numbers_and_number_the_rest():
    assert edges(load_device(nx.Graph([(np.int64(7), 3)])).graph) == {(3, 7)}
    assert edges(load_device(nx.grid_2d_graph(2, 3)).graph) == edges(load_device("grid:2x3").graph)
    assert load_device(nx.DiGraph([(1, 0), (1, 2), (2, 1)])).one_way == {(1, 0)}
    left, right = cirq.GridQubit.rect(1, 2, 4, 4)
    assert load_device(nx.Graph([(right, left)])).cirq_qubit(0) == left


def test_willow_has_googles_calibration():
    source = cirq_google.engine.create_device_from_processor_id("willow_pink")
    device = load_device(source)
    assert (device.processor_id, device.gateset, len(device.graph)) == ("willow_pink", "cz", 105)
    pairs = {frozenset(map(device.cirq_qubit, edge)) for edge in device.graph.edges}
    assert pairs == source.metadata.qubit_pairs
    assert set(device.two_qubit_ns.values()) == {42}
    calibration = cirq_google.engine.load_median_device_calibration("willow_pink")
    a, b = edge = min(device.graph.edges)
    pauli = calibration["two_qubit_parallel_cz_gate_xeb_pauli_error_per_cycle"]
    (expected,) = pauli[device.cirq_qubit(a), device.cirq_qubit(b)]
    assert device.two_qubit_error[edge] == pytest.approx(0.8 * expected)
    (t1,) = calibration["single_qubit_idle_t1_micros"][(device.cirq_qubit(a),)]
    assert device.t1_us[a] == pytest.approx(t1)


def test_the_older_specifications_odd_times_are_corrected():
    device = load_device("rainbow")
    assert set(device.readout_ns.values()) == {4000}
    assert set(load_device(cirq_google.Sycamore).readout_ns.values()) == {4000}
    times = {g: set(device.calibrated_for(g).two_qubit_ns.values()) for g in device.native_gatesets}
    assert times == {"sqrt-iswap": {32}, "sycamore": {12}, "cz": {32}}
    assert device.calibrated_for("sycamore").two_qubit_error != device.two_qubit_error
    assert not device.calibrated_for("cz").two_qubit_error
    assert "not ecr" in device.caveats("ecr")[0]


def test_sherbrooke_is_one_way_and_usable_without_its_dead_couplers():
    target = fake_provider.FakeSherbrooke().target
    device = load_device("ibm:sherbrooke", 100)
    assert device.num_qubits == 127 > len(device.graph)
    assert {coupler(*pair) for pair in device.one_way} == edges(device.graph)
    for pair in device.one_way:
        assert device.two_qubit_error[coupler(*pair)] == target["ecr"][pair].error < 1
    assert device.t1_us[0] == pytest.approx(target.qubit_properties[0].t1 * 1e6)
    with pytest.raises(TranspileError, match="connected, working qubits"):
        load_device(device, 127)


def test_t2_is_capped_on_ibms_snapshots():
    device = load_device("ibm:torino")
    assert all(t2 <= 2 * device.t1_us[qubit] for qubit, t2 in device.t2_us.items())
    assert any("T2" in note for note in device.notes)


def test_any_qiskit_backend():
    backend = GenericBackendV2(3, coupling_map=[[0, 1], [2, 1]], noise_info=False)
    device = load_device(backend)
    assert (device.gateset, device.one_way, device.t1_us) == ("cx", {(0, 1), (2, 1)}, {})


def test_a_backend_that_omits_its_dead_couplers_is_used_through_its_large_piece():
    backend = GenericBackendV2(5, coupling_map=[[0, 1], [2, 3], [3, 4]], seed=0)
    assert sorted(load_device(backend).graph) == [2, 3, 4]


@pytest.mark.slow
def test_every_listed_snapshot_runs_what_is_compiled_for_it():
    circuit = cirq.Circuit(cirq.H(q := cirq.LineQubit(0)), cirq.CNOT(q, q + 1), cirq.ry(0.3)(q))
    for name in snapshots()["ibm"]:
        backend = ibm.snapshots()[name]
        loaded = qiskit.qasm2.loads(compile_circuit(circuit, f"ibm:{name}").export())
        assert not is_isa_circuit(loaded, backend().target), name


def test_without_the_extra_ibm_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "qiskit_ibm_runtime", None)
    with pytest.raises(TranspileError, match=r"dgmvp-cirq\[ibm\]"):
        load_device("ibm:brisbane-to-be")


@pytest.mark.parametrize(
    ("spec", "qubits", "message"),
    [
        ("grid:2x2", 5, "has 4 qubits and the circuit needs 5"),
        ("rainbow", 24, "too small"),
        ("line", None, "no size of its own"),
        ("line", 0, "positive integer"),
        ("line", 10**9, "at most"),
        ("grid:0x4", 1, "from 1 to"),
        ("grid:99999x99999", 1, "from 1 to"),
        ("grid:4", 1, "grid:4x5"),
        ("heavyhex", 1, "did you mean heavy-hex"),
        ("ibm:nowhere", 1, "fez"),
        ("ibm:kyoto", 1, "every coupler as dead"),
        ("ionq:fort", 1, "did you mean ionq:aria or ionq:forte"),
        *((name, 1, "did you mean ibm:fez") for name in ("ibm_fez", "ibm-fez", "fez")),
        *((name, 1, "did you mean quantinuum:h2") for name in ("h2", "H2-1")),
        ("qpu.aria-1", 1, "did you mean ionq:aria"),
        ("missing.json", 1, "cannot read"),
        (nx.Graph([(0, 1), (2, 3)]), 2, "disconnected"),
        (nx.Graph([(0, 0)]), 1, "to itself"),
        (nx.Graph([(0, -1)]), 1, "whole number"),
        (nx.Graph(), 1, "no qubits"),
        (7, 1, "cannot use"),
    ],
)
def test_unusable_devices(spec, qubits, message):
    with pytest.raises(TranspileError, match=message):
        load_device(spec, qubits)
