"""Solving and training on a user's sampler."""

import json
import re
from dataclasses import replace
from types import SimpleNamespace

import cirq
import cirq_google
import cirq_ionq
import numpy as np
import pytest
import qiskit_ionq
import requests
from qiskit.circuit import Parameter
from qiskit.primitives import BackendSamplerV2, StatevectorSampler
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import IBMBackend, SamplerV2, fake_provider
from qiskit_ibm_runtime.exceptions import IBMBackendError
from qiskit_ionq.helpers import qiskit_circ_to_ionq_circ

from dgmvp_cirq import Ansatz, InputError, Noise, Problem, Result, RoundingAnsatz, solve
from dgmvp_cirq.optimize import Settings, train
from dgmvp_cirq.report.result_page import solve_report
from dgmvp_cirq.report.result_text import result_text
from dgmvp_cirq.simulate import JobError, Machine, decode_counts, make_simulator
from tests.simulate.support import fits
from tests.support import random_problem
from tests.transpile.vendors.judges import ionq_distribution

ANSATZ = Ansatz(random_problem(2, 2), layers=1)
ANGLES = [0.7], [0.6]
SMALL = Problem(np.diag([4.0, 2.0, 1.0, 3.0]) + 0.1, lots=10)
SETTINGS = Settings(shots=20, evaluations=30)


class Batching(cirq.Simulator):
    """Gives the same shots for the same circuit, and fails its `fails_at`-th job."""

    def __init__(self, fails_at=None):
        super().__init__()
        self.sizes, self.shots, self.fails_at = [], 0, fails_at

    def run(self, program, repetitions):
        return self.run_batch([program], repetitions=repetitions)[0][0]

    def run_batch(self, programs, params_list=None, repetitions=1):
        if len(self.sizes) + 1 == self.fails_at:
            raise ConnectionError("the queue closed")
        self.sizes.append(len(programs))
        self.shots += repetitions * len(programs)
        return [[cirq.Simulator(seed=0).run(p, repetitions=repetitions)] for p in programs]


class IonQServer:
    """Stands in for the `requests` module, and answers as IonQ's API. Nothing leaves the test."""

    codes, RequestException = requests.codes, requests.RequestException

    def post(self, url, json, headers):
        # cirq-ionq 1.6 speaks the API's version 0.3, with `body`, `target` and `qubits`.
        body, target = json.get("input") or json["body"], json.get("backend") or json["target"]
        self.job = json | {"id": "1", "status": "completed", "input": body, "stats": body}
        self.job |= {"target": target, "qubits": body["qubits"]}
        return self.reply(self.job)

    def get(self, url, **options):
        assert all("angle" in g for g in self.job["input"]["circuit"] if g["gate"] == "zz")
        shares = {str(number): p for number, p in enumerate(ionq_distribution(self.job))}
        return self.reply(shares if "results" in url else self.job)

    def reply(self, content):
        return SimpleNamespace(ok=True, json=lambda: content)


@pytest.fixture(autouse=True)
def ionq_server(monkeypatch):
    monkeypatch.setattr("cirq_ionq.ionq_client.requests", server := IonQServer())
    return server


def ionq_service():
    return cirq_ionq.Service("http://ionq.invalid", api_key="none", default_target="simulator")


class IonQBackend:
    """qiskit-ionq's native Forte, whose own class asks IonQ's service for its size."""

    __module__ = "qiskit_ionq.stand_in"
    name, max_circuits = "forte", 1

    def __init__(self):
        self.target, turns = Target(num_qubits=4), Parameter("turns")
        for gate in (qiskit_ionq.GPIGate, qiskit_ionq.GPI2Gate, qiskit_ionq.ZZGate):
            self.target.add_instruction(gate(turns))

    def run(self, circuits, shots):
        gates = qiskit_circ_to_ionq_circ(circuits[0], "native")[0]
        shares = ionq_distribution({"input": {"qubits": 4, "circuit": gates}})
        drawn = np.random.default_rng(0).multinomial(shots, shares)
        counts = {f"{outcome:04b}": int(count) for outcome, count in enumerate(drawn)}
        return SimpleNamespace(result=lambda: SimpleNamespace(get_counts=lambda place: counts))


SAMPLERS = {
    "cirq": (lambda: cirq.Simulator(seed=0), "line"),
    "google": (
        lambda: cirq_google.ValidatingSampler(
            device=cirq_google.engine.create_device_from_processor_id("willow_pink"),
            sampler=cirq.Simulator(seed=0),
        ),
        "willow_pink",
    ),
    "cirq-ionq": (lambda: ionq_service().sampler(seed=0), "ionq:aria"),
    "cirq-ionq zz": (lambda: ionq_service().sampler(seed=0), "ionq:forte"),
    "qiskit": (lambda: StatevectorSampler(seed=0), "quantinuum:h1"),
    "backend": (lambda: AerSimulator(seed_simulator=0), None),
    "qiskit-ionq": (IonQBackend, None),
    "aer": (lambda: BackendSamplerV2(backend=AerSimulator(), options={"seed_simulator": 0}), None),
}


@pytest.mark.parametrize("name", SAMPLERS)
def test_each_kind_of_sampler_gives_the_engines_distribution(name):
    sampler, device = SAMPLERS[name]
    outcomes = make_simulator(ANSATZ, sampler(), device=device).run(*ANGLES, shots=2000)
    assert outcomes.feasible.all()
    exact = make_simulator(ANSATZ).run(*ANGLES)
    rows = [exact.lots.tolist().index(lots) for lots in outcomes.lots.tolist()]
    assert fits(
        np.repeat(rows, np.rint(outcomes.probabilities * 2000).astype(int)), exact.probabilities
    )


@pytest.mark.slow
def test_ibms_sampler_brings_its_own_device():
    result = solve(SMALL, backend=SamplerV2(fake_provider.FakeManilaV2()), final_shots=300)
    assert (result.compilation.device, result.best) == ("fake_manila", result.exact)


def test_a_real_ibm_backend_runs_through_its_sampler(monkeypatch):
    fake = fake_provider.FakeManilaV2()
    client = SimpleNamespace(backend_properties=lambda *_, **__: fake.properties().to_dict())
    backend = IBMBackend(fake.configuration(), service=None, api_client=client)
    backend._target, backend._properties = fake.target, fake.properties()
    with pytest.raises(IBMBackendError):
        backend.run()
    assert SamplerV2(backend).backend() is backend
    local = {backend.name: StatevectorSampler(seed=0)}
    monkeypatch.setattr(
        SamplerV2,
        "run",
        lambda self, pubs, *, shots: local[self.backend().name].run(pubs, shots=shots),
    )
    outcomes = make_simulator(ANSATZ, backend).run(*ANGLES, shots=50)
    assert (outcomes.shots, outcomes.feasible.all()) == (50, True)


@pytest.mark.parametrize("wrapped", [False, True])
def test_googles_sampler_loses_no_finished_job(tmp_path, wrapped):
    sent = []

    async def run_sweep_async(program, params, repetitions, **options):
        async def results_async():
            if len(sent) == 4:
                raise ConnectionError("the queue closed")
            return cirq.Simulator(seed=0).run_sweep(program, params, repetitions)

        sent.append(program)
        return SimpleNamespace(results_async=results_async)

    sampler = cirq_google.ProcessorSampler(
        processor=SimpleNamespace(run_sweep_async=run_sweep_async)
    )
    sampler = cirq_google.ValidatingSampler(sampler=sampler) if wrapped else sampler
    machine = Machine(sampler, record=tmp_path / "paid.jsonl")
    with pytest.raises(JobError):
        machine.sample(ANSATZ.compile("line"), [ANSATZ.parameters(*ANGLES)] * 6, 10)
    assert (len(sent), len(machine.record.read_text().splitlines())) == (4, 3)


def test_cirq_ionq_reads_back_the_job_that_the_manual_posts(ionq_server):
    result = solve(SMALL, device="ionq:forte")
    job = json.loads(result.compiled.export()) | {"backend": "qpu.forte-1", "shots": 500}
    job["metadata"]["shots"] = "500"
    ionq_server.post("", job, None)
    outcomes = decode_counts(ionq_service().get_job("1").results(), result).outcomes
    assert outcomes.shots == pytest.approx(500, abs=3)
    assert tuple(outcomes.lots[outcomes.probabilities.argmax()]) == result.outcomes[0].lots


def test_solve_states_its_budget_first_batches_and_keeps_to_it(tmp_path):
    sampler, said = Batching(), []
    machine = Machine(
        sampler, circuits_per_job=4, announce=lambda t: said.append((t, sampler.shots))
    )
    result = solve(SMALL, backend=machine, settings=SETTINGS, final_shots=200)
    assert said == [
        (
            "The sampler will be asked for at most 800 shots: 600 in training and 200 in the "
            "final run.",
            0,
        )
    ]
    assert sampler.shots == machine.shots == result.training.shots + 200 <= 800
    assert max(sampler.sizes) == 4
    assert machine.jobs == len(sampler.sizes) < len(machine.counts) / 2
    assert result.best == result.exact
    assert decode_counts(machine.counts[-1], result).outcomes.shots == 200
    result.save(tmp_path / "result.json")
    assert Result.load(tmp_path / "result.json").to_dict() == result.to_dict()
    assert result.final_run.backend == result.training.backend == "sampler"


def test_a_sampler_that_returns_too_few_shots_gets_one_warning_and_is_counted_as_it_is():
    class Short(Batching):
        def run_batch(self, programs, params_list=None, repetitions=1):
            return super().run_batch(programs, repetitions=repetitions // 2)

    said = []
    machine = Machine(Short(), announce=said.append)
    result = solve(SMALL, backend=machine, settings=SETTINGS, final_shots=200)
    _, warning = said
    returned, asked = re.search(
        r"returned (\d+) shots of a circuit, not the (\d+)", warning
    ).groups()
    assert 2 * int(returned) == int(asked)
    assert result.final_run.shots == 100
    assert sum(outcome.probability for outcome in result.outcomes) == pytest.approx(1)


def test_probabilities_in_place_of_counts_leave_the_record_readable(tmp_path):
    found = SimpleNamespace(get_counts=lambda _: {"0011": 0.25, "1100": 0.75})
    job = SimpleNamespace(result=lambda: found)
    backend = SimpleNamespace(target=None, max_circuits=1, run=lambda *_, shots: job)
    machine = Machine(backend, record=tmp_path / "counts.jsonl")
    values = [ANSATZ.parameters(*ANGLES)]
    with pytest.raises(JobError, match="probabilities, not counts"):
        machine.sample(ANSATZ.compile("line"), values, 100)
    assert Machine(backend, record=machine.record).counts == []


def test_training_without_the_machine_pays_only_for_the_final_run(capsys):
    sampler = Batching()
    solve(ANSATZ.problem, 1, backend=sampler, train_ideal=True, settings=Settings(evaluations=60))
    assert (sampler.sizes, sampler.shots) == ([1], 1024)
    assert "at most 1,024 shots" in capsys.readouterr().err


@pytest.mark.parametrize("named", [pytest.param(True, marks=pytest.mark.slow), False])
def test_a_failed_job_loses_nothing_and_nothing_is_paid_twice(tmp_path, monkeypatch, named):
    monkeypatch.chdir(tmp_path)

    def run(sampler, record):
        machine = Machine(sampler, record=record, circuits_per_job=4)
        return solve(SMALL, backend=machine, settings=SETTINGS, final_shots=100)

    whole, before, after = Batching(), Batching(fails_at=5), Batching()
    expected = run(whole, None)
    assert not list(tmp_path.iterdir())
    with pytest.raises(JobError, match=r"job 5 failed \(the queue closed\)") as failure:
        run(before, "paid.jsonl" if named else None)
    record = failure.value.record
    assert isinstance(failure.value.partial, Result)
    lines = record.read_text().splitlines()
    assert sum(sum(json.loads(line)["counts"].values()) for line in lines) == before.shots > 0
    record.write_text("\n".join([*lines, lines[0][:30]]))  # As a crash might leave it.
    resumed = run(after, record)
    assert (resumed.gammas, resumed.metrics) == (expected.gammas, expected.metrics)
    assert before.shots + after.shots == whole.shots
    assert run(Batching(fails_at=1), record).gammas == expected.gammas
    recorded = decode_counts(record, resumed).outcomes
    assert recorded.shots >= 100
    assert recorded.feasible.all()
    with pytest.raises(InputError, match="has the result's angles"):
        decode_counts(record, replace(resumed, gammas=(9.0, 9.0)))


def test_a_sampler_without_batches_loses_no_circuit_of_one(tmp_path):
    class Fragile(cirq.Simulator):
        calls = 0

        def run_sweep(self, *args, **kwargs):
            self.calls += 1
            assert self.calls < 3
            return super().run_sweep(*args, **kwargs)

    machine = Machine(Fragile(), record=tmp_path / "paid.jsonl")
    with pytest.raises(JobError, match="counts of 2 circuits") as failure:
        train(make_simulator(ANSATZ, machine), SETTINGS)
    assert len(failure.value.partial.betas) == 1


@pytest.mark.parametrize(
    ("machine", "options", "cause"),
    [
        ({"max_shots": 700}, {"settings": SETTINGS, "final_shots": 101}, "could take 701 shots"),
        ({}, {"noise": Noise("thermal")}, "its own noise"),
        ({}, {"device": "grid:1x2"}, "too small"),
        ({"record": __file__}, {}, "line 1 .* not a format 1 record"),
        ({"record": f"{__file__}/counts"}, {}, "cannot write"),
    ],
)
def test_what_can_be_refused_is_refused_before_any_job(machine, options, cause):
    sampler = Batching()
    with pytest.raises(ValueError, match=cause):
        solve(SMALL, backend=Machine(sampler, **machine), **options)
    assert not sampler.sizes


@pytest.mark.parametrize("thing", [cirq.Simulator, 7, None])
def test_what_is_no_sampler_is_refused(thing):
    with pytest.raises(InputError, match=r"expected a cirq\.Sampler"):
        solve(SMALL, backend=thing)


def always(bits):
    class Stuck(Batching):
        def run(self, program, repetitions):
            return cirq.ResultDict(measurements={"c": np.tile(bits, (repetitions, 1))})

    return Stuck()


@pytest.mark.slow
def test_a_wide_run_on_a_sampler_gets_its_ideal_chance():
    problem = Problem(np.diag(np.linspace(1, 2, 40)), lots=100)
    result = solve(problem, backend=always(RoundingAnsatz(problem).start_bits()), final_shots=10)
    assert result.best.lots == result.initial_lots
    assert result.ideal_metrics.p_global_min == pytest.approx(solve(problem).metrics.p_global_min)


@pytest.mark.slow
def test_a_sampler_runs_a_circuit_that_is_too_large_to_simulate():
    returns = np.random.default_rng(0).normal(size=(40, 60))
    problem = Problem(np.cov(returns), choose=20)
    sampler = always([1, 0] * 20)
    result = solve(problem, circuit="xy", layers=1, backend=sampler, final_shots=10, max_bond=8)
    assert (result.final_run.kept_shots, result.ideal_metrics) == (10, None)
    assert "max_bond" in result.notes[-1]
    assert result_text(result)
    assert "10 shots on sampler" in solve_report(result)


@pytest.mark.slow
def test_a_sampler_runs_a_circuit_whose_simulation_is_refused(monkeypatch):
    monkeypatch.setattr("dgmvp_cirq.simulate.mps.limits.free_memory", lambda: 0)
    problem = Problem(np.diag(np.linspace(1, 2, 40)), lots=100)
    sampler = always(RoundingAnsatz(problem).start_bits())
    result = solve(problem, backend=sampler, final_shots=10, max_bond=4096)
    assert (result.final_run.kept_shots, result.ideal_metrics) == (10, None)
    assert "no ideal chances" in result.notes[-1]
    assert result_text(result)
    assert "10 shots on sampler" in solve_report(result)
