"""Matching bits that are listed by device qubit to the circuit's logical qubits."""

import json
from collections.abc import Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.files import MAX_JSON_BYTES
from transpile.export.qasm_text import measured_qubits
from transpile.shots import Saved

_REMEDY = "give `layout` with the circuit file that ran, or with its final_layout"


def as_layout(given: Any) -> tuple[int, ...]:
    """From a list of qubits, a compiled circuit, an OpenQASM file or `compile --json`'s output."""
    if isinstance(given, str | Path):
        given = _read_layout(Path(given))
    try:
        qubits = tuple(getattr(given, "final_layout", given))
    except TypeError:
        qubits = ()
    if not qubits or not all(isinstance(qubit, Integral) for qubit in qubits):
        raise InputError(f"a layout is a list of qubit numbers, not {given!r:.60}")
    return tuple(map(int, qubits))


def _read_layout(path: Path) -> Any:
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_JSON_BYTES)
        text = data.decode(json.detect_encoding(data))
        # Braket's SDK renames the register when it writes a circuit out again.
        return (
            measured_qubits(text) or measured_qubits(text, "b") or json.loads(text)["final_layout"]
        )
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (KeyError, RecursionError, TypeError, ValueError):
        raise InputError(
            f"{path} holds no layout; give the OpenQASM file that ran, or qubits such as 3,0,1"
        ) from None


def choose_layout(
    saved: Saved, given: tuple[int, ...] | None, stored: tuple[int, ...] | None, count: int
) -> tuple[tuple[int, ...], list[str]]:
    """The program's own layout, else the user's, else the result's if nothing speaks against it."""
    listed = saved.qubits
    if not isinstance(listed, list | tuple) or not all(isinstance(q, Integral) for q in listed):
        raise InputError(f"the measured qubits must be a list of numbers, not {listed!r:.60}")
    if saved.layout and given and saved.layout != given:
        raise InputError(
            f"the program in this result ends on the qubits {list(saved.layout)}, not on "
            f"{list(given)}; drop `layout`"
        )
    layout = saved.layout or given or stored
    if layout is None or len(set(layout)) != count or len(layout) != count:
        raise InputError(f"the bits are listed by device qubit; {_REMEDY} of {count} qubits")
    if missing := [qubit for qubit in layout if qubit not in listed]:
        raise InputError(
            f"the circuit ends on qubit {missing[0]}, which is not among the measured qubits; "
            + _REMEDY
        )
    notes = [f"bits are matched to measured qubits by the final layout {list(layout)}"]
    if saved.layout or given or saved.likely_layout == layout:
        return layout, notes
    return layout, notes + _stored_layout_doubts(listed, layout)


def _stored_layout_doubts(listed: Sequence[int], layout: tuple[int, ...]) -> list[str]:
    """Braket lists qubits as the program measures them, or sorted, which shows no layout."""
    if list(listed) == sorted(listed):
        return [
            "warning: these counts do not show which circuit ran, so the result's layout is "
            f"assumed; if you compiled again, {_REMEDY}"
        ]
    if tuple(listed) != layout:
        raise InputError(
            f"the qubits were measured in the order {list(listed)}, and the result's circuit "
            f"measures {list(layout)}, so another circuit seems to have run; {_REMEDY}"
        )
    return []
