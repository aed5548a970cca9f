"""Quantinuum's ion traps."""

import math

from transpile.registry import BitOrder, Vendor

VENDOR = Vendor(
    "quantinuum",
    machines=("quantinuum:h1", "quantinuum:h2", "quantinuum:helios"),
    hardware={
        "vendor": "quantinuum",
        "file_format": "quantinuum",
        "gateset": "rzz",
        "one_qubit_gates": ("prx", "rz"),
        # Any angle is accepted, but the gate's error grows with it.
        "angle_range": (-math.pi / 2, math.pi / 2),
        "trapped_ions": True,
    },
    file_format=(".qasm", "Quantinuum's OpenQASM 2"),
    bit_orders={
        "pytket": BitOrder(first=True),
        "quantinuum": BitOrder(first=False),
        "helios": BitOrder(first=True, keys="bits", machines=("quantinuum:helios",)),
    },
    retired=("quantinuum:h1",),
)
