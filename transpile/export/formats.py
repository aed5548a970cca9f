"""The file formats by name."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from transpile.export.braket import to_braket
from transpile.export.cirq_circuit import to_cirq_json
from transpile.export.ionq import to_ionq
from transpile.export.qasm import to_qasm
from transpile.export.quantinuum import to_quantinuum
from transpile.names import check_options
from transpile.native_circuit import NativeCircuit


class FileFormat(NamedTuple):
    write: Callable[[NativeCircuit], str]
    suffix: str
    description: str


FORMATS = {
    "qasm2": FileFormat(partial(to_qasm, version=2), ".qasm", "OpenQASM 2"),
    "qasm3": FileFormat(partial(to_qasm, version=3), ".qasm", "OpenQASM 3"),
    "cirq": FileFormat(to_cirq_json, ".json", "Cirq JSON"),
    "quantinuum": FileFormat(to_quantinuum, ".qasm", "Quantinuum's OpenQASM 2"),
    "ionq": FileFormat(to_ionq, ".json", "IonQ's job JSON"),
    "braket": FileFormat(to_braket, ".qasm", "Braket's OpenQASM 3"),
}


def get_format(name: str) -> FileFormat:
    check_options(format=name)
    return FORMATS[name]
