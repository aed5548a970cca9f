"""cirq-google's own noise model for one of its processors, read into our terms."""

from collections import defaultdict
from functools import cache
from itertools import accumulate

import cirq
import cirq_google

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.simulate.noise import channels
from dgmvp_cirq.simulate.noise.channels import Model
from dgmvp_cirq.simulate.noise.settings import Noise
from transpile import CompiledCircuit
from transpile.analysis.schedule import Schedule, alternating_moments, idle_ns
from transpile.circuit.native import Op

_GATE_TYPES: dict[str, type] = {
    "phxz": cirq.PhasedXZGate,
    "cz": cirq.CZPowGate,
    "sqrt_iswap": cirq.ISwapPowGate,
    "syc": cirq_google.SycamoreGate,
}


def google_model(compiled: CompiledCircuit, noise: Noise) -> Model:
    """After a gate come depolarizing and its coherent error; all qubits relax for each moment."""
    device = compiled.device
    properties, depolarizing = _calibration(device.processor_id)
    qids = {qubit: device.cirq_qubit(qubit) for qubit in compiled.qubits}
    rates, readout = {}, {}
    for qubit, qid in qids.items():
        if qid not in properties.t1_ns or qid not in properties.readout_errors:
            raise InputError(f"the calibration of {device.name} does not cover qubit {qubit}")
        t1 = properties.t1_ns[qid]
        t2 = 1 / (1 / (2 * t1) + 1 / properties.tphi_ns[qid])
        if noise.t1 is not None and noise.t2 is not None:
            t1, t2 = 1e3 * noise.t1, 1e3 * noise.t2
        rates[qubit] = channels.relaxation_rates(t1, t2, noise.scale)
        up, down = properties.readout_errors[qid]
        readout[qubit] = channels.readout_flips(up, down, noise.scale)

    after: dict[tuple[str, tuple[int, ...]], list[cirq.Gate]] = {}
    for op in compiled.ops:
        if not op.is_pulse or (op.name, op.qubits) in after:
            continue
        name = cirq.OpIdentifier(_GATE_TYPES.get(op.name, cirq.Gate), *(qids[q] for q in op.qubits))
        if name not in properties.gate_pauli_errors:
            raise InputError(
                f"the calibration of {device.name} does not cover {op.name} on qubits "
                f"{list(op.qubits)}; use its own gate set, or thermal or depolarizing noise"
            )
        errors = channels.depolarizing(depolarizing.get(name, 0.0), len(op.qubits), noise.scale)
        if name in properties.fsim_errors and noise.scale:
            slip = properties.fsim_errors[name]
            angles = slip.theta, slip.zeta, slip.chi, slip.gamma, slip.phi
            errors.append(cirq.PhasedFSimGate(*(noise.scale * angle for angle in angles)))
        after[op.name, op.qubits] = errors

    def gate_errors(op: Op) -> list[cirq.Gate]:
        return after[op.name, op.qubits] if op.is_pulse else []

    durations = [
        properties.gate_times_ns[_GATE_TYPES[op.name]] if op.is_pulse else idle_ns(op)
        for op in compiled.ops
    ]
    return Model(_by_moments(compiled, durations), rates, gate_errors, readout)


@cache
def _calibration(
    processor_id: str,
) -> tuple[cirq_google.GoogleNoiseProperties, dict[cirq.OpIdentifier, float]]:
    """The properties, and the part of each gate's error that Cirq makes depolarizing."""
    properties = cirq_google.engine.load_device_noise_properties(processor_id)
    return properties, {
        name: added.gate.p
        for model in properties.build_noise_models()
        if isinstance(model, cirq.devices.InsertionNoiseModel)
        for name, added in model.ops_added.items()
        if isinstance(added.gate, cirq.DepolarizingChannel)
    }


def _by_moments(compiled: CompiledCircuit, durations: list[float]) -> Schedule:
    """The moments of `compiled.to_cirq()`, each as long as its slowest gate."""
    moments = alternating_moments(compiled)
    lengths: dict[int, float] = defaultdict(float)
    for moment, duration in zip(moments, durations, strict=True):
        lengths[moment] = max(lengths[moment], duration)
    begins = [0.0, *accumulate(lengths[moment] for moment in range(len(lengths)))]
    # The readout errors already hold the decay during readout.
    return Schedule(tuple(begins[m] for m in moments), tuple(durations), begins[-1], {})
