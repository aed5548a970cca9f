"""Invented devices in the schema of Amazon Braket's device properties."""


def header(name, version="1"):
    return {"braketSchemaHeader": {"name": f"braket.device_schema.{name}", "version": version}}


def capabilities(vendor, gates, count, connectivity, **parts):
    service = {"executionWindows": [], "shotsRange": [1, 20000], "updatedAt": "2025-01-02T03:04:05"}
    action = {
        "version": ["1"],
        "actionType": "braket.ir.openqasm.program",
        "supportedOperations": gates,
        "supportedResultTypes": [{"name": "Probability", "minShots": 1, "maxShots": 20000}],
    }
    paradigm = {"connectivity": connectivity, "qubitCount": count, "nativeGateSet": gates}
    return header(f"{vendor}.{vendor}_device_capabilities") | {
        "service": header("device_service_properties") | service,
        "action": {action["actionType"]: action},
        "deviceParameters": {},
        "paradigm": header("gate_model_qpu_paradigm_properties") | paradigm,
        **parts,
    }


def fidelity(kind, value):
    return {"fidelityType": {"name": kind}, "fidelity": value}


def qubit(number):
    return {
        "T1": {"value": (40 + number) * 1e-6, "unit": "S"},
        "T2": {"value": 30e-6, "unit": "S"},
        "oneQubitFidelity": [
            fidelity("SIMULTANEOUS_RANDOMIZED_BENCHMARKING", 0.999),
            fidelity("READOUT_ERROR_0_TO_1", 0.01),
            fidelity("READOUT_ERROR_1_TO_0", 0.03),
            fidelity("READOUT", 0.98),
        ],
    }


def pair(a, b):
    kind = "SIMULTANEOUS_INTERLEAVED_RANDOMIZED_BENCHMARKING"
    cz, clifford = fidelity(kind, 1 - 0.001 * (a + b)), fidelity(kind, 0.95)
    gates = [cz | {"gateName": "CZ"}, clifford | {"gateName": "Two_Qubit_Clifford"}]
    return {"twoQubitGateFidelity": gates}


EDGES = [(1, 2), (2, 3), (1, 4), (2, 5), (3, 6), (4, 5), (5, 6)]
# As on real devices, couplers are not listed in both directions.
NEIGHBOURS = {str(q): [str(b) for a, b in EDGES if a == q] for q in range(1, 6)}
LATTICE = capabilities(
    "iqm",
    ["cz", "prx"],
    6,
    {"fullyConnected": False, "connectivityGraph": NEIGHBOURS},
    standardized=header("standardized_gate_model_qpu_device_properties")
    | {
        "oneQubitProperties": {str(q): qubit(q) for q in range(1, 7)},
        "twoQubitProperties": {f"{a}-{b}": pair(a, b) for a, b in EDGES},
    },
)
IONS = capabilities(
    "ionq",
    ["GPI", "GPI2", "ZZ"],
    8,
    {"fullyConnected": True, "connectivityGraph": {}},
    provider=header("ionq.ionq_provider_properties")
    | {
        "fidelity": {"1Q": {"mean": 0.9999}, "2Q": {"mean": 0.9925}, "spam": {"mean": 0.9955}},
        "timing": {"T1": 188.0, "T2": 0.95, "1Q": 63e-6, "2Q": 650e-6, "readout": 250e-6},
    },
)
