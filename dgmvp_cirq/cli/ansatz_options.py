"""From the data, ansatz and angle flags, or a result file, to the arguments of a plan."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dgmvp_cirq.cli import options
from dgmvp_cirq.cli.data_options import DataOptions
from dgmvp_cirq.cli.flag_groups import given
from dgmvp_cirq.cli.output import note, remark
from dgmvp_cirq.errors import InputError
from dgmvp_cirq.names import is_for_few_assets

if TYPE_CHECKING:
    from dgmvp_cirq.market import MarketData
    from dgmvp_cirq.problem import Problem

_CIRCUIT_OPTIONS = ("circuit", "layers", "initial", "reach", "qubits", "couplings", "cost_scale")


@dataclass(frozen=True)
class AnsatzOptions:
    bits: options.Bits = None
    lots: options.Lots = None
    min_weight: options.MinWeight = None
    max_weight: options.MaxWeight = None
    risk_aversion: options.RiskAversion = None
    expected_returns: options.ExpectedReturns = None
    circuit: options.Circuit = None
    layers: options.Layers = None
    reach: options.Reach = None
    initial: options.Initial = None
    qubits: options.Qubits = None
    couplings: options.Couplings = None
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
    if flags.bits is not None and flags.lots is not None:
        raise InputError("--bits and --lots both set the budget; give only one of them")
    if flags.expected_returns and flags.risk_aversion is None:
        raise InputError("--expected-returns has no effect without --risk-aversion")

    # A budget in bits suits only a few of the example's assets.
    market = data.load(basket=is_for_few_assets(flags.circuit, given(**vars(flags))))
    problem = _problem(market, flags)
    for text in problem.notes:
        remark(text)
    options = {name: getattr(flags, name) for name in _CIRCUIT_OPTIONS}
    if flags.couplings and re.fullmatch("[0-9]{1,9}", flags.couplings):
        options["couplings"] = int(flags.couplings)
    if gamma:
        options |= {"start": (gamma, beta), "layers": flags.layers or len(gamma)}
    return {"problem": problem, **options}


def _problem(market: "MarketData", flags: AnsatzOptions) -> "Problem":
    from dgmvp_cirq.problem import Problem

    returns, in_percent = None, market.units == "percent"
    if in_percent and flags.risk_aversion is not None:
        note(
            "note: the data is in percent, so an expected return of 1 means 1%, and this risk "
            f"aversion acts as {100 * flags.risk_aversion:g} would on fractions"
        )
    if flags.expected_returns:
        from dgmvp_cirq.market import read_expected_returns

        returns = read_expected_returns(flags.expected_returns, market.assets, in_percent)
    return Problem(
        market,
        flags.bits,
        lots=flags.lots,
        min_weight=flags.min_weight,
        max_weight=flags.max_weight,
        expected_returns=returns,
        risk_aversion=flags.risk_aversion,
    )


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
