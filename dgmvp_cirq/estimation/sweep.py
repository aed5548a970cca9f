"""Compile every combination of sizes, devices and gate sets."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from dgmvp_cirq.ansatz import Ansatz, BaseAnsatz
from dgmvp_cirq.ansatz.base import MAX_CIRCUIT_QUBITS, MAX_LAYERS
from dgmvp_cirq.errors import InputError, whole_number
from dgmvp_cirq.estimation import figures
from dgmvp_cirq.estimation.model import SIZE_KEYS, Estimate, Row, case_label, varying
from dgmvp_cirq.problem import Problem, shots_for_confidence
from dgmvp_cirq.problem.model import MAX_BITS
from dgmvp_cirq.provenance import versions
from dgmvp_cirq.solving.result import Result
from transpile import Device, TranspileError, load_device
from transpile.analysis.reliability import Hardware
from transpile.compiler import check_options
from transpile.devices.model import DeviceTooSmallError
from transpile.gatesets import get_gateset

MAX_ROWS = 1000
MAX_ASSETS = 10**6

Counts = int | Iterable[int] | None


class _Size(NamedTuple):
    n: int
    bits: int
    layers: int
    reach: int


def estimate(
    n: Counts = None,
    bits: Counts = None,
    layers: Counts = None,
    reach: Counts = None,
    *,
    devices: Any = "all-to-all",
    gatesets: str | Sequence[str] | None = None,
    result: Result | None = None,
    initial: str | Sequence[int] | None = None,
    equivalence: str = "measured",
    minimize: str = "gates",
    drawn: bool = True,
    target: float = 0.5,
    precision: float = 1e-3,
    shot_delay_us: float = 0.0,
    two_qubit_error: float | None = None,
    one_qubit_error: float | None = None,
    readout_error: float | None = None,
    t1_us: float | None = None,
    t2_us: float | None = None,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> Estimate:
    """Resources by really compiling, with no market data and no simulation.

    Args:
        n, bits, layers, reach: One number or several; by default (4, 8), 3, 3 and 1.
        devices: One or a list of what `transpile.load_device` takes.
        gatesets: One or several; by default each device's own.
        result: A solved result, in place of sizes and `initial`. It adds shots and device time.
        initial: `max-bias` (the default), `equal`, `random`, or lots.
        equivalence, minimize, seed: As in `transpile.compile_circuit`.
        drawn: Whether to compile the paper's drawn circuit too.
        target: The chance of an error-free shot that the required error rates aim at.
        precision: The whole circuit's synthesis error, for the T count.
        shot_delay_us: Reset and waiting time between shots.
        two_qubit_error, one_qubit_error, readout_error, t1_us, t2_us: Assumed everywhere in place
            of the devices' own values.
        progress: Called with the work done and the total.

    Returns:
        A row for each size, device and gate set.

    Raises:
        InputError: If a value is unusable, or the sweep has more than 1,000 rows.
    """
    hardware = Hardware(two_qubit_error, one_qubit_error, readout_error, t1_us, t2_us)
    assumptions = figures.Assumptions(target, precision, shot_delay_us, hardware)
    check_options(equivalence=equivalence, minimize=minimize)
    seed = whole_number("seed", seed, 0)
    options = {"equivalence": equivalence, "minimize": minimize, "seed": seed}
    if result is None:
        sizes, start = _sizes(n, bits, layers, reach), _start(initial)
    elif any(value is not None for value in (n, bits, layers, reach, initial)):
        raise InputError("a result fixes n, bits, layers, reach and initial; leave them out")
    else:
        sizes = [_Size(len(result.assets), result.bits, result.layers, result.reach or 1)]
        start = list(result.initial_lots)
    targets = _targets(devices, gatesets)
    _require_few(len(sizes) * len(targets))
    ansatzes = [result.ansatz() if result else _generic_ansatz(size, start, seed) for size in sizes]
    solved, notes = _from_result(result) if result else (None, [])

    rows, placed = [], []
    report = progress or (lambda done, total: None)
    # Compile time grows about as the cost layers' terms do, on top of a fixed part.
    work = [500 + s.layers * min(s.n * s.bits, MAX_CIRCUIT_QUBITS) ** 2 for s in sizes]
    done, total = 0, sum(work) * len(targets)
    report(done, total)
    for (size, ansatz, share), aim in product(zip(sizes, ansatzes, work, strict=True), targets):
        row, device = _row(size, ansatz, aim, options, assumptions, drawn)
        if device and solved:
            row["shots"] = figures.shot_figures(row, solved["p_global_min"], assumptions)
        rows.append(row)
        placed.append(device)
        notes += device.caveats(aim.gateset) if device else []
        report(done := done + share, total)
    settings = {"initial": start, **options, **asdict(assumptions)}
    unique_notes = tuple(dict.fromkeys([*_unreached(rows, equivalence), *notes]))
    return Estimate(tuple(rows), settings, solved, unique_notes, versions(), None, tuple(placed))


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


def _row(
    size: _Size,
    ansatz: BaseAnsatz | str,
    target: _Target,
    options: dict[str, Any],
    assumptions: figures.Assumptions,
    drawn: bool,
) -> tuple[Row, Device | None]:
    case = size._asdict() | {"device": target.name, "gateset": target.gateset}
    row: Row = case | {"fits": False, "note": None} | figures.no_figures() | case
    row["qubits"] = size.n * size.bits if isinstance(ansatz, str) else ansatz.num_qubits
    if isinstance(ansatz, str):
        return row | {"note": ansatz}, None
    try:
        device = load_device(target.spec, row["qubits"])
        compiled = ansatz.compile(device, gateset=target.gateset, **options)
    except DeviceTooSmallError:
        has = len(load_device(target.spec).graph)
        return row | {"note": f"does not fit: needs {row['qubits']} qubits, has {has}"}, None
    except (InputError, TranspileError) as error:
        return row | {"note": str(error)}, None
    row |= figures.circuit_figures(compiled, assumptions) | case | {"fits": True}
    row["assets_reached"] = len(ansatz.assets_reached()) if isinstance(ansatz, Ansatz) else size.n
    if drawn:
        baseline = ansatz.compile(device, gateset=target.gateset, synthesis="drawn", **options)
        row["drawn"] = figures.drawn_figures(baseline, assumptions)
    return row, device


def _sizes(n: Counts, bits: Counts, layers: Counts, reach: Counts) -> list[_Size]:
    axes = []
    for name, given, default, least, most in (
        ("n", n, (4, 8), 2, MAX_ASSETS),
        ("bits", bits, 3, 1, MAX_BITS),
        ("layers", layers, 3, 1, MAX_LAYERS),
        ("reach", reach, 1, 1, MAX_ASSETS),
    ):
        values: Any = default if given is None else given
        listed = (
            values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
        )
        axes.append(dict.fromkeys(whole_number(name, value, least, most) for value in listed))
        if not axes[-1]:
            raise InputError(f"give at least one value of {name}")
    _require_few(math.prod(map(len, axes)))
    return [_Size(*values) for values in product(*axes)]


def _require_few(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"the sweep has {rows:,} rows, past the limit of {MAX_ROWS:,}; split it")


def _start(initial: str | Sequence[int] | None) -> str | list[int]:
    if initial is None:
        return "max-bias"
    if not isinstance(initial, str):
        return [whole_number("lots", lots, 0) for lots in initial]
    if initial == "warm-start" or ":" in initial:
        raise InputError(
            f"the initial state {initial} depends on market data; give its lots, or a result"
        )
    return initial


def _generic_ansatz(size: _Size, initial: str | Sequence[int], seed: int) -> Ansatz | str:
    """An ansatz with no zero or repeated covariance, as from real data; or why there is none."""
    if size.n * size.bits > MAX_CIRCUIT_QUBITS:
        return f"past the compiler's limit of {MAX_CIRCUIT_QUBITS} qubits"
    if size.reach > size.n // 2:
        return f"the reach of {size.n} assets is at most {size.n // 2}"
    factors = np.random.default_rng(0).normal(1.0, 1.0, (size.n, size.n + 2))
    problem = Problem(factors @ factors.T / size.n, size.bits)
    return Ansatz(problem, size.layers, initial, size.reach, seed=seed)


def _unreached(rows: list[Row], equivalence: str) -> list[str]:
    """Such a circuit is cheap because it leaves part of the problem out."""
    keys = [key for key in varying(rows) if key in SIZE_KEYS] or ["n"]
    short = dict.fromkeys(
        f"{row['assets_reached']} at {case_label(row, keys)}"
        for row in rows
        if row["fits"] and row["assets_reached"] < row["n"]
    )
    listed = "; ".join(list(short)[:6]) + ("; …" if len(short) > 6 else "")
    dropped = ", so their gates are dropped and the counts understate the whole problem's cost"
    text = (
        f"From this initial state the mixers reach only some of the assets ({listed}). The others "
        f"can never hold a lot{dropped if equivalence == 'measured' else ''}. More layers or a "
        "longer reach bring them in."
    )
    return [text] if short else []


def _from_result(result: Result) -> tuple[dict[str, Any] | None, list[str]]:
    noisy = result.final_run is not None and result.final_run.noise is not None
    metrics = result.ideal_metrics or (None if noisy else result.metrics)
    if metrics is None:
        return None, ["the result has no ideal chance of the optimum, so shots are left out"]
    uniform = result.p_uniform
    if uniform is None:
        uniform = 1 / result.problem().num_portfolios
    if not (0 <= metrics.p_global_min <= 1 and 0 <= uniform <= 1):
        raise InputError("the result's p_global_min and p_uniform must lie between 0 and 1")
    solved = {
        "assets": list(result.assets),
        "p_global_min": metrics.p_global_min,
        "confidence": figures.CONFIDENCE,
        "uniform_shots": shots_for_confidence(uniform, figures.CONFIDENCE),
    }
    return solved, []
