"""Amazon Braket, which hosts other vendors' machines."""

from transpile.registry import Vendor

VENDOR = Vendor("braket", file_format=(".qasm", "Braket's OpenQASM 3"))
