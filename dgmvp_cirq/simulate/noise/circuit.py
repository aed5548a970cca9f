"""A compiled circuit with a model's channels in their places."""

from collections.abc import Mapping
from typing import NamedTuple

import cirq
import numpy as np

from dgmvp_cirq.simulate.noise.channels import relaxation
from dgmvp_cirq.simulate.noise.models import build_model
from dgmvp_cirq.simulate.noise.settings import Noise
from transpile import CompiledCircuit
from transpile.circuit.native import cirq_operations
from transpile.export.cirq_circuit import measurement_moments


class Channel(NamedTuple):
    gate: cirq.Gate
    qubits: tuple[int, ...]


class NoisyCircuit(NamedTuple):
    """`steps` are channels, and gates by their place in `compiled.ops`."""

    compiled: CompiledCircuit
    steps: list[int | Channel]
    readout: Mapping[int, tuple[float, float]]


def add_noise(compiled: CompiledCircuit, noise: Noise) -> NoisyCircuit:
    """Each gate, then its errors, then one relaxation for all the time until the next pulse.

    Relaxation commutes with `rz` and waits, so merging it across those changes nothing.
    """
    model = build_model(compiled, noise)
    times = model.times
    steps: list[int | Channel] = []
    # By qubit, from its first pulse on (before that it is |0⟩): the time it has yet to relax
    # for, and when its last pulse ended.
    owed: dict[int, float] = {}
    ended: dict[int, float] = {}

    def relax(qubit: int, now: float, extra: float = 0.0) -> None:
        if qubit in owed and qubit in model.rates:
            idle = max(now - ended[qubit], 0.0) if noise.idle else 0.0
            gates = relaxation(owed[qubit] + idle + extra, *model.rates[qubit])
            steps.extend(Channel(gate, (qubit,)) for gate in gates)

    for place, op in enumerate(compiled.ops):
        if op.is_pulse:
            start, duration = times.starts[place], times.durations[place]
            for qubit in op.qubits:
                relax(qubit, start)
                owed[qubit], ended[qubit] = duration, start + duration
        steps.extend(Channel(gate, (qubit,)) for qubit, gate in model.memory.get(place, ()))
        steps.append(place)
        steps.extend(Channel(gate, op.qubits) for gate in model.gate_errors(op))
    for qubit in compiled.qubits:
        relax(qubit, times.readout_start, times.readout_ns.get(qubit, 0.0))
    return NoisyCircuit(compiled, steps, model.readout)


def noisy_circuit(compiled: CompiledCircuit, noise: Noise, measure: bool = True) -> cirq.Circuit:
    """`compiled.to_cirq()` with the channels that `QsimSimulator` simulates, for any simulator.

    Args:
        compiled: The circuit. Bind it first if its device folds angles.
        noise: The model and its settings.
        measure: Whether it ends with the measurements.

    Returns:
        The gates and channels, with readout errors as a last channel on each qubit.

    Raises:
        InputError: If the model does not cover the circuit's device or gates.
    """
    _, steps, readout = add_noise(compiled, noise)
    for qubit, (up, down) in readout.items():
        if up or down:
            kraus = np.sqrt([[1 - up, down], [up, 1 - down]]).ravel()
            flips = cirq.KrausChannel(list(np.diag(kraus).reshape(4, 2, 2)))
            steps.append(Channel(flips, (qubit,)))
    qid = compiled.device.cirq_qubit
    circuit = cirq.Circuit(
        step.gate.on(*map(qid, step.qubits))
        if isinstance(step, Channel)
        else cirq_operations(compiled.ops[step], [*map(qid, compiled.ops[step].qubits)])
        for step in steps
    )
    return circuit + measurement_moments(compiled) if measure else circuit
