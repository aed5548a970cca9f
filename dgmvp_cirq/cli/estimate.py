"""`dgmvp estimate`: resources over sizes, devices and gate sets."""

import json as jsonlib
import re
from dataclasses import replace
from os.path import isfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Context, Option

from dgmvp_cirq.cli import options
from dgmvp_cirq.cli.command_line import command_line
from dgmvp_cirq.cli.destinations import check_destinations, deliver_together
from dgmvp_cirq.cli.output import note, print_json, progress_bar, show
from dgmvp_cirq.cli.target_options import SavedSeed, compile_options, saved_target
from dgmvp_cirq.errors import InputError

if TYPE_CHECKING:
    from dgmvp_cirq.estimation import Estimate


def _sweep(flag: str, text: str) -> Any:
    return Option(flag, metavar="LIST", help=text, show_default=False)


def _assumed(flag: str, metavar: str, what: str) -> Any:
    return Option(flag, metavar=metavar, help=f"Assume this {what}.  [default: the device's]")


def _file(what: str) -> Any:
    return Option(metavar="FILE", help=f"Write {what} here; - prints it.")


Listed = list[str] | None


def command(
    context: Context,
    n: Annotated[Listed, _sweep("--n", "Numbers of assets: 4,8 or 4-8.  [default: 4,8]")] = None,
    bits: Annotated[Listed, _sweep("--bits", "Bits for each asset.  [default: 3]")] = None,
    layers: Annotated[Listed, _sweep("--layers", "Numbers of layers.  [default: 3]")] = None,
    reach: Annotated[Listed, _sweep("--reach", "Mixer reaches.  [default: 1]")] = None,
    device: Annotated[
        Listed, _sweep("--device", "Names from `dgmvp devices`, or files.  [default: all-to-all]")
    ] = None,
    gateset: Annotated[Listed, _sweep("--gateset", "Gate sets.  [default: the device's]")] = None,
    initial: Annotated[
        str | None,
        Option(metavar="STATE", help="max-bias, equal, random, or lots.  [default: max-bias]"),
    ] = None,
    result: Annotated[
        Path | None,
        Option(metavar="FILE", help="A result.json: its circuit, with shots and device time."),
    ] = None,
    equivalence: options.Equivalence = None,
    minimize: options.Minimize = None,
    drawn: Annotated[bool, Option(help="Compile the paper's drawn circuit beside ours.")] = True,
    target: Annotated[
        float, Option(metavar="P", help="The chance of an error-free shot to aim at.")
    ] = 0.5,
    precision: Annotated[
        float, Option(metavar="E", help="Total synthesis error, for the T count.")
    ] = 1e-3,
    shot_delay: Annotated[
        float | None, Option(metavar="US", help="Time between shots, in µs.  [default: 0]")
    ] = None,
    two_qubit_error: Annotated[
        float | None, _assumed("--two-qubit-error", "E", "two-qubit infidelity")
    ] = None,
    one_qubit_error: Annotated[
        float | None, _assumed("--one-qubit-error", "E", "one-qubit infidelity")
    ] = None,
    readout_error: Annotated[
        float | None, _assumed("--readout-error", "E", "readout error")
    ] = None,
    t1: Annotated[float | None, _assumed("--t1", "US", "T1, in µs")] = None,
    t2: Annotated[float | None, _assumed("--t2", "US", "T2, in µs")] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write estimate.json, .csv, .md and .html here.")
    ] = None,
    csv: Annotated[Path | None, _file("CSV")] = None,
    markdown: Annotated[Path | None, _file("Markdown")] = None,
    html: Annotated[Path | None, _file("the page")] = None,
    seed: SavedSeed = None,
    json: options.Json = False,
) -> None:
    """Estimate resources over sizes, devices and gate sets, by compiling. Needs no data."""
    sizes = {"n": n, "bits": bits, "layers": layers, "reach": reach}
    fixed = [f"--{name}" for name, value in (sizes | {"initial": initial}).items() if value]
    if result and fixed:
        raise InputError(f"--result restores the problem and ansatz; leave out {', '.join(fixed)}")
    if shot_delay is not None and not result:
        raise InputError("--shot-delay has no effect without --result, which gives the shots")
    swept: dict[str, Any] = {
        name: number_list(name, texts) for name, texts in sizes.items() if texts
    }
    files = [
        (path, kind) for kind, path in (("csv", csv), ("md", markdown), ("html", html)) if path
    ]
    files += [(out / f"estimate.{kind}", kind) for kind in ("json", "csv", "md", "html") if out]
    devices, gatesets = _names(device), _names(gateset)
    printed = check_destinations([path for path, _ in files], [result, *devices], json)

    from dgmvp_cirq.estimation import estimate
    from dgmvp_cirq.solving import Result

    saved = Result.load(result) if result else None
    chosen = saved_target(
        saved, devices or None, gateset=gatesets or None, equivalence=equivalence, minimize=minimize
    )
    with progress_bar("Compiling") as progress:
        report = estimate(
            **swept,
            **compile_options(
                devices=chosen.pop("device"), gatesets=chosen.pop("gateset"), **chosen
            ),
            result=saved,
            initial=initial,
            drawn=drawn,
            target=target,
            precision=precision,
            shot_delay_us=shot_delay or 0.0,
            two_qubit_error=two_qubit_error,
            one_qubit_error=one_qubit_error,
            readout_error=readout_error,
            t1_us=t1,
            t2_us=t2,
            seed=(saved.seed if saved else 0) if seed is None else seed,
            progress=progress,
        )
    command = command_line(context, leave_out=("out", "csv", "markdown", "html", "json"))
    report = replace(report, command=command)
    for text in report.notes:
        note(f"note: {text}")
    if json:
        print_json(report.to_dict())
    elif not printed:
        _show(report)
    writers = {
        "json": lambda: jsonlib.dumps(report.to_dict(), indent=2) + "\n",
        "csv": report.to_csv,
        "md": report.to_markdown,
        "html": report.to_html,
    }
    deliver_together({path: writers[kind]() for path, kind in files})


def number_list(name: str, texts: list[str]) -> list[int]:
    numbers: list[int] = []
    for part in ",".join(texts).split(","):
        match = re.fullmatch(r"\s*([0-9]{1,9})(?:-([0-9]{1,9}))?\s*", part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not 0 < len(span) <= 1000:
            raise InputError(
                f"--{name} takes whole numbers and rising ranges of up to 1,000, as in 2,4-8; "
                f"got {part!r}"
            )
        numbers += span
    return numbers


def _names(texts: Listed) -> list[str]:
    """Repeated flags and commas both make a list; a file's name may hold a comma."""
    return [
        name.strip()
        for text in texts or ()
        for name in ([text] if text.lower().endswith(".json") and isfile(text) else text.split(","))
    ]


def _show(report: "Estimate") -> None:
    from rich.constrain import Constrain
    from rich.text import Text

    from dgmvp_cirq.report import estimate_text as text
    from dgmvp_cirq.report.tables import rich_table
    from transpile.text import printable

    show(Constrain(Text(printable(text.scope(report))), 100))
    for topic, table in text.tables(report).items():
        remarks = text.misfits(report) if topic == "size" else []
        caption = Constrain(Text(printable(table.caption), "dim"), 100)
        show("", Text(table.title, "bold"), rich_table(table), *remarks, caption)
