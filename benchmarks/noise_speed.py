"""One noisy evaluation at n = l = 4, p = 3 beside plain qsim and Aer, as a Markdown table.

python benchmarks/noise_speed.py [--cpu-time]

With --cpu-time everything runs on one core and CPU time is compared, which suits a busy machine.
"""

import os
import sys
import time
from collections.abc import Callable

import cirq
import numpy as np
import qiskit
import qsimcirq
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, thermal_relaxation_error

from dgmvp_cirq import Ansatz, Problem
from dgmvp_cirq.simulate import Noise, QsimSimulator
from dgmvp_cirq.simulate.noise.models import ensemble_times

CPU_TIME = "--cpu-time" in sys.argv
CORES = 1 if CPU_TIME else os.cpu_count() or 1
CLOCK = time.process_time if CPU_TIME else time.perf_counter
SHOTS, AER_SHOTS, PROBE_SHOTS = 256, 12 * CORES, 12
NOISE = Noise("thermal")
PULSE_NS = {1: 50, 2: 300}
READOUT_NS = 1000
ROUNDS = 4

Timer = Callable[[], float]


def seconds(call: Callable[[], object]) -> float:
    start = CLOCK()
    call()
    return CLOCK() - start


def relaxation(qubit: int, ns: float):
    return thermal_relaxation_error(*ensemble_times(NOISE.seed, qubit), ns / 1000)


def plain_qsim(circuit: cirq.Circuit) -> tuple[Timer, str]:
    """One Kraus channel a qubit after each pulse; the best of qsim's settings on a few shots."""

    def channel(qubit: cirq.LineQubit, ns: float) -> cirq.Operation:
        t1, t2 = (1000 * us for us in ensemble_times(NOISE.seed, qubit.x))
        decay, coherence = -np.expm1(-ns / t1), np.exp(-ns / t2)
        dephased = np.sqrt(max(1 - decay - coherence**2, 0))
        kraus = [[[1, 0], [0, coherence]], [[0, decay**0.5], [0, 0]], [[0, 0], [0, dephased]]]
        return cirq.KrausChannel(list(np.array(kraus, complex))).on(qubit)

    operations = []
    for op in circuit.all_operations():
        operations.append(op)
        if not isinstance(op.gate, cirq.ZPowGate):
            operations += [channel(qubit, PULSE_NS[len(op.qubits)]) for qubit in op.qubits]
    qubits = sorted(circuit.all_qubits())
    noisy = cirq.Circuit(operations, (channel(qubit, READOUT_NS) for qubit in qubits))
    noisy.append(cirq.Moment(cirq.measure(*qubits, key="c")))

    def run(setting: tuple[int, int], shots: int) -> float:
        options = qsimcirq.QSimOptions(max_fused_gate_size=setting[0], cpu_threads=setting[1])
        simulator = qsimcirq.QSimSimulator(options, seed=0)
        return seconds(lambda: simulator.run(noisy, repetitions=shots))

    settings = [(fused, threads) for fused in (2, 3, 4) for threads in {1, CORES}]
    best = min(settings, key=lambda setting: run(setting, PROBE_SHOTS))
    return lambda: run(best, SHOTS), f"fusion {best[0]}, {best[1]} thread(s)"


def aer(circuit: cirq.Circuit) -> Timer:
    legacy = qiskit.qasm2.LEGACY_CUSTOM_INSTRUCTIONS
    loaded = qiskit.qasm2.loads(cirq.qasm(circuit), custom_instructions=legacy)
    pulses = sorted(set(loaded.count_ops()) - {"rz", "cx"})
    loaded.measure_all()
    model = NoiseModel()
    for a in range(loaded.num_qubits):
        model.add_quantum_error(relaxation(a, PULSE_NS[1]), pulses, [a])
        model.add_quantum_error(relaxation(a, READOUT_NS), "measure", [a])
    for a, b in {
        tuple(q.x for q in op.qubits) for op in circuit.all_operations() if op.gate == cirq.CNOT
    }:
        both = relaxation(a, PULSE_NS[2]).expand(relaxation(b, PULSE_NS[2]))
        model.add_quantum_error(both, "cx", [a, b])
    simulator = AerSimulator(
        method="statevector", noise_model=model, precision="single", max_parallel_threads=CORES
    )

    def run(shots: int) -> float:
        return seconds(lambda: simulator.run(loaded, shots=shots).result().get_counts())

    # The difference leaves out the set-up, which must not be scaled with the shots.
    set_up = run(CORES)
    return lambda: (run(AER_SHOTS + CORES) - set_up) * SHOTS / AER_SHOTS


def ours(ansatz: Ansatz, angles: np.ndarray, cores: int, **options: str) -> tuple[Timer, int]:
    """After two evaluations, which compile the circuit and start the workers."""
    simulator = QsimSimulator(ansatz, NOISE, cores=cores, **options)
    rng = np.random.default_rng(0)

    def timer() -> float:
        return seconds(lambda: simulator.run(*angles, SHOTS, rng))

    timer(), timer()
    return timer, sum(len(op.qubits) == 2 for op in simulator.compiled.ops)


def main() -> None:
    rng = np.random.default_rng(0)
    factors = rng.normal(size=(4, 8))
    ansatz = Ansatz(Problem(factors @ factors.T, bits=4), layers=3)
    angles = rng.uniform(0, 2 * np.pi, (2, ansatz.layers))
    resolved = cirq.resolve_parameters(ansatz.circuit(), ansatz.parameters(*angles))
    gates = cirq.decompose(resolved, keep=lambda op: len(op.qubits) < 2 or op.gate == cirq.CNOT)
    plain = cirq.Circuit(op for op in gates if op.qubits)
    cnots = sum(op.gate == cirq.CNOT for op in plain.all_operations())
    qsim_timer, setting = plain_qsim(plain)
    rows = [
        (f"Aer ({AER_SHOTS} shots, scaled; its set-up left out)", aer(plain), cnots),
        (f"plain qsim ({setting})", qsim_timer, cnots),
        ("ours, 1 core", *ours(ansatz, angles, 1)),
    ]
    if CORES > 1:
        rows.append((f"ours, {CORES} cores", *ours(ansatz, angles, CORES)))
        rows.append(("the same, drawn circuit", *ours(ansatz, angles, CORES, synthesis="drawn")))
    # In turns, because a shared machine's speed drifts.
    best = np.min([[timer() for _, timer, _ in rows] for _ in range(ROUNDS)], axis=0)
    aer_seconds, qsim_seconds = best[:2]
    print(f"| simulator | CNOTs | {SHOTS} shots | speed against plain qsim | against Aer |")
    print("|---|--:|--:|--:|--:|")
    for (name, _, count), taken in zip(rows, best, strict=True):
        ratios = f"{qsim_seconds / taken:.2g}× | {aer_seconds / taken:.0f}×"
        print(f"| {name} | {count:,} | {taken:.3g} s | {ratios} |")


if __name__ == "__main__":
    main()
