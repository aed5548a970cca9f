import random
from dataclasses import replace

import cirq
import pytest

from dgmvp_cirq import Ansatz
from tests.support import random_problem
from tests.transpile.chains import chain_circuit
from transpile import compiler
from transpile.circuit.angle import Linear
from transpile.circuit.native import Op
from transpile.program import prune
from transpile.program.support import Support
from transpile.routing import emit, networks
from transpile.routing.sparse import as_network
from transpile.tighten import exchanges, overlap, passes


@pytest.fixture(scope="module", params=[("cx", "measured"), ("sqrt-iswap", "unitary")])
def compiled(request):
    gateset, equivalence = request.param
    ansatz = Ansatz(random_problem(3, 2), 3, initial="equal")
    return ansatz.compile("line", gateset=gateset, equivalence=equivalence)


def corrupted(compiled, fault, rng):
    ops = list(compiled.ops)
    middle = range(len(ops) // 3, 2 * len(ops) // 3)
    entangler = rng.choice([i for i in middle if len(ops[i].qubits) == 2])
    if fault == "dropped":
        del ops[entangler]
    elif fault == "doubled":
        ops.insert(entangler, ops[entangler])
    elif fault == "angle":
        place = rng.choice([i for i in middle if any(isinstance(a, Linear) for a in ops[i].angles)])
        ops[place] = ops[place]._replace(angles=tuple(a + 1e-3 for a in ops[place].angles))
    elif fault == "uncoupled":
        ops[entangler] = ops[entangler]._replace(qubits=(0, 5))
    elif fault == "foreign":
        ops.append(Op("cz", (0, 1)))
    else:
        first, second, *rest = compiled.final_layout
        return replace(compiled, final_layout=(second, first, *rest))
    return replace(compiled, ops=tuple(ops))


@pytest.mark.parametrize("simulate", [True, False])
@pytest.mark.parametrize("fault", ["dropped", "doubled", "angle", "uncoupled", "foreign", "layout"])
def test_a_corrupted_circuit_is_rejected(compiled, fault, simulate):
    assert compiled.verify(simulate=simulate)
    for seed in range(3):
        assert not corrupted(compiled, fault, random.Random(seed)).verify(simulate=simulate)


def wrong_forms(form, *_):
    return (form * 1.01,)


@pytest.mark.parametrize(
    ("owner", "name", "fault", "cause"),
    [
        (prune, "equivalent_forms", wrong_forms, "rewritten phase"),
        (Support, "allows", lambda self, qubits, bits: len(qubits) == 2, "dropped gate"),
        (Support, "allows", lambda self, qubits, bits: bits != (1, 1), "both be 1"),
        (
            compiler,
            "fuse",
            lambda blocks: [b for b in blocks if len(b.qubits) < 4][::-1],
            "commute",
        ),
        (emit, "swap_gates", lambda zeros: [], "wrong matrix"),
        (emit, "network_gates", lambda *_: [], "restore|angle"),
    ],
)
def test_the_block_check_catches_a_fault_in_each_stage(monkeypatch, owner, name, fault, cause):
    monkeypatch.setattr(owner, name, fault)
    verdict = Ansatz(random_problem(4, 3), 2, "equal").compile("line").verify(simulate=False)
    assert not verdict
    assert any(words in verdict.detail for words in cause.split("|")), verdict.detail


def test_a_large_circuit_is_checked_by_blocks_and_says_so():
    compiled = Ansatz(random_problem(9, 3), 2, "equal").compile("heavy-hex", gateset="cz")
    verdict = compiled.verify()
    assert (verdict.passed, verdict.method) == (True, "blocks")
    assert "too many to simulate" in verdict.detail
    assert not corrupted(compiled, "angle", random.Random(0)).verify()


def test_a_network_may_borrow_a_bystanders_wire():
    compiled = compiler.compile_circuit(chain_circuit(6, [(1, 4)]), "line")
    steps = compiled._derivation.steps
    assert any(q not in s.exits.values() for s in steps for g in s.gates for q in g.qubits)
    assert compiled.verify()


@pytest.mark.parametrize(
    ("owner", "name", "fault", "cause"),
    [
        (overlap, "_parallel", lambda axis, _: axis is not None, "does not commute"),
        (exchanges, "_exchange_then_cnot", exchanges._cnot_then_exchange, "something else"),
        (passes, "merge_pair_runs", lambda gates, _: gates[:-9], "something else|wrong rotation"),
        (networks, "as_network", lambda cnots, *rest: as_network(cnots[1:-1], *rest), "step"),
    ],
)
def test_the_block_check_catches_a_fault_in_tightening(monkeypatch, owner, name, fault, cause):
    circuit = chain_circuit(7, [(0, 1), (1, 4)], seed=1)
    assert compiler.compile_circuit(circuit, "line").verify(simulate=False)
    monkeypatch.setattr(owner, name, fault)
    verdict = compiler.compile_circuit(circuit, "line").verify(simulate=False)
    assert not verdict
    assert any(words in verdict.detail for words in cause.split("|")), verdict.detail


def test_gates_that_cancel_between_two_runs_are_no_mismatch():
    a, b, c = cirq.LineQubit.range(3)
    circuit = cirq.Circuit([cirq.CNOT(a, b), cirq.CNOT(b, c), cirq.CNOT(b, c)] * 3)
    assert compiler.compile_circuit(circuit, equivalence="unitary").verify()
