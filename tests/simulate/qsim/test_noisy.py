import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dgmvp_cirq import Ansatz, InputError
from dgmvp_cirq.simulate import Noise, QsimSimulator, noisy_circuit
from dgmvp_cirq.simulate.qsim import classical, driver, machine, noisy, plan, workers
from dgmvp_cirq.simulate.qsim.noisy import NoisyRun
from tests.simulate.support import BETAS, GAMMAS, bound, by_cirq, exact, fits, small_ansatz
from tests.support import random_problem, slow_probabilities
from tests.transpile.handmade import handmade, random_ops
from transpile.circuit.native import Op

STRONG = [Noise("thermal", t1=4, t2=5), Noise("depolarizing", scale=8)]


@pytest.fixture
def every_shortcut(monkeypatch):
    """Small circuits get the plan of large ones: changing registers and merged cost layers."""
    monkeypatch.setattr(plan, "CALL_OVERHEAD", 0.0)
    monkeypatch.setattr(plan, "CALL_WORK", 0.0)
    monkeypatch.setattr(plan, "_PERMUTATION_WORK", 0.0)
    monkeypatch.setattr(plan, "_PHASE_WORK", 0.0)


def cost_layers(run):
    items = [item for stage in run._trajectories.stages for item in stage.items.values()]
    return [item for item in items if isinstance(item, classical.Layer)]


@settings(max_examples=14)
@given(
    st.sampled_from(["cx", "cz", "ecr", "sqrt-iswap", "sycamore", "rzz", "ms"]),
    st.sampled_from(STRONG),
    st.integers(0, 30),
    st.permutations([0, 2, 3, 5]),
)
def test_the_density_matrix_is_cirqs_on_any_circuit(gateset, noise, count, layout):
    compiled = handmade(random_ops(gateset, layout, count, count), "all-to-all", gateset, layout)
    reference = by_cirq(noisy_circuit(compiled, noise, measure=False), compiled)
    assert exact(compiled, noise) == pytest.approx(reference, abs=2e-6)


@pytest.mark.parametrize(
    ("device", "options", "noise"),
    [
        ("all-to-all", {}, Noise("thermal", t1=20, t2=35)),
        ("line", {}, Noise("thermal", t1=30, t2=15)),
        ("all-to-all", {"gateset": "rzz"}, Noise("depolarizing", scale=2)),
    ],
)
def test_trajectories_follow_the_density_matrix(every_shortcut, device, options, noise):
    run = NoisyRun(bound(device, 3, **options), noise, cores=1)
    assert cost_layers(run)
    assert len({stage.width for stage in run._trajectories.stages}) > 1
    samples = run.sample_trajectories({}, 2500, np.random.default_rng(0))
    assert fits(samples, run.distribution({}))
    weaker = Noise(**{**noise.to_dict(), "scale": 0.6 * noise.scale})
    assert not fits(samples, exact(bound(device, 3, **options), weaker))


@pytest.mark.parametrize("noise", [Noise("thermal", t1=6, t2=12), Noise("depolarizing", scale=4)])
def test_a_merged_cost_layer_keeps_the_phases_that_later_gates_reveal(every_shortcut, noise):
    rng = np.random.default_rng(1)
    ops = [Op("sx", (q,)) for q in range(4)]
    for _ in range(7):
        a, b = rng.choice(4, 2, replace=False).tolist()
        ops += [Op("cx", (a, b), (), "cost"), Op("rz", (b,), (rng.uniform(-1, 1),), "cost")]
    ops += [Op("x", (1,), (), "cost"), Op("cz", (1, 2), (), "cost")]
    ops += [Op("rzz", (3, 1), (0.7,), "cost"), *(Op("sx", (q,)) for q in range(4))]
    run = NoisyRun(handmade(ops, "all-to-all"), noise, cores=1)
    assert len(cost_layers(run)) == 1
    assert fits(run.sample_trajectories({}, 4000, rng), run.distribution({}))


@pytest.mark.parametrize("noise", [Noise("thermal", scale=0), Noise("thermal", t1=1e12, t2=1e12)])
def test_no_noise_gives_the_ideal_result(every_shortcut, noise):
    ansatz = small_ansatz(3)
    ideal = slow_probabilities(ansatz, GAMMAS, BETAS)
    assert QsimSimulator(ansatz, noise).probabilities(GAMMAS, BETAS) == pytest.approx(
        ideal, abs=1e-5
    )
    run = NoisyRun(bound("all-to-all", 3), noise)
    codes = run.sample_trajectories({}, 100_000, np.random.default_rng(0))
    assert fits(ansatz.problem.index(codes[:, None] >> np.array([0, 2, 4]) & 3), ideal)
    assert np.count_nonzero(np.diff(codes)) > 10_000


def test_ten_qubits_on_the_plan_that_is_really_chosen():
    run = NoisyRun(bound("all-to-all", 5), Noise("thermal", scale=0.1), cores=1)
    assert cost_layers(run)
    assert fits(run.sample_trajectories({}, 3000, np.random.default_rng(0)), run.distribution({}))


def test_overwhelming_relaxation_leaves_all_zeros(every_shortcut):
    run = NoisyRun(bound("all-to-all", 3), Noise("thermal", scale=1e6), cores=1)
    assert not run.sample_trajectories({}, 5, np.random.default_rng(0)).any()
    assert run.distribution({})[0] == pytest.approx(1)


def test_a_circuit_without_gates_reads_zeros():
    run = NoisyRun(handmade([], layout=(0, 1)), Noise("thermal"))
    assert run.sample_trajectories({}, 3, np.random.default_rng(0)).tolist() == [0, 0, 0]


def shots_of(seed, cores=1):
    run = NoisyRun(bound("all-to-all", 3), Noise("thermal"), cores)
    return run.sample_trajectories({}, 60, np.random.default_rng(seed)).tolist()


def test_shots_depend_on_the_seed_and_not_on_how_they_are_divided(monkeypatch):
    whole = shots_of(0)
    assert whole != shots_of(1)
    monkeypatch.setattr(noisy, "_MAX_TASK_WORK", 1e6)
    assert shots_of(0) == whole


@pytest.mark.slow
def test_worker_processes_give_the_same_shots(monkeypatch):
    alone = shots_of(0)
    monkeypatch.setattr(workers, "_WORK_BEFORE_WORKERS", 0)
    monkeypatch.setattr(noisy, "_MIN_TASK_WORK", 1.0)
    assert NoisyRun(bound("all-to-all", 3), Noise("thermal"), 2)._divide(60)[1] == 2
    assert shots_of(0, cores=2) == alone


@pytest.mark.slow
def test_workers_do_not_rerun_a_script_without_a_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from dgmvp_cirq.simulate.qsim.workers import run_tasks\n"
        "print(list(run_tasks(sorted, [[2, 1], [4, 3]], 2)))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("[[1, 2], [3, 4]]\n", "")


def test_outcomes_hold_the_shots_that_break_the_budget_and_progress_is_reported():
    ansatz = Ansatz(random_problem(7, 2), layers=1)
    simulator, calls = QsimSimulator(ansatz, Noise("thermal", scale=3), cores=1), []
    simulator.progress = lambda done, total: calls.append((done, total))
    outcomes = simulator.run([0.3], [0.6], 40, np.random.default_rng(0))
    assert calls[-1][0] == calls[-1][1] > 0
    assert outcomes.feasible.tolist() == [sum(lots) == 3 for lots in outcomes.lots]
    assert 0 < outcomes.probabilities[outcomes.feasible].sum() < 1
    costs, feasible = simulator.sample_costs([0.3], [0.6], 40, np.random.default_rng(0))
    assert costs.mean() == pytest.approx(outcomes.costs @ outcomes.probabilities)
    assert feasible.mean() == pytest.approx(outcomes.probabilities[outcomes.feasible].sum())
    with pytest.raises(InputError, match=r"at most 12 qubits.*shots="):
        simulator.run([0.3], [0.6])


def test_each_depth_is_compiled_once():
    simulator = QsimSimulator(small_ansatz(), Noise("thermal"))
    assert simulator.with_layers(1).compiled is simulator.with_layers(1).compiled
    assert simulator.with_layers(1).compiled.parameters == ("beta_1", "gamma_1")
    assert len(simulator.compiled.parameters) == 4


@pytest.mark.parametrize("noise", [None, Noise("thermal")])
def test_sizes_past_memory_are_refused_before_qsim_is_called(monkeypatch, noise):
    monkeypatch.setattr(driver, "qsim", None)
    with pytest.raises(InputError, match="96 qubits is past"):
        QsimSimulator(Ansatz(random_problem(32, 3)), noise)
    monkeypatch.setattr(machine, "free_memory", lambda: 2**30)
    with pytest.raises(InputError, match="GiB of memory for 27 qubits and 1 GiB is free"):
        QsimSimulator(Ansatz(random_problem(9, 3)), noise)
