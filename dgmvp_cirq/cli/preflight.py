"""Mistakes that can be named before any slow import: missing files and misspelt names."""

import difflib
import os
import re
from collections.abc import Mapping
from typing import Any

from dgmvp_cirq.errors import InputError

# The modules that own these names take seconds to import. A test keeps the two in step.
CHOICES = {
    "objective": ("objective", "gibbs cvar mean"),
    "optimizer": ("optimizer", "gradient evolution dual-annealing cobyla"),
    "schedule": ("schedule", "fixed frozen unfrozen"),
    "backend": ("back end", "auto qsim subspace"),
    "noise": ("noise model", "none thermal depolarizing device"),
    "equivalence": ("equivalence", "measured feasible unitary"),
    "minimize": ("minimize", "gates depth error"),
    "synthesis": ("synthesis", "fused drawn"),
}
_VENDORS_OWN_SPELLING = re.compile(r"(ibm|ionq|iqm|quantinuum)[-_ ]([a-z]+|h[0-9])")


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
    for name, (label, listed) in CHOICES.items():
        value, choices = given.get(name), listed.split()
        if value is not None and value not in choices:
            near = difflib.get_close_matches(value.lower(), choices, 1)
            hint = f" (did you mean {near[0]}?)" if near else ""
            raise InputError(f"unknown {label} {value!r}{hint}; use {', '.join(choices)}")
    device = str(given.get("device"))
    slip = _VENDORS_OWN_SPELLING.fullmatch(device.lower())
    if slip and not os.path.lexists(device):
        raise InputError(
            f"unknown device {device!r} (did you mean {slip[1]}:{slip[2]}?); "
            "`dgmvp devices` lists them"
        )


def _has_file_ending(word: str) -> bool:
    """A ticker may have a dot too, as BRK.B and SAP.DE do, but then in capitals."""
    ending = os.path.splitext(word)[1]
    return len(ending) > 2 and (ending.islower() or ending in (".CSV", ".TXT", ".XLSX"))
