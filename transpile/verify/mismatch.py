"""How a check reports that it failed."""

import numpy as np

TOLERANCE = 1e-7


class MismatchError(Exception):
    """The circuit does not do what was promised."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise MismatchError(message)


def same_up_to_phase(first: np.ndarray, second: np.ndarray) -> bool:
    phase = np.exp(1j * np.angle(np.vdot(first, second)))
    return bool(np.abs(first * phase - second).max() < TOLERANCE)
