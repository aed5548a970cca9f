"""`dgmvp devices`: list the targets, or describe one."""

from typing import Annotated, Any

from typer import Argument

from dgmvp_cirq.cli.options import Json
from dgmvp_cirq.cli.output import print_json, show
from transpile.device_names import NAMED_DEVICES, SHAPE_NAMES, needs_extra, snapshots
from transpile.registry import get_vendor, vendors

FORMAT = 1

_EXAMPLE_QUBITS = 16


def command(
    name: Annotated[
        str | None, Argument(metavar="DEVICE", help="Describe this device or file.")
    ] = None,
    json: Json = False,
) -> None:
    """List the devices that --device takes, or describe one."""
    if name is not None:
        _describe(name, json)
        return

    from dgmvp_cirq.report.tables import Table, rich_table
    from transpile import load_device
    from transpile.gatesets import GATESETS

    listed: list[dict[str, Any]] = [
        {"name": shape, "description": text, "qubits": None, "gateset": "cx"}
        for shape, text in SHAPE_NAMES.items()
    ]
    listed += [load_device(machine).to_dict() for machine in NAMED_DEVICES]
    if json:
        names = {v: [f"{v}:{short}" for short in known] for v, known in snapshots().items()}
        names["retired"] = [machine for vendor in vendors() for machine in vendor.retired]
        print_json({"format": FORMAT, "devices": listed, **names, "gatesets": list(GATESETS)})
        return
    rows = [[d["name"], d["description"], d["gateset"], str(d["qubits"] or "any")] for d in listed]
    for row, device in zip(rows, listed, strict=True):
        if device.get("retired"):
            row[1] += " (retired)"
    rows[list(SHAPE_NAMES).index("grid:RxC")][-1] = "R·C"
    show(
        rich_table(Table(["device", "what it is", "gate set", "qubits"], rows, text_columns=3)),
        *(_snapshot_line(vendor, known) for vendor, known in snapshots().items()),
        "",
        'FILE.json is your own device; the least it needs is {"edges": [[0, 1], [1, 2]]}.',
        "It may also be IBM's calibration CSV or properties, or a Braket device's properties.",
        f"Gate sets: {', '.join(GATESETS)}.",
        "`dgmvp devices DEVICE` shows one device's calibration.",
    )


def _snapshot_line(vendor: str, known: list[str]) -> str:
    if not known:
        return needs_extra(vendor)
    retired = [short for short in known if f"{vendor}:{short}" in get_vendor(vendor).retired]
    others = ", ".join(short for short in known if short not in retired)
    return (
        f"{vendor}:NAME is a calibration snapshot, read offline: {others}; "
        f"or of a retired machine: {', '.join(retired)}."
    )


def _describe(name: str, json: bool) -> None:
    from dgmvp_cirq.report.tables import rich_facts
    from transpile import load_device
    from transpile.display.facts import device_facts

    sizeless = name.strip().lower() in SHAPE_NAMES.keys() - {"heavy-hex"}
    device = load_device(name, _EXAMPLE_QUBITS if sizeless else None)
    if json:
        print_json({"format": FORMAT, **device.to_dict(), "edges": sorted(device.graph.edges)})
        return
    facts = device_facts(device)
    if sizeless:
        facts.append(("note", f"it takes the circuit's size; shown for {_EXAMPLE_QUBITS} qubits"))
    show(rich_facts(facts))
