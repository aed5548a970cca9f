"""The tightening passes in their order."""

from transpile.circuit.elementary import Gate, cx, moved, rz
from transpile.gatesets import GATESETS, GateSet, native_entanglers
from transpile.tighten.exchanges import merge_exchanges
from transpile.tighten.overlap import overlap
from transpile.tighten.pairs import merge_pair_runs


def tighten(gates: list[Gate], gateset: GateSet) -> tuple[list[Gate], list[Gate]]:
    """The gates after merging, and after reordering too. Both can be translated for any device."""
    if not gateset.has_variable_angle:
        gates = [part for gate in gates for part in _without_rzz(gate)]
    merged = merge_pair_runs(merge_exchanges(gates, gateset.is_cnot_like), gateset)
    if not gateset.is_cnot_like:
        return merged, merged
    # One native gate for each of these, so that the depth is the final one.
    merged = native_entanglers(merged, GATESETS["rzz" if gateset.has_variable_angle else "cx"])
    return merged, overlap(merged)


def _without_rzz(gate: Gate) -> list[Gate]:
    if gate.name != "rzz":
        return [gate]
    return moved([cx(0, 1), rz(gate.value, 1), cx(0, 1)], gate.qubits, gate.stage)
