"""Checks on output paths, made before the work whose results would be lost."""

import os
from collections.abc import Iterable
from pathlib import Path

from dgmvp_cirq.cli.output import note
from dgmvp_cirq.errors import InputError
from dgmvp_cirq.files import write_atomically

STANDARD_OUTPUT = Path("-")


def check_destinations(
    outputs: Iterable[Path | None], inputs: Iterable[Path | str | None] = (), json: bool = False
) -> bool:
    """Refuse paths that cannot be written or would replace something needed.

    Returns whether one of them is `-`, standard output.
    """
    paths = [path for path in outputs if path is not None]
    if paths.count(STANDARD_OUTPUT) + json > 1:
        raise InputError("standard output (- or --json) can take only one format; name a file")
    taken = {os.path.realpath(path): "an input" for path in inputs if path and os.path.exists(path)}
    for path in paths:
        if path == STANDARD_OUTPUT:
            continue
        real = os.path.realpath(path)
        if real in taken:
            raise InputError(f"cannot write {path}: it is also {taken[real]}; choose another name")
        taken[real] = "another output"
        if os.path.isdir(path):
            raise InputError(f"cannot write {path}: it is a folder; name a file")
        if os.path.exists(path) and not os.path.isfile(path):
            continue  # A pipe or device is written in place.
        folder = next(parent for parent in Path(real).parents if os.path.exists(parent))
        if not os.path.isdir(folder) or not os.access(folder, os.W_OK | os.X_OK):
            raise InputError(f"cannot write {path}: {folder} is not a writable folder")
    return STANDARD_OUTPUT in paths


def deliver(path: Path, content: str) -> None:
    if path == STANDARD_OUTPUT:
        print(content, end="")
    else:
        write_atomically(path, content)
        note(f"wrote {path}")
