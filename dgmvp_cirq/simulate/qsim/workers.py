"""Sharing shots among processes. qsim holds the interpreter's lock, so threads would not help."""

import signal
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any

# Starting workers takes seconds, so it waits until this much work (about 3 s) has been asked for.
_WORK_BEFORE_WORKERS = 6e9
_IDLE_SECONDS = 120
_work_so_far = 0.0


def worth_workers(work: float) -> bool:
    """Whether this process has by now been asked for enough work to repay starting workers."""
    global _work_so_far
    _work_so_far += work
    return _work_so_far >= _WORK_BEFORE_WORKERS


def run_tasks(
    function: Callable[[Any], list[int]], tasks: Sequence[Any], workers: int
) -> Iterator[list[int]]:
    """`function` of each task, in order."""
    if workers == 1:
        yield from map(function, tasks)
        return
    # Unlike multiprocessing, loky neither forks (qsim would hang) nor reruns the user's script.
    import loky

    pool = loky.get_reusable_executor(
        workers,
        timeout=_IDLE_SECONDS,
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
        env={"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
    )
    running: deque[Any] = deque()
    try:
        for task in tasks:
            running.append(pool.submit(function, task))
            if len(running) > 2 * workers:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    except KeyboardInterrupt:
        pool.shutdown(wait=False, kill_workers=True)
        raise
