"""Running tasks on local processes or on a Dask cluster. Both start them in the order given."""

import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from typing import Any

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.studies.tasks import Finished, Task

Work = Callable[[Task], Finished]
# Runners yield None while they wait, so that the caller can stop at a deadline.
Results = Generator[Finished | None, None, None]

_POLL_SECONDS = 0.2
_CONNECT_SECONDS = 10
# Tasks are the parallelism, and threads in a linear algebra library could change a last bit.
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
_KILLED = "its worker process died, perhaps for lack of memory"


def run_locally(work: Work, tasks: Sequence[Task], workers: int) -> Results:
    """Closing the generator ends the workers."""
    from loky import ProcessPoolExecutor

    def new_pool() -> Any:
        # A pool for each worker: a crash then takes one task with it, and we know which.
        return ProcessPoolExecutor(
            1, env=_ONE_THREAD, initializer=_follow_parent, initargs=(os.getpid(),)
        )

    pools = [new_pool() for _ in range(min(workers, len(tasks)))]
    waiting = iter(tasks)
    running: dict[Future[Finished], tuple[int, Task]] = {}

    def start_next(slot: int) -> None:
        if (task := next(waiting, None)) is None:
            return
        try:
            future = pools[slot].submit(work, task)
        except BrokenExecutor:
            pools[slot].shutdown()
            pools[slot] = new_pool()
            future = pools[slot].submit(work, task)
        running[future] = slot, task

    try:
        for slot in range(len(pools)):
            start_next(slot)
        while running:
            done, _ = wait(running, _POLL_SECONDS, FIRST_COMPLETED)
            for future in done:
                slot, task = running.pop(future)
                start_next(slot)
                yield Finished(task, error=_KILLED) if future.exception() else future.result()
            yield None
    finally:
        for pool in pools:
            pool.shutdown(kill_workers=True)


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def run_on_dask(
    work: Work, tasks: Sequence[Task], address: str, note: Callable[[str], None]
) -> Results:
    """The scheduler gives a lost worker's tasks to the others. Only this process writes results."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install it with: pip install 'dgmvp-cirq[cluster]'"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error}); start one with "
            "`dask scheduler`, or leave out --scheduler to work locally"
        ) from None
    lost = InputError(f"lost the Dask scheduler at {address}; run the command again to continue")
    try:
        if not client.nthreads():
            note(f"the scheduler has no workers yet; start some with `dask worker {address}`")
        running = {
            client.submit(_Call(work, task), key=f"dgmvp-{task.name}", priority=-place): task
            for place, task in enumerate(tasks)
        }
        while running:
            time.sleep(_POLL_SECONDS)
            for future in [future for future in running if future.done()]:
                task = running.pop(future)
                try:
                    finished = future.result(timeout=_CONNECT_SECONDS)
                except TimeoutError:  # Its worker left with the result, so it runs again.
                    running[future] = task
                    continue
                except KilledWorker:
                    finished = Finished(task, error=_KILLED)
                except CancelledError:
                    raise lost from None
                except Exception as error:
                    finished = Finished(task, error=f"{type(error).__name__}: {error}")
                if client.status != "running":
                    raise lost
                future.release()
                yield finished
            if client.status != "running":
                raise lost
            yield None
    finally:
        client.close(timeout=_CONNECT_SECONDS)


class _Call:
    """A task that Dask passes on whole; it would search a plain argument for its own keys."""

    def __init__(self, work: Work, task: Task) -> None:
        self.work, self.task = work, task

    def __call__(self) -> Finished:
        return self.work(self.task)
