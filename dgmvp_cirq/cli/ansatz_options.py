"""From the data, ansatz and angle flags, or a result file, to the arguments of a plan."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dgmvp_cirq.cli import options
from dgmvp_cirq.cli.data_options import DataOptions
from dgmvp_cirq.cli.flag_groups import given
from dgmvp_cirq.cli.problem_options import ProblemOptions
from dgmvp_cirq.errors import InputError
from dgmvp_cirq.names import is_for_few_assets

_CIRCUIT_OPTIONS = (
    "circuit",
    "layers",
    "initial",
    "reach",
    "qubits",
    "couplings",
    "penalty",
    "cost_scale",
)


@dataclass(frozen=True)
class AnsatzOptions(ProblemOptions):
    bits: options.Bits = None
    lots: options.Lots = None
    choose: options.Choose = None
    circuit: options.Circuit = None
    layers: options.Layers = None
    reach: options.Reach = None
    initial: options.Initial = None
    qubits: options.Qubits = None
    couplings: options.Couplings = None
    penalty: options.Penalty = None
    cost_scale: options.CostScale = None
    gammas: options.Gammas = None
    betas: options.Betas = None


def plan_arguments(data: DataOptions, flags: AnsatzOptions, result: Path | None) -> dict[str, Any]:
    """The problem, the circuit and its angles, as arguments of `make_plan`."""
    if result is not None:
        return _from_result(data, flags, result)
    gamma, beta = _angles("--gammas", flags.gammas), _angles("--betas", flags.betas)
    if len(gamma or ()) != len(beta or ()):
        raise InputError(
            "--gammas and --betas need one angle each for every layer; "
            f"got {len(gamma or ())} and {len(beta or ())}"
        )
    # A budget in bits suits only a few of the example's assets.
    is_small = is_for_few_assets(flags.circuit, given(**vars(flags)))
    problem = flags.load(data, is_small, bits=flags.bits, lots=flags.lots, choose=flags.choose)
    options = {name: getattr(flags, name) for name in _CIRCUIT_OPTIONS}
    if flags.couplings and re.fullmatch("[0-9]{1,9}", flags.couplings):
        options["couplings"] = int(flags.couplings)
    if gamma:
        options |= {"start": (gamma, beta), "layers": flags.layers or len(gamma)}
    return {"problem": problem, **options}


def _from_result(data: DataOptions, flags: AnsatzOptions, file: Path) -> dict[str, Any]:
    names = given(**vars(flags)).keys() - {"layers"}
    clashes = data.given() + [f"--{name.replace('_', '-')}" for name in sorted(names)]
    if clashes:
        raise InputError(
            f"--result restores the data, ansatz and angles; leave out {', '.join(clashes)}"
        )

    from dgmvp_cirq.solving.result import Result

    saved = Result.load(file)
    return {"problem": saved.problem(), "start": saved, "layers": flags.layers}


def _angles(flag: str, text: str | None) -> tuple[float, ...] | None:
    if text is None:
        return None
    try:
        angles = tuple(map(float, text.strip().removeprefix("[").removesuffix("]").split(",")))
    except ValueError:
        angles = (math.nan,)
    if not all(map(math.isfinite, angles)):
        raise InputError(f"{flag} takes finite numbers in radians, such as 0.1,0.2; got {text!r}")
    return angles
