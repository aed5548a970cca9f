"""From the target flags to a device and a compiled circuit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from dgmvp_cirq.cli.output import note

if TYPE_CHECKING:
    from dgmvp_cirq.ansatz import Ansatz
    from transpile import CompiledCircuit, Device

Synthesis = Annotated[
    str | None,
    Option(help="fused, or drawn for the paper's circuit, routed.  [default: fused]"),
]


def compile_options(**flags: Any) -> dict[str, Any]:
    """The flags that were given, as keyword arguments of `Ansatz.compile`."""
    return {name: value for name, value in flags.items() if value is not None}


def load_target(spec: str | None, qubits: int | None, gateset: str | None = None) -> Device:
    """The device of `--device`, with notes on what loading it changed."""
    from transpile import load_device

    device = load_device("all-to-all" if spec is None else spec, qubits)
    for text in device.caveats(gateset):
        note(f"note: {text}")
    return device


def compile_ansatz(ansatz: Ansatz, device: str | None, **flags: Any) -> CompiledCircuit:
    """The symbolic circuit for `--device` and the compile flags, each None if not given."""
    target = load_target(device, ansatz.problem.num_qubits, flags.get("gateset"))
    return ansatz.compile(target, **compile_options(**flags))
