"""Compile every combination of circuits, sizes, devices and gate sets."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from importlib.metadata import version
from typing import Any, NamedTuple

from dgmvp_cirq.ansatz import Ansatz, BaseAnsatz, RoundingAnsatz
from dgmvp_cirq.ansatz.base import takes_option
from dgmvp_cirq.errors import InputError, whole_number
from dgmvp_cirq.estimation import cases, figures, solved
from dgmvp_cirq.estimation.cases import EstimateCase
from dgmvp_cirq.estimation.fault_tolerant import (
    FaultTolerantMachine,
    fault_tolerant_figures,
    load_estimator,
)
from dgmvp_cirq.estimation.model import Estimate, Row
from dgmvp_cirq.estimation.notes import fault_tolerant_notes, unreached_notes
from dgmvp_cirq.provenance import versions
from dgmvp_cirq.solving.result import Result
from transpile import CompiledCircuit, Device, TranspileError, load_device
from transpile.analysis.reliability import Hardware
from transpile.devices.model import DeviceTooSmallError
from transpile.gatesets import get_gateset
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
    qubits: Counts = None,
    couplings: int | str | Iterable[int | str] | None = None,
    devices: Any = "all-to-all",
    gatesets: str | Sequence[str] | None = None,
    result: Result | None = None,
    initial: str | Sequence[int] | None = None,
    equivalence: str = "measured",
    minimize: str | None = None,
    drawn: bool = True,
    target: float = 0.5,
    precision: float = 1e-3,
    shot_delay_us: float | None = None,
    two_qubit_error: float | None = None,
    one_qubit_error: float | None = None,
    readout_error: float | None = None,
    t1_us: float | None = None,
    t2_us: float | None = None,
    fault_tolerant: bool | FaultTolerantMachine = False,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> Estimate:
    """Resources by really compiling, for invented problems or for a result's.

    Args:
        n, bits, layers, reach: One number or several; by default (4, 8), 3, the circuit's own
            depth and 1.
        circuit: One or several of `paper`, `authors`, `rounding` and families of your own. The
            default is the result's, `rounding` if any of the next three is given, or `paper`.
        lots: Budgets, in place of `bits`; 100 by default if the only circuit is `rounding`.
        qubits: The rounding circuit's undecided assets; by default `n`. With a result, the most.
        couplings: The pairs that its cost layers keep, or `all`; by default one for each qubit.
        devices: One or a list of what `transpile.load_device` takes.
        gatesets: One or several; by default each device's own.
        result: Fixes the problem and its own circuit, and adds shots and time to the optimum.
            Other circuits are built for the same problem, and solved if they are small.
        initial: `max-bias`, `equal`, `random`, or lots. The default is the first, or with a
            result `warm-start`.
        equivalence, minimize, seed: As in `transpile.compile_circuit`. By default the compiler
            minimises `gates`, or `error` for the rounding circuit on a calibrated device.
        drawn: Whether to compile the paper's circuit as it is drawn there too.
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
    assumptions = figures.Assumptions(target, precision, shot_delay_us, hardware)
    goals = {"equivalence": equivalence} | ({} if minimize is None else {"minimize": minimize})
    check_options(**goals)
    seed = whole_number("seed", seed, 0)
    options = {**goals, "seed": seed}
    given = {"n": n, "bits": bits, "lots": lots, "layers": layers, "reach": reach}
    axes = cases.checked_axes(given | {"qubits": qubits, "couplings": couplings})
    machine, targets = _machine(fault_tolerant), _targets(devices, gatesets)
    chosen, start = _cases(circuit, axes, initial, result, seed, len(targets))

    sweep = _Sweep(targets, options, assumptions, drawn, machine)
    report = progress or (lambda done, total: None)
    done, total = 0, sum(case.work for case in chosen) * len(targets)
    report(done, total)
    rows, placed, results, notes, caveats = [], [], [], [], []
    for case in chosen:
        results.append(solved.solved_case(case, result, seed) if result else None)
        notes += solved.chance_notes(case, results[-1], result) if result else []
        for row, device in sweep.rows(case, results[-1]):
            rows.append(row)
            placed.append(device)
            caveats += device.caveats(row["gateset"]) if device else []
            report(done := done + case.work, total)
    notes += fault_tolerant_notes(rows) if machine else []
    aims = {row["minimize"] for row in rows if row["fits"]} or {minimize or "gates"}
    settings = {"initial": start, **options, "minimize": aims.pop() if len(aims) == 1 else None}
    return Estimate(
        rows=tuple(rows),
        settings=settings | asdict(assumptions) | {"fault_tolerant": machine and asdict(machine)},
        result=solved.result_summary(result) if result else None,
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
    seed: int,
    targets: int,
) -> tuple[list[EstimateCase], str | list[int] | None]:
    """The circuits, and the initial state of those that have a choice of one."""
    if result is not None and not isinstance(result, Result):
        raise InputError("result must be a Result; Result.load reads a file")
    families = cases.chosen_families(circuit, axes, result)
    free = [family for family in families if not result or family.name != result.circuit]
    if result:
        given = [*axes, *["initial"] * (initial is not None)]
        if fixed := [name for name in given if not free or name in ("n", "bits", "lots")]:
            raise InputError(f"a result fixes {', '.join(fixed)}; leave them out")
    cases.require_effect(free, axes, initial)
    start = cases.checked_start(initial, has_data=result is not None)
    shown = start if any(takes_option(family, "initial") for family in free) else None
    if result is None:
        return cases.swept_cases(families, axes, start, seed, targets), shown
    own = result.ansatz().options().get("initial") if len(free) < len(families) else None
    return cases.result_cases(result, families, axes, start, seed, targets), shown or own


class _Target(NamedTuple):
    spec: Any
    name: str
    gateset: str


def _targets(devices: Any, gatesets: str | Sequence[str] | None) -> list[_Target]:
    """Loading each device now finds a bad one before any long work."""
    names = [gatesets] if isinstance(gatesets, str) else list(gatesets or ())
    chosen = dict.fromkeys(get_gateset(name).name for name in names)
    specs: dict[str, Any] = {}
    targets = []
    for spec in devices if isinstance(devices, list | tuple) else [devices]:
        device = load_device(spec, 1)
        identity = spec.strip().lower() if isinstance(spec, str) else spec
        if specs.get(device.name) == identity:
            continue
        name = device.name if device.name not in specs else f"{device.name} #{len(specs) + 1}"
        specs[name] = identity
        targets += [_Target(spec, name, gateset) for gateset in chosen or [device.gateset]]
    if not targets:
        raise InputError("give at least one device")
    return targets


@dataclass(frozen=True)
class _Sweep:
    """What all the rows of one estimate share."""

    targets: list[_Target]
    options: dict[str, Any]
    assumptions: figures.Assumptions
    drawn: bool
    machine: FaultTolerantMachine | None

    def rows(
        self, case: EstimateCase, result: Result | None
    ) -> Iterable[tuple[Row, Device | None]]:
        """One circuit on each target, with the device where it fits."""
        logical = self._logical(case) if self.machine else None
        chance = solved.ideal_chance(result)
        shared = {"qubits": case.qubits, "p_global_min": chance, **_structure(case.ansatz)}
        if self.machine and logical:
            if design := fault_tolerant_figures(logical, self.machine):
                design |= figures.corrected_shots(design, chance, self.assumptions)
            shared["fault_tolerant"] = design
        for target in self.targets:
            names = case.size._asdict() | {"device": target.name, "gateset": target.gateset}
            row: Row = names | {"fits": False, "note": None} | figures.no_figures() | shared
            found, device = self._figures(case, target, logical)
            row |= found | names
            if device and chance is not None:
                row["shots"] = figures.shot_figures(row, chance, self.assumptions, device)
            if device and result and chance and isinstance(case.ansatz, RoundingAnsatz):
                options = {"gateset": target.gateset, **self.options}
                hardware = self.assumptions.hardware
                row["best_depth"] = solved.depth_advice(result, device, hardware, options)
            yield row, device

    def _logical(self, case: EstimateCase) -> CompiledCircuit | None:
        """A surface code routes for itself, and its CNOTs need no T gates."""
        if case.ansatz is None:
            return None
        try:
            return case.compile(case.ansatz, "all-to-all", gateset="cx", **self.options)
        except (InputError, TranspileError):
            return None  # Each target's row meets the same error, and says so.

    def _figures(
        self, case: EstimateCase, target: _Target, logical: CompiledCircuit | None
    ) -> tuple[Row, Device | None]:
        ansatz, options = case.ansatz, {"gateset": target.gateset, **self.options}
        if ansatz is None:
            return {"note": case.obstacle}, None
        try:
            ansatz.require_qubits()
            device = load_device(target.spec, case.qubits)
            if case.invented:
                ansatz = ansatz.for_device(device, target.gateset)
            if logical and (target.spec, target.gateset) == ("all-to-all", "cx"):
                compiled = logical
            else:
                compiled = case.compile(ansatz, device, **options)
        except DeviceTooSmallError:
            has = len(load_device(target.spec).graph)
            return {"note": f"does not fit: needs {case.qubits} qubits, has {has}"}, None
        except (InputError, TranspileError) as error:
            return {"note": str(error)}, None
        row = (
            figures.circuit_figures(compiled, self.assumptions)
            | _structure(ansatz)
            | {"fits": True}
        )
        row["minimize"] = (ansatz.compile_defaults(device) | options).get("minimize", "gates")
        reached = ansatz.assets_reached() if isinstance(ansatz, Ansatz) else range(case.size.n)
        row["assets_reached"] = len(reached)
        if self.drawn and isinstance(ansatz, Ansatz):
            baseline = ansatz.compile(device, synthesis="drawn", **options)
            row["drawn"] = figures.drawn_figures(baseline, self.assumptions)
        return row, device


def _structure(ansatz: BaseAnsatz | None) -> Row:
    kept = len(ansatz.design.couplings) if isinstance(ansatz, RoundingAnsatz) else None
    return {
        "qubit_assets": ansatz and list(ansatz.encoding.qubit_assets),
        "couplings_kept": kept,
    }
