import cirq
import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from dgmvp_cirq import Ansatz, Problem
from tests.support import random_problem, slow_probabilities
from tests.transpile.graphs import connected_graphs
from transpile import (
    Budget,
    CarryGate,
    Device,
    ExchangeGate,
    QuadraticPhaseGate,
    TranspileError,
    compile_circuit,
)
from transpile.gatesets import GATESETS

EQUIVALENCES = ["measured", "feasible", "unitary"]
ANGLES = st.sampled_from([0.0, np.pi / 2, np.pi]) | st.floats(-7, 7)


def cirq_probabilities(bound):
    """By Cirq's own simulation, as a tensor over the logical qubits."""
    order = [bound.device.cirq_qubit(number) for number in bound.final_layout]
    state = bound.to_cirq(measure=False).final_state_vector(qubit_order=order, dtype=complex)
    return np.abs(state.reshape((2,) * len(order))) ** 2


def cirq_unitary(bound):
    """From the logical qubits where they start to where they end."""
    size = len(bound.qubits)
    order = [bound.device.cirq_qubit(number) for number in bound.initial_layout]
    tensor = bound.to_cirq(measure=False).unitary(order).reshape(*(2,) * size, -1)
    exits = [bound.initial_layout.index(number) for number in bound.final_layout]
    return tensor.transpose(*exits, size).reshape(2**size, -1)


@st.composite
def devices(draw, size):
    shape = draw(st.sampled_from(["all-to-all", "line", "grid", "heavy-hex", None, None]))
    if shape:
        return shape
    graph = draw(connected_graphs(size + draw(st.integers(0, 3))))
    one_way = frozenset(edge[:: draw(st.sampled_from([1, -1]))] for edge in graph.edges)
    one_way = draw(st.sampled_from([one_way, frozenset()]))
    return Device("random", graph, one_way=one_way, phased_xz=draw(st.booleans()))


@st.composite
def ansatzes(draw):
    bits = draw(st.integers(1, 3))
    n = draw(st.integers(2, {1: 6, 2: 5, 3: 3}[bits]))
    seed = draw(st.integers(0, 50))
    return Ansatz(
        random_problem(n, bits, seed),
        layers=draw(st.integers(1, 3)),
        initial=draw(st.sampled_from(["max-bias", "warm-start", "equal", "random"])),
        reach=draw(st.integers(1, n // 2)),
        seed=seed,
    )


@settings(max_examples=25)
@given(ansatzes(), st.sampled_from(EQUIVALENCES), st.sampled_from(list(GATESETS)), st.data())
def test_any_ansatz_on_any_device_gives_the_right_distribution(ansatz, equivalence, gateset, data):
    problem = ansatz.problem
    compiled = ansatz.compile(
        data.draw(devices(problem.num_qubits)),
        gateset=gateset,
        equivalence=equivalence,
        minimize=data.draw(st.sampled_from(["gates", "depth"])),
    )
    angles = st.lists(ANGLES, min_size=ansatz.layers, max_size=ansatz.layers)
    gammas, betas = data.draw(angles), data.draw(angles)
    bound = compiled.bind(ansatz.parameters(gammas, betas))
    found = cirq_probabilities(bound)[tuple(problem.encode(problem.portfolios()).T)]
    np.testing.assert_allclose(found, slow_probabilities(ansatz, gammas, betas), atol=1e-9)
    for circuit in (compiled, bound):
        assert (verdict := circuit.verify()), verdict.detail


T, S = sympy.symbols("t s")
GATES = [
    *(
        cirq.X,
        cirq.H,
        cirq.T,
        cirq.I,
        cirq.Y**0.3,
        cirq.rx(T),
        cirq.ry(2 * S + 1),
        cirq.Z ** (T * S),
    ),
    cirq.PhasedXZGate(x_exponent=T, z_exponent=0.2, axis_phase_exponent=S),
    *(cirq.CNOT, cirq.CZ, cirq.SWAP, cirq.ISWAP, cirq.CZ**T, cirq.XX**S, cirq.YY**0.2, cirq.ZZ**T),
    *(cirq.ISWAP**T, cirq.FSimGate(0.3, 0.9), cirq.CNOT**S, cirq.TOFFOLI, cirq.FREDKIN),
    cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=1)),
    cirq.MatrixGate(cirq.testing.random_unitary(8, random_state=2)),
    *(ExchangeGate(T), ExchangeGate(0.4), CarryGate(S), CarryGate(-T)),
    QuadraticPhaseGate(np.arange(9).reshape(3, 3) / 7, T),
    QuadraticPhaseGate(np.arange(16).reshape(4, 4) / 7, 0.3),
]
QUBITS = cirq.LineQubit.range(5)
OPERATIONS = st.builds(
    lambda gate, on: gate.on(*on[: gate.num_qubits()]),
    st.sampled_from(GATES),
    st.permutations(QUBITS),
)


@settings(max_examples=60)
@given(
    st.lists(OPERATIONS, max_size=12),
    devices(5),
    st.sampled_from(list(GATESETS)),
    st.sampled_from(["measured", "unitary"]),
)
def test_ordinary_cirq_gates_compile(operations, device, gateset, equivalence):
    circuit = cirq.Circuit(cirq.I.on_each(QUBITS), operations)
    compiled = compile_circuit(circuit, device, gateset=gateset, equivalence=equivalence)
    values = {name: {"t": 0.37, "s": -1.2}[name] for name in compiled.parameters}
    expected = cirq.resolve_parameters(circuit, values).unitary()
    bound = compiled.bind(values)
    if equivalence == "unitary":
        cirq.testing.assert_allclose_up_to_global_phase(cirq_unitary(bound), expected, atol=1e-7)
    found = cirq_probabilities(bound).ravel()
    np.testing.assert_allclose(found, np.abs(expected[:, 0]) ** 2, atol=1e-7)
    assert (verdict := compiled.verify()), verdict.detail


@pytest.mark.parametrize("equivalence", ["measured", "feasible"])
@pytest.mark.parametrize("place", [0, 1, 2, 9, 100])
@pytest.mark.parametrize("extra", [cirq.H, cirq.X, cirq.T])
def test_a_gate_that_breaks_the_budget_ends_reliance_on_it(equivalence, place, extra):
    ansatz = Ansatz(random_problem(3, 2), layers=3)
    circuit = ansatz.circuit()
    circuit.insert(place, extra(cirq.LineQubit(2)))
    budget = Budget(((0, 1), (2, 3), (4, 5)), 3)
    compiled = compile_circuit(circuit, "line", equivalence=equivalence, budget=budget)
    assert (verdict := compiled.verify()), verdict.detail


@pytest.mark.parametrize("covariance", [np.eye(4), np.ones((4, 4)), np.zeros((4, 4))])
@pytest.mark.parametrize("device", ["all-to-all", "line"])
def test_sparse_and_constant_costs(covariance, device):
    assert Ansatz(Problem(covariance, 2), 2).compile(device).verify()


@pytest.mark.parametrize(
    ("device", "equivalence", "most_gates", "most_depth"),
    [
        # Shares of the best of Qiskit, TKET and Cirq, whose figures are in docs/compiler.md.
        ("all-to-all", "measured", 0.42 * 708, 180),
        ("all-to-all", "unitary", 0.65 * 708, 180),
        ("grid", "measured", 0.35 * 1198, 504),
        ("line", "measured", 0.42 * 1593, 552),
        ("heavy-hex", "measured", 0.36 * 1369, 426),
    ],
)
def test_gate_counts_stay_low(device, equivalence, most_gates, most_depth):
    resources = Ansatz(random_problem(4, 3), 3).compile(device, equivalence=equivalence).resources()
    assert resources.two_qubit_gates <= most_gates
    assert resources.two_qubit_depth <= most_depth


def test_the_drawn_baseline_has_the_papers_counts():
    compiled = Ansatz(random_problem(3, 3), 2).compile(synthesis="drawn")
    assert compiled.resources().two_qubit_gates == 2 * (2 * 36 + 3 * (6 * 4 + 2 * 8))
    assert compiled.equivalence == "unitary"
    assert compiled.verify()
    assert Ansatz(random_problem(3, 2), 2).compile("line", synthesis="drawn").verify()


@pytest.mark.parametrize(
    ("gate", "gateset", "count"),
    [
        (ExchangeGate(T), "sqrt-iswap", 2),
        (ExchangeGate(T), "cz", 2),
        (cirq.ZZ**T, "rzz", 1),
        (cirq.ZZ**T, "ms", 1),
        (cirq.SWAP, "sqrt-iswap", 3),
        (cirq.SWAP, "sycamore", 3),
        (cirq.ISWAP, "sqrt-iswap", 2),
    ],
)
def test_each_gate_set_uses_its_strengths(gate, gateset, count):
    circuit = cirq.Circuit(gate.on(*QUBITS[:2]))
    compiled = compile_circuit(circuit, gateset=gateset, equivalence="unitary")
    assert compiled.resources().two_qubit_gates == count


def test_one_qubit_gates_merge():
    circuit = cirq.Circuit(g(QUBITS[0]) for g in (cirq.H, cirq.T, cirq.X**0.3, cirq.Y**0.1, cirq.S))
    assert len(compile_circuit(circuit, gateset="sqrt-iswap", equivalence="unitary").ops) == 1
    assert len(compile_circuit(circuit, equivalence="unitary").ops) == 5
    assert not compile_circuit(circuit + cirq.inverse(circuit), equivalence="unitary").ops


def test_minimize_trades_gates_for_depth_and_a_seed_fixes_the_result():
    ansatz = Ansatz(random_problem(5, 2), 3)
    few, shallow = (ansatz.compile("line", minimize=goal) for goal in ("gates", "depth"))
    assert few.resources().two_qubit_gates <= shallow.resources().two_qubit_gates
    assert shallow.resources().two_qubit_depth <= few.resources().two_qubit_depth
    assert ansatz.compile("line").ops == few.ops


def test_calibration_moves_the_circuit_to_good_qubits():
    graph = nx.path_graph(14)
    errors = {(a, b): 0.001 if 5 <= a < 10 else 0.004 for a, b in graph.edges}
    device = Device("uneven", graph, two_qubit_error=errors)
    compiled = Ansatz(random_problem(3, 2), 2).compile(device)
    assert compiled.qubits == (5, 6, 7, 8, 9, 10)
    assert compiled.verify()


def test_a_grid_with_holes_is_recognised_whatever_its_numbering():
    graph = nx.grid_2d_graph(6, 6)
    graph.remove_nodes_from([(0, 0), (2, 1), (5, 4)])
    numbers = np.random.default_rng(0).permutation(100).tolist()
    graph = nx.relabel_nodes(graph, dict(zip(graph, numbers, strict=False)))
    compiled = Ansatz(random_problem(4, 3), 3).compile(graph)
    assert compiled.resources().two_qubit_gates <= 0.35 * 1198
    assert compiled.verify()


@pytest.mark.parametrize(
    ("operations", "options", "cause"),
    [
        ([], {}, "needs 1 to"),
        ([cirq.X(QUBITS[0])], {"gateset": "cnot"}, "gate set"),
        ([cirq.X(QUBITS[0])], {"equivalence": "exact"}, "equivalence"),
        ([cirq.X(QUBITS[0])], {"minimize": "time"}, "minimize"),
        ([cirq.X(QUBITS[0])], {"seed": -1}, "seed"),
        ([cirq.X(QUBITS[0])], {"budget": Budget(((0, 1),), 1)}, "registers"),
        ([cirq.measure(QUBITS[0]), cirq.X(QUBITS[0])], {}, "follows a measurement"),
        ([cirq.depolarize(0.1)(QUBITS[0])], {}, "unitary"),
        ([cirq.reset(QUBITS[0])], {}, "unitary"),
        ([cirq.rx(float("nan"))(QUBITS[0])], {}, "finite"),
        ([cirq.IdentityGate(qid_shape=(3,))(cirq.LineQid(0, 3))], {}, "qudits"),
        (cirq.X.on_each(QUBITS), {"device": nx.path_graph(3)}, "5"),
    ],
)
def test_bad_input_is_named(operations, options, cause):
    with pytest.raises(TranspileError, match=cause):
        compile_circuit(cirq.Circuit(operations), **options)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({}, "no value for t"),
        ({"t": 1, "u": 2}, "symbol u"),
        ({"t": np.nan}, "finite"),
        (3, "mapping"),
    ],
)
def test_binding_needs_one_finite_value_for_each_symbol(values, cause):
    with pytest.raises(TranspileError, match=cause):
        compile_circuit(cirq.Circuit(cirq.rx(T)(QUBITS[0]))).bind(values)


def test_binding_takes_cirqs_resolver():
    compiled = compile_circuit(cirq.Circuit(cirq.rx(T)(QUBITS[0])))
    assert compiled.bind(cirq.ParamResolver({T: 0.3})).ops == compiled.bind({"t": 0.3}).ops
