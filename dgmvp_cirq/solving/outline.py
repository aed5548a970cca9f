"""The fields of a `Result` that describe the problem and the circuit."""

import json
from collections.abc import Mapping
from dataclasses import replace
from importlib.metadata import version
from typing import Any

import numpy as np

from dgmvp_cirq.ansatz import BaseAnsatz
from dgmvp_cirq.provenance import versions
from dgmvp_cirq.solving.measures import angle_fields
from dgmvp_cirq.solving.records import Compilation
from dgmvp_cirq.solving.result import Result, stored_encoding
from transpile import CompiledCircuit, Device, TranspileError, load_device
from transpile.devices.file import to_dict
from transpile.devices.model import DeviceTooSmallError


def outline(ansatz: BaseAnsatz, angles: np.ndarray, seed: int) -> Result:
    """All that is known before anything is compiled."""
    problem, options, terms = ansatz.problem, ansatz.options(), ansatz.problem.terms()
    if not ansatz.has_gammas_and_betas:
        options = {"layers": ansatz.layers, **options}
    return Result(
        assets=problem.assets,
        bits=problem.bits,
        terms=None if terms.keys() == {"bits"} else terms,
        circuit=ansatz.name,
        circuit_options=None if ansatz.name == "paper" else options,
        reach=options.get("reach"),
        initial_lots=tuple(ansatz.encoding.decode(ansatz.start_bits()).tolist()),
        cost_scale=ansatz.cost_scale,
        **angle_fields(ansatz, angles),
        encoding=stored_encoding(ansatz),
        covariance=tuple(map(tuple, problem.covariance.tolist())),
        notes=(*problem.notes, *ansatz.notes()),
        data=problem.data,
        seed=seed,
        versions=versions() | {name: version(name) for name in ("scipy", "numba", "qsimcirq")},
    )


def fitting_device(ansatz: BaseAnsatz, device: Any) -> Device:
    """The device, or an error that says how to make the circuit fit it."""
    try:
        return load_device(device, max(ansatz.num_qubits, 1))
    except DeviceTooSmallError as error:
        raise DeviceTooSmallError(f"{error}; or {ansatz.how_to_shrink}") from None


def suited(
    ansatz: BaseAnsatz, device: Device, gateset: str | None, saved: Result | None
) -> BaseAnsatz:
    """The ansatz laid out for the device, unless it is the one that `saved` already ran there."""
    ran = saved and saved.compilation and is_target(saved.compilation, device)
    if saved and ran and saved.ansatz().options() == ansatz.options():
        return ansatz
    return ansatz.for_device(device, gateset)


def is_target(compilation: Compilation, device: Device) -> bool:
    """A name alone would take two files called chip.json, or an edited one, for one device."""
    if compilation.device != device.name:
        return False
    stored = compilation.device_file
    try:
        return stored is None or _device_file(load_device(stored)) == _device_file(device)
    except TranspileError:
        return False


def _device_file(device: Device) -> dict[str, Any] | None:
    # A device file cannot hold Google's own qubits.
    is_own = not (device.built_in or device.phased_xz)
    return json.loads(json.dumps(to_dict(device))) if is_own else None


def with_circuit(
    result: Result, symbolic: CompiledCircuit, values: Mapping[str, float], minimize: str
) -> Result:
    device = symbolic.device
    compilation = Compilation(
        device=device.name,
        gateset=symbolic.gateset,
        equivalence=symbolic.equivalence,
        minimize=minimize,
        initial_layout=tuple(map(int, symbolic.initial_layout)),
        final_layout=tuple(map(int, symbolic.final_layout)),
        agreement=None,
        device_file=_device_file(device),
    )
    result = replace(result, compilation=compilation)
    return with_bound_circuit(result, symbolic, values)


def with_bound_circuit(
    result: Result, symbolic: CompiledCircuit, values: Mapping[str, float]
) -> Result:
    bound = symbolic.bind(values)
    # Binding may fold angles into a device's range, and merge gates.
    return replace(result, resources=bound.resources(), compiled=bound)
