"""Inputs and slow, obvious references that several test files share."""

import itertools

import numpy as np

from dgmvp_cirq import Problem
from dgmvp_cirq.ansatz.paper.mixer import mixer_pairs


def random_problem(n, bits, seed=0):
    factors = np.random.default_rng(seed).normal(size=(n, n + 2))
    return Problem(factors @ factors.T / n, bits)


def all_portfolios(n, total):
    return [lots for lots in itertools.product(range(total + 1), repeat=n) if sum(lots) == total]


def mixer_gates(n, bits, reach):
    """The qubits of the paper's mixer gates: two for an exchange and three for a carry."""
    for t, u in mixer_pairs(n, reach):
        exchanges = [(t * bits + k, u * bits + k) for k in range(bits)]
        carries = [(a + 1, a, b) for a, b in exchanges[:-1]]
        yield from exchanges + carries[0::2] + carries[1::2] + exchanges


def slow_amplitudes(ansatz, gammas, betas):
    """The output state as {lots: amplitude}, one gate and one basis state at a time."""
    problem = ansatz.problem
    state = {tuple(problem.encode(ansatz.initial_lots).tolist()): 1 + 0j}
    turns = {(1, 0): 1, (0, 1): -1, (0, 1, 1): 1, (1, 0, 0): -1}
    for gamma, beta in zip(gammas, betas, strict=True):
        for bits in state:
            weights = problem.decode(bits) / problem.total_lots
            cost = weights @ problem.covariance @ weights
            state[bits] *= np.exp(-1j * gamma * cost / ansatz.cost_scale)
        for qubits in mixer_gates(problem.num_assets, problem.bits, ansatz.reach):
            after = {}
            for bits, amplitude in state.items():
                sign = turns.get(tuple(bits[q] for q in qubits))
                if sign:
                    flipped = tuple(bit ^ (q in qubits) for q, bit in enumerate(bits))
                    after[flipped] = after.get(flipped, 0) + sign * np.sin(beta) * amplitude
                after[bits] = after.get(bits, 0) + (np.cos(beta) if sign else 1) * amplitude
            state = after
    return {tuple(problem.decode(bits).tolist()): value for bits, value in state.items()}


def slow_probabilities(ansatz, gammas, betas):
    """Probabilities in the order of `Problem.portfolios()`."""
    state = slow_amplitudes(ansatz, gammas, betas)
    portfolios = ansatz.problem.portfolios().tolist()
    return np.array([abs(state.get(tuple(lots), 0)) ** 2 for lots in portfolios])


def limited_problem(seed, n=None, lots=None, caps=True):
    """A small problem that may be singular and may have minima, caps and returns."""
    rng = np.random.default_rng(seed)
    n, lots = n or rng.integers(2, 6), lots or int(rng.integers(1, 13))
    factors = rng.normal(size=(n, rng.choice([1, max(n - 2, 1), n + 3]))) / np.sqrt(n)
    factors *= rng.choice([1, 1, 1, 1, 0.01, 0], (n, 1))
    inside = rng.multinomial(lots, np.ones(n) / n)
    terms = {}
    if rng.random() < 0.6:
        terms["min_weight"] = rng.integers(inside + 1) * rng.integers(2, size=n) / lots
    if caps and rng.random() < 0.6:
        terms["max_weight"] = (
            np.minimum(inside + rng.integers(2 + 2 * lots // n, size=n), lots) / lots
        )
    if rng.random() < 0.6:
        terms |= {"expected_returns": rng.normal(size=n), "risk_aversion": rng.choice([1, 5, 50])}
    return Problem(factors @ factors.T, lots=lots, **terms)


def held_problem(seed, n=None, lots=None):
    """`limited_problem` with holdings, which may be whole lots, and fees from none to decisive."""
    base, rng = limited_problem(seed, n, lots), np.random.default_rng([seed, 1])
    n, parts = base.num_assets, rng.choice([base.total_lots, 997])
    terms = {"risk_aversion": 2} | base.terms()
    terms["holdings"] = rng.multinomial(parts, rng.dirichlet(np.full(n, 0.7))) / parts
    terms["fees"] = rng.choice([0, 0.002, 0.01, 0.02], n)
    return Problem(base.covariance, horizon=rng.choice([1, 0.03, 0.001]), **terms)


def brute_force(problem):
    """Every feasible portfolio and its cost, from the definitions."""
    ranges = [range(a, b + 1) for a, b in zip(problem.min_lots, problem.max_lots, strict=True)]
    lots = np.array([x for x in itertools.product(*ranges) if sum(x) == problem.total_lots])
    weights = lots / problem.total_lots
    costs = np.einsum("ki,ij,kj->k", weights, problem.covariance, weights)
    if problem.expected_returns is not None:
        costs -= weights @ problem.expected_returns / problem.risk_aversion
    if problem.horizon:
        paid = abs(weights - problem.holdings) @ problem.fees
        costs += paid / (problem.risk_aversion * problem.horizon)
    return lots, costs


def cirq_probabilities(ansatz, vector):
    """Cirq's own simulation of `ansatz.circuit()`, over the reachable portfolios."""
    import cirq

    circuit = cirq.resolve_parameters(ansatz.circuit(), ansatz.parameters(vector))
    state = circuit.final_state_vector(dtype=complex).reshape((2,) * ansatz.num_qubits)
    encoding = ansatz.encoding
    rows = encoding.reachable.portfolios()
    return np.array([abs(state[tuple(encoding.encode(lots))]) ** 2 for lots in rows])


def holds(new, old):
    """Whether all that was stored is still there."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old
