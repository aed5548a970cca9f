import itertools
import json

import cirq
import numpy as np
import pytest

from transpile import CarryGate, ExchangeGate
from transpile.synthesis.derive import derive_templates
from transpile.synthesis.templates import PATH, SHAPES, key, template

QUBITS = cirq.LineQubit.range(3)


def as_cirq(gate):
    on = [QUBITS[q] for q in gate.qubits]
    if gate.name == "u":
        return cirq.MatrixGate(np.reshape(gate.value, (2, 2))).on(*on)
    return cirq.CNOT(*on) if gate.name == "cx" else cirq.rz(gate.value).on(*on)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["carry", "fused"])
@pytest.mark.parametrize("family", ["cnot", "iswap"])
def test_templates_are_the_block_then_the_permutation(family, kind, shape):
    for permutation in itertools.permutations(range(3)):
        gates = template(key(family, kind, shape, permutation), {"exchange": 0.7, "carry": -1.9})
        assert {tuple(sorted(g.qubits)) for g in gates if g.name == "cx"} <= SHAPES[shape]
        wanted = cirq.Circuit(
            ExchangeGate(0.7 * (kind == "fused")).on(*QUBITS[1:]),
            CarryGate(-1.9).on(*QUBITS),
            cirq.QubitPermutationGate(permutation).on(*QUBITS),
        )
        cirq.testing.assert_allclose_up_to_global_phase(
            cirq.unitary(cirq.Circuit(map(as_cirq, gates))), cirq.unitary(wanted), atol=1e-12
        )


@pytest.mark.parametrize(
    ("kind", "shape", "cnots"),
    [
        ("carry", "triangle", 6),
        ("carry", "middle-a", 7),
        ("fused", "triangle", 7),
        ("fused", "middle-a", 8),
    ],
)
def test_cnot_counts(kind, shape, cnots):
    gates = template(key("cnot", kind, shape, (0, 1, 2)), {"exchange": 0.1, "carry": 0.2})
    assert sum(gate.name == "cx" for gate in gates) == cnots


@pytest.mark.slow
def test_the_stored_templates_are_what_the_search_derives():
    assert json.loads(PATH.read_text())["templates"] == derive_templates()
