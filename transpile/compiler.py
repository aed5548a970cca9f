"""The pipeline from a Cirq circuit to native gates on a device."""

from numbers import Integral
from typing import Any

import cirq

from transpile.circuit.budget import Budget
from transpile.circuit.elementary import moved
from transpile.compiled import CompiledCircuit
from transpile.devices import load_device
from transpile.errors import TranspileError
from transpile.gatesets import get_gateset
from transpile.program.fuse import fuse
from transpile.program.prune import prune
from transpile.program.reader import flattened, read_circuit, read_measurements, read_symbols
from transpile.routing.calibration import best_qubits
from transpile.routing.emit import emit
from transpile.routing.search import best_plan
from transpile.routing.segments import Job, split_segments
from transpile.verify.derivation import Derivation

MAX_QUBITS = 512
_CHOICES = {
    "equivalence": ("measured", "feasible", "unitary"),
    "minimize": ("gates", "depth"),
    "synthesis": ("fused", "drawn"),
}


def compile_circuit(
    circuit: cirq.AbstractCircuit,
    device: Any = "all-to-all",
    *,
    gateset: str | None = None,
    equivalence: str = "measured",
    minimize: str = "gates",
    synthesis: str = "fused",
    budget: Budget | None = None,
    seed: int = 0,
) -> CompiledCircuit:
    """Compile a circuit, symbolic or not. Logical qubit i is the i-th of its sorted qubits.

    Args:
        circuit: Exchange, carry and quadratic-phase gates, and any ordinary unitary Cirq gates.
            Final measurements keep their keys and order. Without any, the result measures
            every qubit under the key `c`.
        device: Anything that `load_device` takes.
        gateset: `cx`, `cz`, `ecr`, `sqrt-iswap`, `sycamore`, `rzz` or `ms`; by default the
            device's.
        equivalence: What stays the same, up to global phase and the layouts. `unitary`: the
            operator. `feasible`: its action on states that keep the `budget`. `measured`: the
            distribution of outcomes from |0…0⟩.
        minimize: Two-qubit `gates` or two-qubit `depth`.
        synthesis: `fused`, or `drawn` for a baseline: the paper's circuit for each gate, routed
            but not simplified, which makes the equivalence `unitary`.
        budget: The sum that the circuit conserves, if any.
        seed: Seeds the routing search.

    Returns:
        The circuit in the device's native gates, on its qubits, with its symbols unbound.

    Raises:
        TranspileError: If a gate is not unitary or follows a measurement, the device is too
            small, or an option is unknown.

    Example:
        >>> import cirq
        >>> a, b, c = cirq.LineQubit.range(3)
        >>> circuit = cirq.Circuit(cirq.H(a), cirq.CNOT(a, c), cirq.measure(c, b, a, key="out"))
        >>> compile_circuit(circuit, "line", gateset="cz").measurements
        (Measurement(key='out', qubits=(2, 1, 0)),)
    """
    check_options(equivalence=equivalence, minimize=minimize, synthesis=synthesis)
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise TranspileError(f"seed must be a whole number of at least 0, not {seed!r}")
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise TranspileError(f"expected a cirq.Circuit, not {type(circuit).__name__}")
    size = len(circuit.all_qubits())
    if not 0 < size <= MAX_QUBITS:
        raise TranspileError(f"a circuit needs 1 to {MAX_QUBITS} qubits, and this has {size:,}")
    if budget:
        budget.weights(size)
    loaded = load_device(device, size)
    native = get_gateset(gateset or loaded.gateset)
    target = load_device(loaded.calibrated_for(native.name), size)
    source = flattened(circuit)
    if synthesis == "drawn":
        equivalence = "unitary"
    measured = equivalence == "measured"

    on_a_line = all(degree <= 2 for _, degree in target.graph.degree)
    read = read_circuit(source, synthesis == "drawn", on_a_line)
    program = fuse(prune(read, size, equivalence, budget))
    registers = budget.registers if budget else ()
    job = Job(split_segments(program, registers, native), registers, native, measured)
    plan = best_plan(job, target, size, minimize, int(seed))
    steps, final_nodes = emit(plan, program, measured)
    gates = [gate for step in steps for gate in step.gates]
    qubits = tuple(best_qubits(target, plan.region, gates))
    return CompiledCircuit(
        ops=target.native_gates(native.name).translate(moved(gates, qubits), measured),
        device=loaded,
        gateset=native.name,
        equivalence=equivalence,
        initial_layout=tuple(qubits[node] for node in plan.start),
        final_layout=tuple(qubits[node] for node in final_nodes),
        parameters=read_symbols(source, read),
        measurements=read_measurements(source),
        strategy=plan.region.strategy,
        _derivation=Derivation(source, budget, read, program, steps, qubits),
    )


def check_options(**options: str) -> None:
    for name, value in options.items():
        if value not in _CHOICES[name]:
            raise TranspileError(f"unknown {name} {value!r}; use {' or '.join(_CHOICES[name])}")
