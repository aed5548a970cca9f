"""Trapped-ion machines: every pair is coupled, and one figure stands for all qubits."""

import math
from dataclasses import replace
from functools import cache
from typing import Any

from transpile.devices.model import Device
from transpile.devices.shapes import all_to_all
from transpile.gatesets import pulses

IONQ: dict[str, Any] = {
    "vendor": "ionq",
    "file_format": "ionq",
    "one_qubit_gates": pulses.GPI,
    "angle_range": (0.0, math.pi / 2),
    "trapped_ions": True,
    "serial": True,
}
_QUANTINUUM: dict[str, Any] = {
    "vendor": "quantinuum",
    "file_format": "quantinuum",
    "gateset": "rzz",
    "one_qubit_gates": pulses.PRX_RZ,
    # Any angle is accepted, but the gate's error grows with it.
    "angle_range": (-math.pi / 2, math.pi / 2),
    "trapped_ions": True,
}
_MACHINES: dict[str, dict[str, Any]] = {
    "quantinuum:h1": _QUANTINUUM
    | {
        "description": "Quantinuum H1-1",
        "source": "pytket-quantinuum 0.59.3, measured 2025-05-02",
        "qubits": 20,
        "two_qubit_error": 9.73e-4,
        "one_qubit_error": 1.8e-5,
        "readout_flips": (1.22e-3, 3.43e-3),
        "memory_error": 2.22e-4,
    },
    "quantinuum:h2": _QUANTINUUM
    | {
        "description": "Quantinuum H2-1",
        "source": "pytket-quantinuum 0.59.3, measured 2025-04-30",
        "qubits": 56,
        "two_qubit_error": 1.05e-3,
        "one_qubit_error": 1.89e-5,
        "readout_flips": (6.0e-4, 1.39e-3),
        "memory_error": 2.03e-4,
    },
    "quantinuum:helios": _QUANTINUUM
    | {
        "description": "Quantinuum Helios",
        "source": "arXiv:2511.05465, section III B, 2025-11",
        "qubits": 98,
        "two_qubit_error": 7.9e-4,
        "one_qubit_error": 2.5e-5,
        "readout_flips": (8e-4, 1.6e-4),
        # The linear term. The paper also fits a quadratic one, which is left out.
        "memory_error": 5e-4,
    },
    "ionq:aria": IONQ
    | {
        "description": "IonQ Aria 1",
        "source": "mqt-bench 2.3.0, which gives no date",
        "gateset": "ms",
        "qubits": 25,
        "two_qubit_error": 1.28e-2,
        "one_qubit_error": 2e-4,
        "readout_error": 6.3e-3,
        "one_qubit_ns": 135e3,
        "two_qubit_ns": 600e3,
        "readout_ns": 300e3,
    },
    "ionq:forte": IONQ
    | {
        "description": "IonQ Forte Enterprise",
        "source": "Amazon Braket's device properties, 2026-05-03",
        "gateset": "rzz",
        "qubits": 36,
        "two_qubit_error": 7.5e-3,
        "one_qubit_error": 1e-4,
        "readout_error": 4.5e-3,
        "one_qubit_ns": 63e3,
        "two_qubit_ns": 650e3,
        "readout_ns": 250e3,
        "t1_us": 188e6,
        "t2_us": 0.95e6,
    },
}


@cache
def load_ions(name: str) -> Device:
    fields = dict(_MACHINES[name])
    shape = all_to_all(fields.pop("qubits"))
    if "readout_flips" in fields:
        fields["readout_error"] = sum(fields["readout_flips"]) / 2
    for key, value in fields.items():
        if key.endswith(("_error", "_ns", "_us", "_flips")):
            parts = shape.graph.edges if key.startswith("two_qubit") else shape.graph
            fields[key] = dict.fromkeys(parts, value)
    return replace(shape, name=name, native_gatesets=(fields["gateset"],), **fields)
