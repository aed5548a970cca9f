"""Which depth of the rounding circuit gives the best chance a shot on a noisy device."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from dgmvp_cirq.ansatz import RoundingAnsatz
from dgmvp_cirq.errors import TooLargeError
from dgmvp_cirq.simulate import Simulator, SubspaceSimulator
from dgmvp_cirq.solving.classical import optima_in_reach
from dgmvp_cirq.solving.records import DepthChance
from dgmvp_cirq.solving.request import fixed_angles
from dgmvp_cirq.solving.result import Result, has_preset_angles
from transpile import CompiledCircuit
from transpile.analysis.reliability import Hardware, error_budget


def chances_by_depth(
    result: Result, device: Any, hardware: Hardware | None = None, **options: Any
) -> tuple[DepthChance, ...]:
    """Estimate the chance that a shot is optimal on a device, at each depth, with preset angles.

    Args:
        result: A solve with the rounding circuit, which is laid out for `device` anew.
        device: Anything that `transpile.load_device` takes.
        hardware: Error rates to assume in place of the device's.
        **options: Those of `transpile.compile_circuit`.

    Returns:
        A row for each depth from 0 to the result's, and on while a deeper one could do better.
        There is none for another family, a circuit too large to simulate, or one that cannot
        reach the optimum.
    """
    ansatz = result.ansatz()
    if not isinstance(ansatz, RoundingAnsatz) or not ansatz.num_qubits:
        return ()
    ansatz = ansatz.for_device(device, options.get("gateset"))
    try:
        ansatz.encoding.reachable.feasible.require_enumerable()
        simulator = SubspaceSimulator(ansatz)
    except TooLargeError:
        return ()
    optimal = optima_in_reach(result, ansatz)
    return depth_chances(simulator, optimal, device, hardware, options)


def with_depths(result: Result, ideal: Simulator, options: dict[str, Any]) -> Result:
    """Adds `depths` to a solve with the rounding circuit on a calibrated device."""
    ansatz, compiled = ideal.ansatz, result.compiled
    if not (isinstance(ansatz, RoundingAnsatz) and compiled and compiled.device.two_qubit_error):
        return result
    simulator = ideal if isinstance(ideal, SubspaceSimulator) else SubspaceSimulator(ansatz)
    optimal = optima_in_reach(result, ansatz)
    # At other angles, gates may have cancelled.
    at_preset = compiled if has_preset_angles(result) else None
    rows = depth_chances(simulator, optimal, compiled.device, None, options, at_preset)
    return replace(result, depths=rows)


def depth_chances(
    simulator: SubspaceSimulator,
    optimal: np.ndarray,
    device: Any,
    hardware: Hardware | None,
    options: dict[str, Any],
    compiled: CompiledCircuit | None = None,
) -> tuple[DepthChance, ...]:
    """`optimal` marks the optima. `compiled` is the circuit at preset angles, if that is at hand.

    Every layer has the same gates, so two compiled depths give the errors of all.
    """
    if not optimal.any():
        return ()

    def errors(layers: int) -> float:
        if compiled and layers == simulator.ansatz.layers:
            return error_budget(compiled, hardware).total
        ansatz = simulator.ansatz.with_layers(layers)
        values = ansatz.parameters(fixed_angles(ansatz, None))
        return error_budget(ansatz.compile(device, **options).bind(values), hardware).total

    measured = simulator.ansatz.layers
    if not measured or (compiled is None and simulator.ansatz.preset() is None):
        measured = 1
    at_start = errors(0)
    a_layer = (errors(measured) - at_start) / measured
    rows: list[DepthChance] = []
    for layers in count():
        error_free = math.exp(-at_start - layers * a_layer)
        angles = simulator.ansatz.with_layers(layers).preset()
        is_deeper = layers > simulator.ansatz.layers
        if angles is None or (is_deeper and error_free <= best_depth(rows).chance):
            break
        ideal = min(float(simulator.with_layers(layers).expectation(angles, None, optimal)), 1.0)
        rows.append(DepthChance(layers, ideal, error_free, ideal * error_free))
    return tuple(rows)


def best_depth(rows: Iterable[DepthChance]) -> DepthChance:
    """Pick the depth to run.

    Args:
        rows: From `chances_by_depth` or a result's `depths`; at least one.

    Returns:
        The row with the highest chance, and the shallowest of equals.
    """
    return max(rows, key=lambda row: (row.chance, -row.layers))
