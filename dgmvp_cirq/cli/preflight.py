"""Mistakes that can be named before any slow import: missing files and misspelt names."""

import os
from collections.abc import Mapping
from typing import Any

from dgmvp_cirq.errors import InputError


def check_quickly(given: Mapping[str, Any]) -> None:
    """`given` holds a command's arguments by name."""
    missing = [str(path) for path in given.get("files") or () if not os.path.lexists(path)]
    stray = [word for word in missing if os.sep not in word and not _has_file_ending(word)]
    if stray and given.get("assets"):
        joined = ",".join(part.strip(",") for part in (given["assets"], *stray))
        raise InputError(
            f"there is no file {stray[0]}; to name several assets, use commas and no spaces: "
            f"--assets {joined}"
        )
    for name in ("result", "counts", "expected_returns"):
        if given.get(name) and not os.path.lexists(given[name]):
            raise InputError(f"cannot read {given[name]}: No such file or directory")


def _has_file_ending(word: str) -> bool:
    """A ticker may have a dot too, as BRK.B and SAP.DE do, but then in capitals."""
    ending = os.path.splitext(word)[1]
    return len(ending) > 2 and (ending.islower() or ending in (".CSV", ".TXT", ".XLSX"))
