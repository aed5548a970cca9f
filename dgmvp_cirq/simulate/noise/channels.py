"""The Cirq channels that the models are made of, each at a strength `scale`."""

import math
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import NamedTuple

import cirq

from transpile.analysis.schedule import Schedule
from transpile.circuit.native import Op


class Model(NamedTuple):
    """What a noise model does to one compiled circuit, at its final strength.

    Attributes:
        times: When gates run. Qubits relax during `readout_ns`, and not if it is absent.
        rates: (1/T1, 1/T2) per ns for each qubit that relaxes.
        gate_errors: The channels that follow a gate on its qubits, before relaxation.
        readout: (P(read 1 | 0), P(read 0 | 1)) by qubit.
        memory: (qubit, channel) of the errors just before a gate, by its place in the circuit.
    """

    times: Schedule
    rates: Mapping[int, tuple[float, float]]
    gate_errors: Callable[[Op], list[cirq.Gate]]
    readout: Mapping[int, tuple[float, float]]
    memory: Mapping[int, list[tuple[int, cirq.Gate]]] = MappingProxyType({})


def relaxation_rates(t1_ns: float, t2_ns: float, scale: float) -> tuple[float, float]:
    return scale / t1_ns, scale / min(t2_ns, 2 * t1_ns)


def relaxation(ns: float, rate_1: float, rate_2: float) -> list[cirq.Gate]:
    """Populations decay at `rate_1` and coherences at `rate_2`, half of `rate_1` included."""
    decay = -math.expm1(-ns * rate_1)
    flip = -math.expm1(-ns * (rate_2 - rate_1 / 2)) / 2
    damping: list[cirq.Gate] = [cirq.amplitude_damp(decay)] if decay > 0 else []
    return [*damping, cirq.phase_flip(flip)] if flip > 0 else damping


def relaxation_fidelity(ns: float, rate_1: float, rate_2: float) -> float:
    """The process fidelity of `relaxation`."""
    return (1 + math.exp(-ns * rate_1) + 2 * math.exp(-ns * rate_2)) / 4


def depolarizing(pauli_error: float, qubits: int, scale: float) -> list[cirq.Gate]:
    chance = _repeated(pauli_error, 1 - 4.0**-qubits, scale)
    return [cirq.depolarize(chance, qubits)] if chance > 0 else []


def dephasing(infidelity: float, times: float) -> list[cirq.Gate]:
    """A phase flip with this average infidelity, applied `times` times."""
    chance = _repeated(pauli_error(infidelity, 1), 0.5, times)
    return [cirq.phase_flip(chance)] if chance > 0 else []


def pauli_error(infidelity: float, qubits: int) -> float:
    """The chance of a Pauli error in a gate with this average infidelity."""
    return infidelity * (1 + 2.0**-qubits)


def readout_flips(up: float, down: float, scale: float) -> tuple[float, float]:
    both = up + down
    if both == 0 or scale == 1:
        return up, down
    factor = _repeated(both, 1.0, scale) / both
    return up * factor, down * factor


def _repeated(error: float, limit: float, times: float) -> float:
    """The error of a channel applied `times` times, which approaches `limit`."""
    if error <= 0 or times == 0:
        return 0.0
    return limit if error >= limit else -limit * math.expm1(times * math.log1p(-error / limit))
