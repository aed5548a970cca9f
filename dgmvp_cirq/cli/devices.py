"""`dgmvp devices`: list the targets, or describe one."""

from typing import Annotated, Any

from typer import Argument

from dgmvp_cirq.cli.options import Json
from dgmvp_cirq.cli.output import print_json, show

FORMAT = 1

_SHAPES = {
    "all-to-all": "every pair coupled",
    "line": "a chain",
    "ring": "a closed chain",
    "grid": "the smallest near-square lattice that fits",
    "grid:RxC": "R rows of C qubits, numbered row by row",
    "heavy-hex": "IBM Heron's 156-qubit graph, grown if needed",
}
_EXAMPLE_QUBITS = 16


def command(
    name: Annotated[
        str | None, Argument(metavar="DEVICE", help="Describe this device or JSON file.")
    ] = None,
    json: Json = False,
) -> None:
    """List the devices that --device takes, or describe one."""
    if name is not None:
        _describe(name, json)
        return

    from dgmvp_cirq.report.tables import Table, rich_table
    from transpile import TranspileError, load_device
    from transpile.devices import NAMED_DEVICES, ibm
    from transpile.gatesets import GATESETS

    listed: list[dict[str, Any]] = [
        {"name": shape, "description": text, "qubits": None, "gateset": "cx"}
        for shape, text in _SHAPES.items()
    ]
    listed += [load_device(machine).to_dict() for machine in NAMED_DEVICES]
    try:
        snapshots = sorted(ibm.snapshots())
        on_ibm = f"ibm:NAME is a calibration snapshot, read offline: {', '.join(snapshots)}."
    except TranspileError as error:
        snapshots, on_ibm = [], f"ibm:NAME: {error}"
    if json:
        names = [f"ibm:{short}" for short in snapshots]
        print_json({"format": FORMAT, "devices": listed, "ibm": names, "gatesets": list(GATESETS)})
        return
    rows = [[d["name"], d["description"], d["gateset"], str(d["qubits"] or "any")] for d in listed]
    rows[list(_SHAPES).index("grid:RxC")][-1] = "R·C"
    show(
        rich_table(Table(["device", "what it is", "gate set", "qubits"], rows, text_columns=3)),
        on_ibm,
        "",
        'FILE.json is your own device; the least it needs is {"edges": [[0, 1], [1, 2]]}.',
        "It may also be the properties of a device on Amazon Braket.",
        f"Gate sets: {', '.join(GATESETS)}.",
        "`dgmvp devices DEVICE` shows one device's calibration.",
    )


def _describe(name: str, json: bool) -> None:
    from dgmvp_cirq.report.tables import rich_facts
    from transpile import load_device
    from transpile.display.facts import device_facts

    sizeless = name.strip().lower() in _SHAPES.keys() - {"heavy-hex"}
    device = load_device(name, _EXAMPLE_QUBITS if sizeless else None)
    if json:
        print_json({"format": FORMAT, **device.to_dict(), "edges": sorted(device.graph.edges)})
        return
    facts = device_facts(device)
    if sizeless:
        facts.append(("note", f"it takes the circuit's size; shown for {_EXAMPLE_QUBITS} qubits"))
    show(rich_facts(facts))
