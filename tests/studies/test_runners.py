import os
import socket
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from dgmvp_cirq import InputError
from dgmvp_cirq.studies import runners
from dgmvp_cirq.studies.runners import run_locally, run_on_dask
from dgmvp_cirq.studies.tasks import Finished, Task


def toy_work():
    """A closure, so that workers get it by value and need not import this file."""

    def work(task):
        if task.inputs.get("fatal"):
            os._exit(9)
        if (marker := task.inputs.get("fatal_once")) and not Path(marker).exists():
            Path(marker).write_text(str(os.getpid()))
            os._exit(9)
        time.sleep(task.inputs.get("sleep", 0))
        return Finished(task, [{"seed": task.seed, "pid": os.getpid()}])

    return work


def toys(count, **inputs):
    return [Task("toy", {"k": k, **inputs}) for k in range(count)]


@contextmanager
def cluster(workers, processes):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=processes,
        host="127.0.0.1",
        protocol="tcp://",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=50,
    ) as started:
        yield started


def test_a_crashed_worker_costs_only_its_own_task():
    tasks = toys(6)
    tasks[2] = Task("toy", {"fatal": True})
    results = {each.task.name: each for each in run_locally(toy_work(), tasks, 2) if each}
    assert [results[task.name].rows is None for task in tasks] == [False, False, True] + [False] * 3
    assert "died" in results[tasks[2].name].error


def test_closing_ends_a_busy_worker():
    with closing(run_locally(toy_work(), toys(1) + toys(1, sleep=600), 1)) as results:
        pid = next(each for each in results if each).rows[0]["pid"]
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


def test_dask_finishes_every_task_once_when_a_worker_is_lost_midway(tmp_path):
    tasks = toys(12, sleep=0.05)
    tasks[6] = Task("toy", {"fatal_once": str(tmp_path / "died")})
    with cluster(2, processes=True) as started:
        results = [r for r in run_on_dask(toy_work(), tasks, started.scheduler_address, print) if r]
    seeds = {each.task.name: each.rows[0]["seed"] for each in results}
    assert len(results) == 12 and seeds == {task.name: task.seed for task in tasks}
    retried = next(each for each in results if each.task == tasks[6])
    assert retried.rows[0]["pid"] != int((tmp_path / "died").read_text())


def test_a_lost_scheduler_is_an_error_and_no_task_is_blamed(monkeypatch):
    monkeypatch.setattr(runners, "_CONNECT_SECONDS", 2)
    notes = []
    with cluster(0, processes=False) as started:
        results = run_on_dask(toy_work(), toys(2), started.scheduler_address, notes.append)
        assert next(results) is None
    with pytest.raises(InputError, match="lost the Dask scheduler"):
        assert not any(results)
    assert "no workers" in notes[0]


def test_an_unreachable_scheduler_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(runners, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # Held, and not listening.
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=f"cannot reach a Dask scheduler at {address}"):
            next(run_on_dask(toy_work(), toys(1), address, print))
