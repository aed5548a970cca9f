"""Compile every combination of circuits, sizes, devices and gate sets."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from importlib.metadata import version
from typing import Any

from dgmvp_cirq.ansatz import BaseAnsatz
from dgmvp_cirq.ansatz.base import takes_option
from dgmvp_cirq.errors import InputError
from dgmvp_cirq.estimation import cases, figures, solved
from dgmvp_cirq.estimation.cases import EstimateCase
from dgmvp_cirq.estimation.costing import Costing, named_targets
from dgmvp_cirq.estimation.fault_tolerant import (
    FaultTolerantMachine,
    load_estimator,
)
from dgmvp_cirq.estimation.model import Estimate
from dgmvp_cirq.estimation.notes import fault_tolerant_notes, unreached_notes
from dgmvp_cirq.names import default_circuit
from dgmvp_cirq.problem import Problem
from dgmvp_cirq.provenance import versions
from dgmvp_cirq.solving.api import solve
from dgmvp_cirq.solving.plan import seed_of
from dgmvp_cirq.solving.result import Result
from dgmvp_cirq.solving.target import device_spec
from transpile.analysis.reliability import Hardware
from transpile.names import check_options

Counts = int | Iterable[int] | None


def estimate(
    n: Counts = None,
    bits: Counts = None,
    layers: Counts = None,
    reach: Counts = None,
    *,
    circuit: str | type[BaseAnsatz] | Sequence[str | type[BaseAnsatz]] | None = None,
    lots: Counts = None,
    choose: Counts = None,
    qubits: Counts = None,
    couplings: int | str | Iterable[int | str] | None = None,
    devices: Any = None,
    gatesets: str | Sequence[str] | None = None,
    result: Result | None = None,
    problem: Problem | None = None,
    initial: str | Sequence[int] | None = None,
    equivalence: str | None = None,
    minimize: str | None = None,
    drawn: bool = True,
    keep_layout: bool = False,
    noisy_shots: int | None = None,
    target: float = 0.5,
    precision: float = 1e-3,
    shot_delay_us: float | None = None,
    two_qubit_error: float | None = None,
    one_qubit_error: float | None = None,
    readout_error: float | None = None,
    t1_us: float | None = None,
    t2_us: float | None = None,
    fault_tolerant: bool | FaultTolerantMachine = False,
    seed: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Estimate:
    """Resources by really compiling, for invented problems or for a result's.

    Args:
        n, bits, layers, reach: One number or several; by default (4, 8), 3, the circuit's own
            layers and 1.
        circuit: One or several of the families that `solve` takes. The default is the result's,
            `rounding` if any of the next four is given, or `paper`.
        lots: Budgets, in place of `bits`; 100 by default if the only circuit is `rounding`.
        choose: In place of either, so many of the assets in equal parts.
        qubits: The rounding circuit's undecided assets; by default `n`. With a result, the most.
        couplings: The pairs that its cost layers keep, or `all`; by default one for each qubit.
        devices: One or a list of what `transpile.load_device` takes; by default the result's, or
            `all-to-all`.
        gatesets: One or several; by default each device's own.
        result: Fixes the problem and its own circuit, and adds shots and time to the optimum.
            Other circuits are built for the same problem, and solved if they are small.
        problem: In place of a result: every circuit is built and solved for it.
        initial: `max-bias`, `equal`, `random`, or lots. The default is the first, or with a
            result `warm-start`.
        equivalence, minimize, seed: As in `transpile.compile_circuit`. By default as in `solve`.
        drawn: Whether to compile the paper's circuit as it is drawn there too.
        keep_layout: Cost the result's circuit as it is, not as a solve would lay it out for each
            device.
        noisy_shots: With a result or a problem, also simulate so many shots under the noise of
            each calibrated device.
        target: The chance of an error-free shot that the required error rates aim at.
        precision: The whole circuit's synthesis error, for the T count.
        shot_delay_us: Reset and waiting time between shots; by default each device's own.
            Where it states none, the device time is unknown.
        two_qubit_error, one_qubit_error, readout_error, t1_us, t2_us: Assumed everywhere in place
            of the devices' own values.
        fault_tolerant: True or a machine: add physical qubits and time under a surface code.
            This needs the `fault-tolerant` extra, whose telemetry it switches off.
        progress: Called with the work done and the total.

    Returns:
        A row for each circuit, size, device and gate set.

    Raises:
        InputError: If a value is unusable, or the sweep has more than 1,000 rows.

    Examples:
        >>> rows = estimate(3, lots=5, circuit=["paper", "rounding"], layers=1).rows
        >>> [row["qubits"] for row in rows]
        [9, 3]
    """
    hardware = Hardware(two_qubit_error, one_qubit_error, readout_error, t1_us, t2_us)
    assumptions = figures.Assumptions(target, precision, shot_delay_us, hardware, noisy_shots)
    if result is not None and not isinstance(result, Result):
        raise InputError("result must be a Result; Result.load reads a file")
    stored, seed = result.compilation if result else None, seed_of(result, seed)
    equivalence = equivalence or (stored.equivalence if stored else "measured")
    goals = {"equivalence": equivalence} | ({} if minimize is None else {"minimize": minimize})
    check_options(**goals)
    options = {**goals, "seed": seed}
    given = {"n": n, "bits": bits, "lots": lots, "layers": layers, "reach": reach}
    axes = cases.checked_axes(given | {"choose": choose, "qubits": qubits, "couplings": couplings})
    machine, targets = (
        _machine(fault_tolerant),
        named_targets(device_spec(stored, devices), gatesets, stored),
    )
    chosen, start = _cases(circuit, axes, initial, result, problem, seed, len(targets))
    own = result
    if problem is not None:  # For the classical answers.
        result = solve(problem, 0, circuit=default_circuit(["lots"]), seed=seed)
    if noisy_shots and result is None:
        raise InputError("`noisy_shots` needs a `result` or data, which have an optimum to find")

    sweep = Costing(targets, options, assumptions, drawn, keep_layout, machine)
    report = progress or (lambda done, total: None)
    done, total = 0, sum(case.work for case in chosen) * len(targets)
    report(done, total)
    rows, placed, results, notes, caveats = [], [], [], [], []
    for case in chosen:
        results.append(solved.solved_case(case, own, seed) if result else None)
        notes += solved.chance_notes(case, results[-1], result) if result else []
        for row, device in sweep.rows(case, results[-1]):
            rows.append(row)
            placed.append(device)
            caveats += device.caveats(row["gateset"]) if device else []
            report(done := done + case.work, total)
    notes += [*sweep.notes, *solved.start_notes(results)]
    notes += fault_tolerant_notes(rows) if machine else []
    aims = {row["minimize"] for row in rows if row["fits"]} or {minimize or "gates"}
    settings = {"initial": start, **options, "minimize": aims.pop() if len(aims) == 1 else None}
    return Estimate(
        rows=tuple(rows),
        settings=settings | asdict(assumptions) | {"fault_tolerant": machine and asdict(machine)},
        result=solved.result_summary(own) if own else None,
        notes=tuple(dict.fromkeys([*unreached_notes(rows, equivalence), *notes, *caveats])),
        versions=versions() | ({"qdk": version("qdk")} if machine else {}),
        devices=tuple(placed),
        assets=result.assets if result else None,
        classical=solved.classical_summary(result, results) if result else None,
    )


def _machine(fault_tolerant: Any) -> FaultTolerantMachine | None:
    if not isinstance(fault_tolerant, bool | FaultTolerantMachine):
        raise InputError(
            f"fault_tolerant must be True, False or a FaultTolerantMachine, not {fault_tolerant!r}"
        )
    if fault_tolerant is False:
        return None
    load_estimator()
    return FaultTolerantMachine() if fault_tolerant is True else fault_tolerant


def _cases(
    circuit: Any,
    axes: dict[str, list[Any]],
    initial: Any,
    result: Result | None,
    problem: Problem | None,
    seed: int,
    targets: int,
) -> tuple[list[EstimateCase], str | list[int] | None]:
    """The circuits, and the initial state of those that have a choice of one."""
    if problem is not None and (result is not None or not isinstance(problem, Problem)):
        raise InputError("`problem` takes a Problem, in place of a result")
    families = cases.chosen_families(
        circuit, [*axes, *(problem.terms() if problem else ())], result
    )
    free = [family for family in families if not result or family.name != result.circuit]
    if problem := result.problem() if result else problem:
        given = [*axes, *["initial"] * (initial is not None)]
        if fixed := [name for name in given if not free or name in ("n", *cases.BUDGETS)]:
            what = "result" if result else "problem"
            raise InputError(f"a {what} fixes {', '.join(fixed)}; leave them out")
    cases.require_effect(free, axes, initial)
    start = cases.checked_start(initial, has_data=problem is not None)
    shown = start if any(takes_option(family, "initial") for family in free) else None
    if problem is None:
        return cases.swept_cases(families, axes, start, seed, targets), shown
    if result and len(free) < len(families):
        shown = shown or result.ansatz().options().get("initial")
    return cases.result_cases(problem, result, families, axes, start, seed, targets), shown
