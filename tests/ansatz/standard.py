"""The XY and penalty circuits as Qiskit would write them, from the definitions alone."""

import itertools

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import DiagonalGate, XXPlusYYGate
from qiskit.quantum_info import Statevector

from dgmvp_cirq import Problem


def market(n, seed=0, **terms):
    rng = np.random.default_rng(seed)
    factors = rng.normal(0.3 * (seed % 3), 1, (n, n + 2))
    if seed % 2:
        terms |= {"expected_returns": rng.normal(0.5, 1, n), "risk_aversion": 1.0}
    return Problem(factors @ factors.T / n, **terms)


def all_lots(ansatz):
    """In the order of Qiskit's states, where qubit j is bit j."""
    bits = np.array(list(itertools.product((0, 1), repeat=ansatz.num_qubits)))[:, ::-1]
    return ansatz.encoding.decode(bits)


def in_qiskit(ansatz, gammas, betas):
    n, lots, problem = ansatz.num_qubits, all_lots(ansatz), ansatz.problem
    excess = lots.sum(axis=1) - problem.total_lots
    is_xy = ansatz.name == "xy"
    costs = problem.cost(lots) + (0 if is_xy else ansatz.penalty * excess**2)
    start = excess == 0 if is_xy else np.ones(2**n)
    circuit = QuantumCircuit(n)
    for gamma, beta in zip(gammas, betas, strict=True):
        circuit.append(DiagonalGate(np.exp(-1j * gamma * costs / ansatz.cost_scale)), range(n))
        if is_xy:
            for j in (*range(0, n - 1, 2), *range(1, n - 1, 2), n - 1):
                circuit.append(XXPlusYYGate(2 * beta), [j, (j + 1) % n])
        else:
            circuit.rx(2 * beta, range(n))
    return Statevector(start / np.linalg.norm(start * 1.0)).evolve(circuit).data
