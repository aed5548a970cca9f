"""Signs that counts were read wrongly, could have been, or say nothing."""

import math

import numpy as np

from dgmvp_cirq.ansatz.encoding import Encoding
from dgmvp_cirq.problem.metrics import is_optimal
from dgmvp_cirq.simulate.decoding.model import BIT_ORDERS
from dgmvp_cirq.simulate.protocol import Outcomes, measured_outcomes

# Noise moves the kept share, so one within this factor of the other rules nothing out.
_COMPARABLE = 0.75
_FAR_BETTER, _LEAST_SHOTS = 3, 30
NOISE = "the counts may be mostly noise, or from another circuit"


def doubts(
    outcomes: Outcomes, bits: np.ndarray, encoding: Encoding, order: str | None, assumed: bool
) -> list[str]:
    """`order` is None if the data proved it, and `assumed` if the user did not name it either."""
    shares, shots = outcomes.probabilities, outcomes.shots or math.inf
    kept = float(shares[outcomes.feasible].sum())
    mirrored = bits[:, ::-1] @ encoding.qubit_lots == encoding.spare_lots
    other, differing = shares[mirrored].sum(), shares[mirrored != outcomes.feasible].sum()
    spread = 3 * math.sqrt(differing / shots)
    opposite = "cirq" if order and BIT_ORDERS[order] == BIT_ORDERS["qiskit"] else "qiskit"
    if order and other > 1.1 * kept and other - kept > spread:
        return [
            f"warning: {kept:.1%} of shots keep the budget in {order} bit order, but {other:.1%} "
            f"in the other order; try --bit-order {opposite}"
        ]
    if order and other >= _COMPARABLE * kept > 0 and _mirrored_is_better(outcomes, bits, encoding):
        return [
            f"warning: both bit orders keep the budget, but the one opposite to {order}'s gives "
            f"far better portfolios; check the order, or try --bit-order {opposite}"
        ]
    found = []
    # Only a run without errors keeps every shot, and it does so only when it is read rightly.
    proven = outcomes.feasible.all() and kept - other > spread
    if assumed and other >= _COMPARABLE * kept > 0 and not proven and (bits != bits[:, ::-1]).any():
        found.append(
            f"warning: both bit orders keep the budget ({kept:.1%} of shots as read, {other:.1%} "
            f"mirrored) and give different portfolios; confirm with --bit-order {order}, or give "
            f"--bit-order {opposite}"
        )
    chance = encoding.reachable.num_portfolios / 2**encoding.num_qubits
    if kept <= chance + 2 * math.sqrt(chance * (1 - chance) / shots):
        found.append(
            f"warning: {kept:.1%} of shots keep the budget, and random bits would keep "
            f"{chance:.1%}; {NOISE}"
        )
    return found


def _mirrored_is_better(outcomes: Outcomes, bits: np.ndarray, encoding: Encoding) -> bool:
    """The rounding circuit keeps the budget either way, so only the costs can tell."""
    mirrored = measured_outcomes(encoding, bits[:, ::-1], outcomes.probabilities, outcomes.shots)
    readings = [(o.costs[o.feasible], o.probabilities[o.feasible]) for o in (outcomes, mirrored)]
    lowest = min(costs.min() for costs, _ in readings)
    as_read, other = (np.average(costs - lowest, weights=shares) for costs, shares in readings)
    enough = readings[0][1].sum() * (outcomes.shots or math.inf) >= _LEAST_SHOTS
    ties = is_optimal(lowest + as_read, lowest, encoding.problem.max_cost)
    return bool(enough and not ties and as_read > _FAR_BETTER * other)
