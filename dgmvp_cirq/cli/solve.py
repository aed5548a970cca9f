"""`dgmvp solve`: prices in; a portfolio, a hardware circuit and its cost out."""

import itertools
import shlex
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Context, Exit, Option

from dgmvp_cirq.cli import noise_options as noisy
from dgmvp_cirq.cli import options
from dgmvp_cirq.cli import training_options as training
from dgmvp_cirq.cli.ansatz_options import AnsatzOptions, load_ansatz
from dgmvp_cirq.cli.command_line import command_line
from dgmvp_cirq.cli.data_options import DataOptions
from dgmvp_cirq.cli.destinations import check_destinations, deliver_run
from dgmvp_cirq.cli.flag_groups import with_flag_groups
from dgmvp_cirq.cli.output import note, print_json, remark, show
from dgmvp_cirq.cli.target_options import (
    SavedSeed,
    check_format,
    compile_options,
    saved_target,
    target_for,
)

if TYPE_CHECKING:
    from dgmvp_cirq.solving.result import Result

FILES = ("result.json", "circuit.qasm", "circuit.json", "report.html")
INTERRUPTED = 130

Out = Annotated[
    Path | None,
    Option(
        metavar="DIR",
        help="Write result.json, report.html and the circuit's file for the device here.",
    ),
]
Resume = Annotated[
    Path | None,
    Option("--result", help="Go on from a result.json; --layers may add layers to it."),
]


@with_flag_groups
def command(
    context: Context,
    data: DataOptions,
    circuit_flags: AnsatzOptions,
    noise_flags: noisy.NoiseOptions,
    out: Out = None,
    result: Resume = None,
    train: training.Train = False,
    protocol: training.Protocol = "default",
    objective: training.Objective = None,
    cvar_share: training.CvarShare = None,
    temperature: training.Temperature = None,
    optimizer: training.Optimizer = None,
    schedule: training.Schedule = None,
    evaluations: training.Evaluations = None,
    shots: training.Shots = None,
    final_shots: training.FinalShots = None,
    backend: noisy.Backend = "auto",
    train_ideal: training.TrainIdeal = False,
    postselect: noisy.Postselect = True,
    device: options.Device = None,
    gateset: options.Gateset = None,
    equivalence: options.Equivalence = None,
    minimize: options.Minimize = None,
    seed: SavedSeed = None,
    json: options.Json = False,
) -> None:
    """Find a portfolio with a circuit, and compile it for a device."""
    if out is not None:
        check_destinations(
            [out / name for name in FILES],
            [*(data.files or ()), circuit_flags.expected_returns, device],
        )
    # Before the slow imports, so that a wrong ticker is named at once.
    ansatz, angles, saved, _ = load_ansatz(data, circuit_flags, result, seed or 0, may_deepen=True)

    from dgmvp_cirq.optimize import Interrupted
    from dgmvp_cirq.problem.metrics import FINAL_SHOTS
    from dgmvp_cirq.solving import solve
    from dgmvp_cirq.solving.data_warnings import with_data_warnings
    from dgmvp_cirq.solving.measures import EXACT_TRAINING
    from dgmvp_cirq.solving.outline import suited

    tuning = {
        "objective": objective,
        "cvar_share": cvar_share,
        "temperature": temperature,
        "optimizer": optimizer,
        "schedule": schedule,
        "evaluations": evaluations,
        "shots": shots,
    }
    settings = training.load_settings(protocol, **tuning, postselect=postselect)
    asked = tuning | {"protocol": protocol != "default" or None}
    trains = training.trains(ansatz, train, asked)
    if train_ideal and not trains:
        note("note: --train-ideal has no effect on preset angles; add --train")
    seed = (saved.seed if saved else 0) if seed is None else seed
    model = noise_flags.load(seed)
    target = saved_target(
        saved, device, gateset=gateset, equivalence=equivalence, minimize=minimize
    )
    target["device"] = target_for(ansatz, target["device"], target["gateset"])
    ansatz = suited(ansatz, target["device"], target["gateset"], saved)
    if out is not None:
        check_format(target["device"], target["gateset"])
    try:
        with training.step_progress() as progress:
            solved = solve(
                ansatz.problem,
                circuit=ansatz,
                train=trains,
                settings=settings,
                start=angles,
                backend=backend,
                noise=model,
                train_ideal=train_ideal,
                final_shots=final_shots or (FINAL_SHOTS if protocol == "paper" else None),
                seed=seed,
                progress=progress,
                **compile_options(**target),
            )
    except Interrupted as stop:
        solved = stop.partial
    if saved and saved.training and angles and not trains:  # The angles keep their origin.
        caveats = [EXACT_TRAINING] * (EXACT_TRAINING in saved.notes)
        solved = replace(solved, training=saved.training, notes=(*solved.notes, *caveats))
    if saved and not solved.data:
        solved = with_data_warnings(replace(solved, data=saved.data))
    _present(replace(solved, command=command_line(context)), out, json)


def _present(result: "Result", out: Path | None, json: bool) -> None:
    from dgmvp_cirq.report.result_text import result_text

    file = out / FILES[0] if out else None
    if result.interrupted and (file is None or file.exists()):
        # Unfinished work replaces nothing.
        file, out = _unused_name(out or Path()), None
    # The files come first, so that a closed pipe cannot lose them. If they cannot be written, the
    # answer is still printed.
    try:
        if out:
            _write_run(result, out)
        elif file:
            result.save(file)
            note(f"wrote {file}")
    finally:
        if json:
            print_json(result.to_dict())
        else:
            show(*result_text(result))
    for text in result.notes:
        remark(text)
    if result.interrupted:
        note(
            "interrupted: the best angles so far are saved; to go on, run dgmvp solve --result "
            f"{shlex.quote(str(file))} with the same training and noise flags"
        )
        raise Exit(INTERRUPTED)


def _write_run(result: "Result", out: Path) -> None:
    contents = {FILES[0]: result.to_json()}
    try:
        from dgmvp_cirq.report.result_page import solve_report
        from transpile.export.formats import FORMATS

        if circuit := result.compiled:
            if circuit.default_format == "cirq":
                contents["circuit.qasm"] = circuit.qasm()
            contents["circuit" + FORMATS[circuit.default_format].suffix] = circuit.export()
        contents["report.html"] = solve_report(result)
    finally:  # The angles outlive a Ctrl-C during the second that the page takes to draw.
        deliver_run(out, contents, FILES)


def _unused_name(folder: Path) -> Path:
    names = (f"dgmvp-interrupted{f'-{n}' if n > 1 else ''}.json" for n in itertools.count(1))
    return next(folder / name for name in names if not (folder / name).exists())
