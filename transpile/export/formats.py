"""The file formats by name."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from transpile.export.cirq_circuit import to_cirq_json
from transpile.export.qasm import to_qasm
from transpile.names import check_options
from transpile.native_circuit import NativeCircuit
from transpile.registry import vendors


class FileFormat(NamedTuple):
    write: Callable[[NativeCircuit], str]
    suffix: str
    description: str


FORMATS = {
    "qasm2": FileFormat(partial(to_qasm, version=2), ".qasm", "OpenQASM 2"),
    "qasm3": FileFormat(partial(to_qasm, version=3), ".qasm", "OpenQASM 3"),
    "cirq": FileFormat(to_cirq_json, ".json", "Cirq JSON"),
    **{
        vendor.name: FileFormat(vendor.part("export").write, *vendor.file_format)
        for vendor in vendors()
        if vendor.file_format
    },
}


def get_format(name: str) -> FileFormat:
    check_options(format=name)
    return FORMATS[name]
