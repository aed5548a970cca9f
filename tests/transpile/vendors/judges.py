"""Exported files, checked and run by the vendors' own SDKs, offline."""

import json

import cirq
import cirq_google
import cirq_ionq
import numpy as np
from pytket import Circuit, OpType
from pytket.backends.backendresult import BackendResult
from pytket.extensions.quantinuum import QuantinuumAPIOffline, QuantinuumBackend
from pytket.qasm import circuit_from_qasm
from pytket.utils.outcomearray import OutcomeArray
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import ECRGate
from qiskit.quantum_info import Statevector
from qiskit_aer.primitives import SamplerV2 as AerSampler
from qiskit_ibm_runtime import RuntimeEncoder
from qiskit_ibm_runtime.utils.utils import is_isa_circuit
from qiskit_ionq import GPI2Gate, GPIGate, MSGate, ZZGate

from tests.transpile.vendors.round_trip import SHOTS


def ionq_circuits(job):
    """The job's gates as cirq-ionq's and as qiskit-ionq's, once its angles are found in range."""
    in_cirq, in_qiskit = cirq.Circuit(), QuantumCircuit(job["input"]["qubits"])
    for gate in job["input"]["circuit"]:
        targets = gate["targets"] if "targets" in gate else [gate["target"]]
        phases = gate["phases"] if "phases" in gate else [gate["phase"]] if "phase" in gate else []
        assert all(-1 <= phase <= 1 for phase in phases)
        assert 0 <= gate.get("angle", 0) <= 0.25
        values = [*phases, *([gate["angle"]] if "angle" in gate else [])]
        names, cirq_gate, qiskit_gate = {
            "gpi": (["phi"], cirq_ionq.GPIGate, GPIGate),
            "gpi2": (["phi"], cirq_ionq.GPI2Gate, GPI2Gate),
            "ms": (["phi0", "phi1", "theta"], cirq_ionq.MSGate, MSGate),
            "zz": (["theta"], cirq_ionq.ZZGate, ZZGate),
        }[gate["gate"]]
        operation = cirq_gate(**dict(zip(names, values, strict=True)))
        in_cirq.append(operation.on(*map(cirq.LineQubit, targets)), cirq.InsertStrategy.NEW)
        in_qiskit.append(qiskit_gate(*values), targets)
    return in_cirq, in_qiskit


def ionq_distribution(job):
    """Probabilities by IonQ's outcome number, in which qubit 0 is least significant."""
    in_cirq, in_qiskit = ionq_circuits(job)
    order = cirq.LineQubit.range(job["input"]["qubits"])[::-1]
    found = abs(in_cirq.final_state_vector(qubit_order=order, dtype=complex)) ** 2
    assert np.allclose(found, Statevector(in_qiskit).probabilities())
    return found


def load_for_ibm(text):
    """As the manual's recipe does."""
    gates = [*qasm2.LEGACY_CUSTOM_INSTRUCTIONS, qasm2.CustomInstruction("ecr", 0, 2, ECRGate)]
    return qasm2.loads(text, custom_instructions=gates)


def by_ibm(folder, scratch, backend):
    circuit = load_for_ibm((folder / "circuit.qasm").read_text())
    assert not is_isa_circuit(circuit, backend.target)
    result = AerSampler(seed=0).run([circuit], shots=SHOTS).result()
    scratch.write_text(json.dumps(result[0].data, cls=RuntimeEncoder))
    return circuit.num_nonlocal_gates(), result


def by_google(folder, scratch):
    circuit = cirq.read_json(folder / "circuit.json")
    cirq_google.engine.create_device_from_processor_id("willow_pink").validate_circuit(circuit)
    sent = cirq_google.CIRCUIT_SERIALIZER.deserialize(
        cirq_google.CIRCUIT_SERIALIZER.serialize(circuit)
    )
    result = cirq.Simulator(seed=0).run(sent, repetitions=SHOTS)
    cirq.to_json(result, scratch)
    return sum(op.gate == cirq.CZ for op in sent.all_operations()), result


def by_quantinuum(folder, scratch, machine):
    backend = QuantinuumBackend(machine, api_handler=QuantinuumAPIOffline())
    circuit = circuit_from_qasm(folder / "circuit.qasm")
    assert backend.valid_circuit(circuit)
    assert backend.get_compiled_circuit(circuit, 1).n_2qb_gates() <= circuit.n_2qb_gates()
    gates = Circuit(circuit.n_qubits)
    for command in circuit.get_commands():
        if command.op.type != OpType.Measure:
            gates.add_gate(command.op, command.args)
    shares = abs(gates.get_statevector()) ** 2
    drawn = np.random.default_rng(0).choice(len(shares), SHOTS, p=shares)
    outcomes = OutcomeArray.from_ints(drawn.tolist(), circuit.n_qubits)
    result = BackendResult(
        shots=outcomes, c_bits=[circuit.qubit_to_bit_map[q] for q in gates.qubits]
    )
    scratch.write_text(json.dumps(result.to_dict()))
    return circuit.n_2qb_gates(), result


def by_ionq(folder, scratch):
    job = json.loads((folder / "circuit.json").read_text())
    circuit, size = ionq_circuits(job)[0], job["input"]["qubits"]
    measured = circuit + cirq.Circuit(cirq.measure(*cirq.LineQubit.range(size), key="c"))
    serialized = vars(cirq_ionq.Serializer().serialize_single_circuit(measured))
    theirs = serialized.get("input") or serialized["body"]
    assert (theirs["gateset"], theirs["qubits"]) == ("native", size)
    assert serialized["metadata"].items() <= job["metadata"].items()
    for their, our in zip(theirs["circuit"], job["input"]["circuit"], strict=True):
        # cirq-ionq calls zz's angle a phase; IonQ's API and qiskit-ionq call it the angle.
        their = {
            ("angle" if (their["gate"], k) == ("zz", "phase") else k): v for k, v in their.items()
        }
        assert json.loads(json.dumps(their)) == our
    counts = np.random.default_rng(0).multinomial(SHOTS, ionq_distribution(job))
    histogram = {str(number): int(count) for number, count in enumerate(counts) if count}
    scratch.write_text(json.dumps({"histogram": histogram}))
    big_endian = {int(f"{int(k):0{size}b}"[::-1], 2): count for k, count in histogram.items()}
    result = cirq_ionq.QPUResult(big_endian, size, {"c": list(range(size))})
    return sum(len(op.qubits) == 2 for op in circuit.all_operations()), result
