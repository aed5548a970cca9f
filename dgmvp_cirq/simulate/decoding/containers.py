"""Finding the shots in whatever an SDK returned, or was saved from it.

Each vendor reads its own results. Here are the plain mappings and lists that anyone might write.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from dgmvp_cirq.errors import InputError
from transpile.errors import TranspileError
from transpile.registry import bit_orders, parts
from transpile.shots import Finder, Saved, only, refusing_damage

_TABLES = ("counts", "measurements", "results", "data", "c")
_MAX_NESTING = 12


def find_outcomes(data: Any) -> Saved:
    try:
        return _find(data, 0)
    except TranspileError as error:
        raise InputError(str(error)) from None


def _find(data: Any, level: int) -> Saved:
    if level > _MAX_NESTING:
        raise TranspileError("found no counts; save a mapping from bit strings to counts")
    if isinstance(data, Saved):
        return data
    data = data.tolist() if isinstance(data, np.ndarray) else data
    found = _read(data, partial(_find, level=level + 1))
    if not isinstance(data, Mapping):
        return found
    if isinstance(stated := data.get("bit_order"), str) and stated in bit_orders():
        found = found._replace(order=found.order or stated)
    return found._replace(shots=found.shots or data.get("shots"))


def _read(data: Any, find: Finder) -> Saved:
    for reader in parts("results").values():
        with refusing_damage(reader.READS):
            if (found := reader.read(data, find)) is not None:
                return found
    if isinstance(data, Mapping):
        return _from_mapping(data, find)
    if isinstance(data, str | bytes) or not isinstance(data, Sequence):
        if callable(getattr(data, "result", None)):
            raise TranspileError(f"{data!r:.40} is a job; pass job.result()")
        raise TranspileError(f"{data!r:.40} holds no shots; {_expected()}")
    if data and all(map(_holds_shots, data)):
        return find(only(data))
    return Saved([(shot, 1) for shot in data])


def _holds_shots(part: Any) -> bool:
    if isinstance(part, list | tuple):  # A batch is a list of lists of results.
        return len(part) > 0 and (isinstance(part[0], Mapping) or hasattr(part[0], "records"))
    return not isinstance(part, str | int | float | np.generic | np.ndarray | None)


def _from_mapping(data: Mapping[Any, Any], find: Finder) -> Saved:
    name = next((name for name in _TABLES if data.get(name) is not None), None)
    if name is not None:
        return find(data[name])
    if any(isinstance(value, Mapping | list) for value in data.values()):
        raise TranspileError(
            f"{next(iter(data))!r:.60} is not an outcome, and no known result has the keys "
            f"{list(data)!r:.120}; {_expected()}"
        )
    return Saved(list(data.items()))


def _expected() -> str:
    known = "; ".join(reader.READS for reader in parts("results").values())
    return f"expected a mapping from bit strings to counts, a list of shots, or one of: {known}"
