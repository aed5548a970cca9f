"""Finding angles: objectives, optimisers and layerwise schedules."""

from dgmvp_cirq.optimize.ledger import Stage, Training
from dgmvp_cirq.optimize.scipy_optimizers import cobyla, dual_annealing
from dgmvp_cirq.optimize.settings import PAPER, Settings
from dgmvp_cirq.optimize.training import Interrupted, train

__all__ = [
    "PAPER",
    "Interrupted",
    "Settings",
    "Stage",
    "Training",
    "cobyla",
    "dual_annealing",
    "train",
]
