"""From the target flags to a device and a compiled circuit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from dgmvp_cirq.cli.output import note
from dgmvp_cirq.errors import InputError

if TYPE_CHECKING:
    from dgmvp_cirq.ansatz import BaseAnsatz
    from dgmvp_cirq.solving.result import Result
    from transpile import CompiledCircuit, Device

Synthesis = Annotated[
    str | None,
    Option(help="fused, or drawn for the paper's circuit, routed.  [default: fused]"),
]
SavedSeed = Annotated[
    int | None,
    Option(
        min=0,
        max=2**32 - 1,
        metavar="N",
        help="Seeds all that is random.  [default: the result's, or 0]",
    ),
]


def compile_options(**flags: Any) -> dict[str, Any]:
    """The flags that were given, as keyword arguments of `Ansatz.compile`."""
    return {name: value for name, value in flags.items() if value is not None}


def load_target(spec: Any, qubits: int | None, gateset: str | None = None) -> Device:
    """The device of `--device`, with notes on what loading it changed."""
    from transpile import load_device

    device = load_device("all-to-all" if spec is None else spec, qubits)
    for text in device.caveats(gateset):
        note(f"note: {text}")
    return device


def target_for(ansatz: BaseAnsatz, spec: Any, gateset: str | None = None) -> Device:
    """`load_target`, with advice if the circuit does not fit."""
    from dgmvp_cirq.solving.outline import fitting_device

    return load_target(
        fitting_device(ansatz, "all-to-all" if spec is None else spec), None, gateset
    )


def check_format(device: Device, gateset: str | None) -> None:
    """Refuses, before any training, a gate set that the device's file format cannot hold."""
    from transpile.export.vendor_gates import VENDOR_FORMATS, require_own_gateset

    if device.file_format in VENDOR_FORMATS:
        require_own_gateset(device, gateset or device.gateset)


def compile_ansatz(
    ansatz: BaseAnsatz, saved: Result | None, device: Any, **flags: Any
) -> tuple[BaseAnsatz, CompiledCircuit]:
    """The ansatz for `--device` and its symbolic circuit; a flag is None if it was not given."""
    from dgmvp_cirq.solving.outline import suited

    target = target_for(ansatz, device, flags.get("gateset"))
    fitted = suited(ansatz, target, flags.get("gateset"), saved)
    if saved is None:
        ansatz = fitted
    elif fitted is not ansatz:
        note(
            "note: this is the result's own circuit; dgmvp solve with this --result and --device "
            "lays it out for the device, usually with fewer errors"
        )
    return ansatz, ansatz.compile(target, **compile_options(**flags))


def saved_target(result: Result | None, device: Any, **flags: Any) -> dict[str, Any]:
    """`device` and the compile flags, with what the result was compiled for filling the gaps.

    The saved gate set belongs to the saved device, so another `--device` does not inherit it.
    Nor does it inherit the goal `gates`, as its own default may be `error`.
    """
    from dgmvp_cirq.solving.outline import is_target
    from transpile import TranspileError, load_device

    saved = result.compilation if result else None
    if saved is None:
        return {"device": device, **flags}
    kept: dict[str, Any] = {"equivalence": saved.equivalence}
    named = device if isinstance(device, list) else [device]
    is_same = device is None or all(is_target(saved, load_device(one, 1)) for one in named)
    if is_same:
        kept["gateset"] = saved.gateset
    if is_same or saved.minimize != "gates":
        kept["minimize"] = saved.minimize
    if device is None:
        device = saved.device_file or saved.device
        try:
            load_device(device, 1)
        except TranspileError as error:
            raise InputError(
                f"the result's device cannot be loaded, so name one with --device: {error}"
            ) from None
    return {"device": device, **flags} | kept | compile_options(**flags)
