"""How much memory and how many cores a simulation may take."""

import multiprocessing
import os
from pathlib import Path

import psutil

from dgmvp_cirq.errors import TooLargeError

MAX_QUBITS = 32
MAX_EXACT_NOISY_QUBITS = 12
# Memory in state vectors. qsim copies the state it is given; an ideal run also holds the table
# of portfolios, and a trajectory a cost layer's phases.
IDEAL_COPIES = 2.25
NOISY_COPIES = 6
_AMPLITUDE_BYTES = 8
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def usable_cores() -> int:
    """All cores, or OMP_NUM_THREADS of them; one inside a worker, whose siblings have the rest."""
    if multiprocessing.parent_process() is not None:
        return 1
    import loky

    cap = os.environ.get("OMP_NUM_THREADS", "")
    cores = loky.cpu_count()
    return max(1, min(cores, int(cap))) if cap.isdecimal() else cores


def free_memory() -> int:
    free = psutil.virtual_memory().available
    for path in _CONTAINER_LIMITS:
        try:
            free = min(free, int(Path(path).read_text()) - psutil.Process().memory_info().rss)
        except (OSError, ValueError):
            continue
    return max(free, 0)


def state_bytes(num_qubits: int, copies: float) -> float:
    return copies * _AMPLITUDE_BYTES * 2**num_qubits


def require_memory(num_qubits: int, copies: float) -> None:
    """Refuse a size at which qsim would crash or this many states would not fit."""
    remedy = "use fewer `assets`, `bits` or `qubits`, or for an ideal run the subspace back end"
    if num_qubits > MAX_QUBITS:
        raise TooLargeError(
            f"{num_qubits} qubits is past qsim's limit of {MAX_QUBITS} here; {remedy}"
        )
    needed, free = state_bytes(num_qubits, copies), free_memory()
    if needed > free:
        raise TooLargeError(
            f"this run on qsim needs {needed / 2**30:.3g} GiB of memory for {num_qubits} qubits "
            f"and {free / 2**30:.3g} GiB is free; {remedy}"
        )
