"""Layered circuits of exchanges along a path, with a sparse cost between them."""

import cirq
import numpy as np
import sympy

from transpile import ExchangeGate, QuadraticPhaseGate


def chain_circuit(size, terms, layers=2, order=None, seed=0):
    """`order` lists the exchanges by their lower qubit; by default from the middle outward."""
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(size)
    order = order or sorted(range(size - 1), key=lambda low: abs(low - (size - 2) // 2))
    chain = [ExchangeGate(rng.uniform(0.2, 1.2))(*qubits[low : low + 2]) for low in order]
    bits = np.arange(size) % 2
    cost = np.diag(rng.normal(size=size))
    for a, b in terms:
        cost[a, b] = rng.normal()
    operations = [cirq.X.on_each(qubits[1::2]), chain]
    for layer in range(layers):
        gamma, beta = sympy.symbols(f"gamma{layer} beta{layer}")
        mixer = QuadraticPhaseGate(np.diag(0.5 - bits), beta)(*qubits)
        operations += [QuadraticPhaseGate(cost, gamma)(*qubits), cirq.inverse(chain), mixer, chain]
    return cirq.Circuit(operations)


def with_numbers(circuit):
    names = sorted(cirq.parameter_names(circuit))
    return cirq.resolve_parameters(circuit, {name: 0.3 + i / 7 for i, name in enumerate(names)})
