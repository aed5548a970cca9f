"""How many layers give the best chance a shot on a noisy device."""

import math
from collections.abc import Iterable
from itertools import count

from dgmvp_cirq.solving.records import DepthChance
from dgmvp_cirq.solving.running import Runner
from transpile.analysis.reliability import Hardware, error_budget


def chances_by_layers(runner: Runner, hardware: Hardware | None = None) -> tuple[DepthChance, ...]:
    """With preset angles, from no layers to the plan's, and on while more could do better.

    There are none for a family without presets, or a circuit that cannot hold the optimum.
    `hardware` has error rates to assume in place of the device's.
    """
    ansatz, target = runner.plan.ansatz, runner.plan.target
    if not target or ansatz.least_layers or not len(runner.optimum.bits):
        return ()

    def errors(layers: int) -> float:
        other, is_own = ansatz.with_layers(layers), layers == ansatz.layers
        angles = other.preset()
        assert angles is not None
        symbolic = runner.compiled if is_own else other.compile(target.device, **target.options)
        return error_budget(symbolic.bind(other.parameters(angles)), hardware).total

    # Every layer has the same gates, so two compiled circuits give the errors of all.
    measured = ansatz.layers if ansatz.layers and ansatz.preset() is not None else 1
    if any(ansatz.with_layers(layers).preset() is None for layers in (0, measured)):
        return ()
    at_start = errors(0)
    a_layer = (errors(measured) - at_start) / measured
    rows: list[DepthChance] = []
    for layers in count():
        error_free = math.exp(-at_start - layers * a_layer)
        angles = ansatz.with_layers(layers).preset()
        if angles is None or (layers > ansatz.layers and error_free <= best_layers(rows).chance):
            break
        ideal = runner.optimum.ideal_chance(runner.ideal.with_layers(layers), angles)
        if ideal is None:
            break
        rows.append(DepthChance(layers, ideal, error_free, ideal * error_free))
    return tuple(rows)


def best_layers(rows: Iterable[DepthChance]) -> DepthChance:
    """The row with the highest chance, and of equals the one with the fewest layers."""
    return max(rows, key=lambda row: (row.chance, -row.layers))
