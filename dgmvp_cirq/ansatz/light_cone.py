"""Which assets the mixers can bring a lot to."""

from dgmvp_cirq.ansatz.mixer import mixer_pairs
from dgmvp_cirq.ansatz.model import Ansatz


def assets_reached(ansatz: Ansatz) -> set[int]:
    reached = {asset for asset, lots in enumerate(ansatz.initial_lots) if lots}
    for pair in mixer_pairs(ansatz.problem.num_assets, ansatz.reach) * ansatz.layers:
        if not reached.isdisjoint(pair):
            reached.update(pair)
    return reached


def unreached_notes(ansatz: Ansatz) -> list[str]:
    """A warning if the circuit leaves part of the problem out."""
    reached = assets_reached(ansatz)
    missed = [name for asset, name in enumerate(ansatz.problem.assets) if asset not in reached]
    if not missed:
        return []
    named = ", ".join(missed[:6]) + (f" and {len(missed) - 6} more" if len(missed) > 6 else "")
    return [
        f"from this initial state no angles can bring a lot to {named}; "
        "use more layers, a longer reach or another initial state"
    ]
