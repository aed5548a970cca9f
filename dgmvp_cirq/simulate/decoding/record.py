"""The file of counts that were paid for: one line of JSON for each circuit."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.files import MAX_JSON_BYTES

FORMAT = 1

Entry = dict[str, Any]


def circuit_name(bound: Any) -> str:
    """A hash of a compiled circuit with its angles."""
    return hashlib.sha256(bound.qasm().encode()).hexdigest()[:32]


def entry(
    circuit: str, parameters: dict[str, float], shots: int, counts: dict[str, int], sampler: str
) -> Entry:
    """`circuit` is a `circuit_name`, and the counts have c[0] first."""
    about = {"format": FORMAT, "circuit": circuit, "parameters": parameters, "shots": shots}
    return about | {"sampler": sampler, "bit_order": "cirq", "counts": counts}


def counts_of(result: Any, path: Path) -> tuple[dict[str, Any], list[str]]:
    """The sum of the runs of a result's circuit at its angles, and any doubts about it."""
    if not hasattr(result, "angles_for"):
        raise InputError(f"{path} holds runs at many angles; give the result whose angles you want")
    if not path.exists():
        raise InputError(f"cannot read {path}: there is no such file")
    ansatz, entries, notes = result.ansatz(), read(path), []
    angles = ansatz.parameters(result.angles_for(ansatz))
    runs = [run for run in entries if run.get("parameters") == angles]
    if not runs:
        raise InputError(f"none of the {len(entries):,} runs in {path} has the result's angles")
    # Preset angles are the same for every problem, so they do not tell circuits apart.
    name = result.compiled and circuit_name(result.compiled)
    if own := [run for run in runs if run["circuit"] == name]:
        runs = own
    elif (circuits := len({run["circuit"] for run in runs})) > 1:
        raise InputError(
            f"{path} has {circuits} circuits at the result's angles, and none is the result's; "
            "save the line of the one that you want as a .json file"
        )
    else:
        notes.append(
            "warning: the recorded circuit has the result's angles but other gates; it is from "
            "another problem, device or release"
        )
    if len(samplers := {str(run["sampler"]) for run in runs if "sampler" in run}) > 1:
        notes.append(f"warning: this adds up runs on {' and '.join(map(repr, sorted(samplers)))}")
    total: Counter[str] = sum((Counter(run["counts"]) for run in runs), Counter())
    return {"bit_order": "cirq", "counts": total}, notes


def append(path: Path, entries: Iterable[Entry]) -> None:
    """Each write starts a line of its own, in case a crash cut the last one short."""
    lines = "".join(f"{json.dumps(one)}\n" for one in entries).encode()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a+b") as stream:
            if stream.tell():
                stream.seek(-1, os.SEEK_END)
                lines = lines if stream.read(1) == b"\n" else b"\n" + lines
            stream.write(lines)
            stream.flush()
            os.fsync(stream.fileno())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def read(path: Path) -> list[Entry]:
    """The entries so far. A line that a crash cut short is passed over."""
    try:
        if not path.exists():
            return []
        if path.stat().st_size > MAX_JSON_BYTES:
            raise InputError(f"{path} is larger than the limit of {MAX_JSON_BYTES >> 20} MiB")
        lines = path.read_bytes().splitlines()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    entries, opening = [], b'{"format": '
    for number, line in enumerate(lines, 1):
        try:
            found = json.loads(line)
        except (ValueError, RecursionError):
            if opening.startswith(line[: len(opening)]):
                continue
            found = None
        if not _is_entry(found):
            raise InputError(
                f"line {number} of {path} is not a format {FORMAT} record of counts; name another "
                "file, or upgrade dgmvp-cirq if a newer release wrote it"
            )
        entries.append(found)
    return entries


def _is_entry(found: Any) -> bool:
    return (
        isinstance(found, dict)
        and found.get("format") == FORMAT
        and isinstance(found.get("circuit"), str)
        and isinstance(found.get("shots"), int)
        and isinstance(counts := found.get("counts"), dict)
        and len(set(map(len, counts))) == 1
        and all(key and not key.strip("01") for key in counts)
        and all(type(count) is int and 0 < count <= 10**9 for count in counts.values())
    )
