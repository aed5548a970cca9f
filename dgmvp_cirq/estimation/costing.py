"""One circuit on each target: a plan for each, and its row."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dgmvp_cirq.ansatz import BaseAnsatz
from dgmvp_cirq.errors import InputError
from dgmvp_cirq.estimation import figures, solved
from dgmvp_cirq.estimation.cases import EstimateCase
from dgmvp_cirq.estimation.fault_tolerant import FaultTolerantMachine, fault_tolerant_figures
from dgmvp_cirq.estimation.rows import EstimateRow, filled
from dgmvp_cirq.solving.plan import make_plan
from dgmvp_cirq.solving.records import Compilation
from dgmvp_cirq.solving.result import Result
from dgmvp_cirq.solving.running import Runner
from dgmvp_cirq.solving.target import is_stored_device
from transpile import CompiledCircuit, Device, TranspileError, load_device
from transpile.devices.model import DeviceTooSmallError
from transpile.gatesets import get_gateset


class NamedTarget(NamedTuple):
    spec: Any
    name: str
    gateset: str


def named_targets(
    devices: Any, gatesets: str | Sequence[str] | None, stored: Compilation | None
) -> list[NamedTarget]:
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
        own = stored.gateset if stored and is_stored_device(stored, device) else device.gateset
        targets += [NamedTarget(spec, name, gateset) for gateset in chosen or [own]]
    if not targets:
        raise InputError("give at least one device")
    return targets


@dataclass(frozen=True)
class Costing:
    """What all the rows of one estimate share."""

    targets: list[NamedTarget]
    options: dict[str, Any]
    assumptions: figures.Assumptions
    drawn: bool
    keep_layout: bool
    machine: FaultTolerantMachine | None
    notes: list[str] = field(default_factory=list)

    def rows(
        self, case: EstimateCase, result: Result | None
    ) -> Iterator[tuple[EstimateRow, Device | None]]:
        """Each with its device, where it fits. `result` is the case's own."""
        chance = solved.ideal_chance(result)
        shared: EstimateRow = {"qubits": case.qubits, "p_global_min": chance, "fits": False}
        if case.ansatz:
            shared |= _structure(case.ansatz)
            shared["fault_tolerant"] = self._corrected(case.ansatz, result, chance)
        for target in self.targets:
            found, device = self._figures(case, result, target)
            names = case.size._asdict() | {"device": target.name, "gateset": target.gateset}
            yield filled({**shared, **found, **names}), device

    def _runner(self, ansatz: BaseAnsatz, result: Result | None, **target: Any) -> Runner:
        ansatz.require_qubits()
        return Runner(make_plan(ansatz.problem, result, circuit=ansatz, **target, **self.options))

    def _corrected(
        self, ansatz: BaseAnsatz, result: Result | None, chance: float | None
    ) -> dict[str, Any] | None:
        """A surface code routes for itself, and its CNOTs need no T gates."""
        if not self.machine:
            return None
        try:
            logical = _costed(self._runner(ansatz, result, device="all-to-all", gateset="cx"))
        except (InputError, TranspileError):
            return None  # Each target's row meets the same error, and says so.
        design = fault_tolerant_figures(logical, self.machine)
        return design and design | figures.corrected_shots(design, chance, self.assumptions)

    def _figures(
        self, case: EstimateCase, result: Result | None, named: NamedTarget
    ) -> tuple[EstimateRow, Device | None]:
        if case.ansatz is None:
            return {"note": case.obstacle}, None
        where = {"device": named.spec, "gateset": named.gateset}
        try:
            lays_out = not (result and self.keep_layout)
            runner = self._runner(case.ansatz, result, **where, lays_out=lays_out)
            row = figures.circuit_figures(_costed(runner), self.assumptions)
        except DeviceTooSmallError:
            has = len(load_device(named.spec).graph)
            return {"note": f"does not fit: needs {case.qubits} qubits, has {has}"}, None
        except (InputError, TranspileError) as error:
            return {"note": str(error)}, None
        ansatz, target = runner.plan.ansatz, runner.plan.target
        assert target
        row |= _structure(ansatz)
        row |= {"fits": True, "minimize": target.options["minimize"]}
        row["assets_reached"] = len(ansatz.assets_reached())
        if self.drawn and ansatz.is_drawn:
            baseline = ansatz.compile(target.device, synthesis="drawn", **target.options)
            row["drawn"] = figures.drawn_figures(baseline, self.assumptions)
        if result and (chance := solved.chance_on_target(runner, result)) is not None:
            row["p_global_min"] = chance
            if shots := self.assumptions.noisy_shots:
                found = solved.noisy_figures(runner, shots)
                if isinstance(found, str):
                    self.notes.append(f"no noisy simulation of {ansatz.title}: {found}")
                else:
                    row["noisy"] = found
            row["shots"] = figures.shot_figures(row, chance, self.assumptions, target.device)
            row["best_depth"] = solved.layer_advice(runner, self.assumptions.hardware)
        return row, target.device


def _costed(runner: Runner) -> CompiledCircuit:
    """Bound, where that can save gates."""
    plan, symbolic = runner.plan, runner.compiled
    if symbolic.merges_on_bind and plan.has_angles:
        return symbolic.bind(plan.ansatz.parameters(plan.angles))
    return symbolic


def _structure(ansatz: BaseAnsatz) -> EstimateRow:
    owners = list(ansatz.encoding.qubit_assets)
    return {"qubit_assets": owners, "couplings_kept": ansatz.couplings_kept}
