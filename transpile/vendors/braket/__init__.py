"""Amazon Braket, which hosts other vendors' machines."""

from transpile.registry import BitOrder, Vendor

VENDOR = Vendor(
    "braket",
    file_format=(".qasm", "Braket's OpenQASM 3"),
    bit_orders={"braket": BitOrder(first=True, keys="bits", by_qubit=True)},
)
