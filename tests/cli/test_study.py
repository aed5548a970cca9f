import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from tests.studies.test_runners import cluster

SMALL = ("study", "initial-states", "--bits", 4, "--layers", 1, "--json")


def stored(folder):
    path = folder / "tasks.jsonl"
    return path.read_text().splitlines() if path.exists() else []


def test_results_depend_on_neither_workers_nor_order_nor_dask(dgmvp, tmp_path):
    local, remote = tmp_path / "local", tmp_path / "remote"
    expected = dgmvp(*SMALL, "--instances", 2, "--out", local, "--workers", 2).json
    assert expected["tasks"] == {"total": 8, "done": 8, "failed": 0}
    assert expected["data"]["covariance_of"] == "prices"

    # Three results in another order and a half-written fourth; Dask does the other five.
    remote.mkdir()
    (remote / "tasks.jsonl").write_text("\n".join(stored(local)[:3:-1])[:-20])
    with cluster(1, processes=False) as started:
        address = started.scheduler_address
        run = dgmvp(*SMALL, "--instances", 2, "--out", remote, "--scheduler", address)
    assert "5 of 8 tasks to do" in run.err and "1 unreadable" in run.err
    assert run.json["points"] == expected["points"]
    assert len(stored(remote)) == 9


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_leaves_no_worker_and_continues(dgmvp, tmp_path, how):
    arguments = [*map(str, SMALL), "--instances", "10", "--out", str(tmp_path), "--workers", "1"]
    command = [sys.executable, "-m", "dgmvp_cirq", *arguments]
    with subprocess.Popen(
        command, start_new_session=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        while len(stored(tmp_path)) < 2 and process.poll() is None:
            time.sleep(0.02)
        children = psutil.Process(process.pid).children()
        (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)
        out, err = process.communicate(timeout=120)
    psutil.wait_procs(children, timeout=5)
    assert all(not c.is_running() or c.status() == psutil.STATUS_ZOMBIE for c in children)
    done = len(stored(tmp_path))
    if how == signal.SIGINT:
        assert process.returncode == 130 and "Traceback" not in err
        assert json.loads(out)["tasks"] == {"total": 40, "done": done, "failed": 0}
    run = dgmvp(*arguments)
    assert f"{40 - done} of 40 tasks to do" in run.err
    assert run.json["tasks"]["done"] == len(stored(tmp_path)) == 40


def test_zero_minutes_runs_nothing_and_asset_names_stay_text(dgmvp, tmp_path):
    prices = tmp_path / "prices.csv"
    rows = [
        f"2024-01-{d + 10},{10 + d % 3},{20 + d % 4},{30 + d * d % 7},{9 + d % 2}"
        for d in range(12)
    ]
    prices.write_text("\n".join(["Date,<b>,*x*,C,D", *rows]))
    run = dgmvp("study", "optimizers", prices, "--minutes", 0, "--out", tmp_path, "--json")
    assert run.json["tasks"]["done"] == 0 and "48 tasks are left" in run.err
    assert r"&lt;b&gt;, \*x\*" in (tmp_path / "optimizers.md").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("scale", "unknown study 'scale'; use landscape"),
        ("scaling --preset big", "unknown preset"),
        ("scaling --shots 16", "--shots does not apply"),
        ("noise --training paper", "--training does not apply"),
        ("scaling --training ours", "unknown training"),
        ("layerwise --n 3,4", "--n takes one number"),
        ("layerwise --layers 0", "--layers must be"),
        ("layerwise --layers two", "--layers takes whole numbers"),
        ("layerwise --instances 0", "--instances must be"),
        ("layerwise --minutes -1", "--minutes"),
        ("layerwise --assets AAPL,JPM", "baskets of 4 assets and the data has 2"),
        ("layerwise --n 20 --bits 6", "past the limit"),
        ("landscape --n 3", "reach 2"),
        ("noise --n 20 --bits 2", "40 qubits"),
        ("noise --workers 2 --scheduler unused", "leave it out"),
    ],
)
def test_bad_input_is_named_before_anything_is_written(dgmvp, tmp_path, arguments, message):
    run = dgmvp("study", *arguments.split(), "--out", tmp_path / "out")
    assert run.code == 2 and message in run.err
    assert not (tmp_path / "out").exists()


def test_an_output_folder_that_is_a_file_is_refused(dgmvp, tmp_path):
    (tmp_path / "file").touch()
    run = dgmvp("study", "traces", "--out", tmp_path / "file")
    assert run.code == 2 and "not a writable folder" in run.err
