import copy
import json
import math

import pytest
import qiskit.qasm2
import sympy
from hypothesis import given
from hypothesis import strategies as st
from qiskit.converters import circuit_to_dag
from qiskit.synthesis import two_qubit_cnot_decompose
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import ConsolidateBlocks

from tests.transpile.handmade import handmade, random_ops
from transpile import Resources, TranspileError
from transpile.analysis.resources import GateCount, count_resources
from transpile.analysis.rotations import Rotations, count_rotations
from transpile.circuit.angle import from_sympy
from transpile.circuit.native import Op
from transpile.gatesets import GATESETS

GAMMA = from_sympy(sympy.Symbol("gamma"))


def random_circuit(gateset, seed):
    return handmade(random_ops(gateset, range(3), 40, seed), "all-to-all", gateset, range(3))


@given(st.sampled_from(list(GATESETS)), st.integers(0, 10**6))
def test_counts_are_qiskits(gateset, seed):
    compiled = random_circuit(gateset, seed)
    counts, circuit = count_resources(compiled), qiskit.qasm2.loads(compiled.qasm())
    assert counts.gates | {"measure": 3} == circuit.count_ops()
    assert counts.two_qubit_gates == circuit.num_nonlocal_gates()
    assert counts.depth == circuit.depth()
    assert counts.two_qubit_depth == circuit.depth(lambda item: len(item.qubits) == 2)
    assert sum(counts.breakdown.values(), GateCount()) == GateCount(
        circuit.size() - 3 - counts.two_qubit_gates, counts.two_qubit_gates
    )


@pytest.mark.parametrize("gateset", ["sqrt-iswap", "sycamore", "rzz", "ms"])
@pytest.mark.parametrize("seed", range(3))
def test_cnot_equivalents_are_what_qiskit_needs_for_the_same_blocks(gateset, seed):
    compiled = random_circuit(gateset, seed)
    merge = PassManager([ConsolidateBlocks(force_consolidate=True)])
    blocks = circuit_to_dag(merge.run(qiskit.qasm2.loads(compiled.qasm()))).two_qubit_ops()
    exact = (two_qubit_cnot_decompose(block.matrix, approximate=False) for block in blocks)
    needed = sum(circuit.num_nonlocal_gates() for circuit in exact)
    assert count_resources(compiled).cnot_equivalents == needed


def test_cnot_equivalents_of_known_blocks():
    def cnots(*ops):
        return count_resources(handmade(ops, parameters=["gamma"])).cnot_equivalents

    root = Op("sqrt_iswap", (0, 1))
    assert cnots(root, Op("x", (1,)), root) == 1
    assert cnots(Op("rzz", (0, 1), (math.pi / 2,))) == 1
    assert cnots(Op("rzz", (0, 1), (GAMMA * 1e-6,))) == 2
    assert cnots(Op("syc", (1, 0))) == 3


def test_rotations_are_sorted_into_arbitrary_t_and_clifford():
    quarter = math.pi / 4
    ops = [Op("rz", (0,), (angle,)) for angle in (GAMMA, 0.3, -3 * quarter, 2 * quarter)]
    ops += [Op("sx", (0,)), Op("cx", (0, 1)), Op("rzz", (0, 1), (GAMMA,)), Op("sqrt_iswap", (0, 1))]
    ops += [Op("phxz", (0,), angles) for angles in ((GAMMA, 0.0, 0.0), (math.pi, -0.6, 0.3))]
    assert count_rotations(handmade(ops)) == Rotations(arbitrary=4, exact_t=3)


def test_the_precision_is_shared_among_the_rotations():
    assert Rotations(8, 5).t_count(2**-7) == 5 + 8 * 30
    assert Rotations(0, 5).t_count(1e-3) == 5


def test_resources_read_as_attributes_and_as_a_dict():
    counts = count_resources(handmade(random_ops("cz", range(3), 30, 0), gateset="cz"))
    plain = counts.to_dict()
    assert type(plain) is dict
    assert counts == plain == json.loads(json.dumps(counts))
    assert counts["two_qubit_gates"] == counts.two_qubit_gates > 0
    for again in (Resources.from_dict(plain), copy.deepcopy(counts)):
        assert (again.breakdown, again.final_layout) == (counts.breakdown, counts.final_layout)
        assert again == counts
    with pytest.raises(TypeError, match="read-only"):
        counts["depth"] = 0
    with pytest.raises(TranspileError, match="lack 'device'"):
        Resources.from_dict({})
