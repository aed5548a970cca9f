"""From the data, ansatz and angle flags, or a result file, to an ansatz and its angles."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from dgmvp_cirq.cli import options
from dgmvp_cirq.cli.data_options import DataOptions
from dgmvp_cirq.cli.output import note, remark
from dgmvp_cirq.errors import InputError

if TYPE_CHECKING:
    from dgmvp_cirq.ansatz import BaseAnsatz
    from dgmvp_cirq.market import MarketData
    from dgmvp_cirq.problem import Problem
    from dgmvp_cirq.solving import Result


class Chosen(NamedTuple):
    """What the flags describe. One of `result` and `market` is the source.

    `angles` are those that were given or stored, by name, and None if there are none.
    """

    ansatz: "BaseAnsatz"
    angles: dict[str, float] | None
    result: "Result | None"
    market: "MarketData | None"

    def angles_or_preset(self) -> dict[str, float] | None:
        if self.angles is None and (preset := self.ansatz.preset()) is not None:
            return self.ansatz.parameters(preset)
        return self.angles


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


def load_ansatz(
    data: DataOptions,
    flags: AnsatzOptions,
    result: Path | None,
    seed: int,
    *,
    may_deepen: bool = False,
) -> Chosen:
    """What the flags describe. A flag that `--result` or the angles would overrule is an error.

    `may_deepen` is for `solve`: `--layers` may ask for more layers than there are angles.
    """
    if result is not None:
        return _from_result(data, flags, result, may_deepen)
    layers = flags.layers
    gamma, beta = _angles("--gammas", flags.gammas), _angles("--betas", flags.betas)
    if len(gamma or ()) != len(beta or ()):
        raise InputError(
            "--gammas and --betas need one angle each for every layer; "
            f"got {len(gamma or ())} and {len(beta or ())}"
        )
    if gamma:
        layers = _depth(layers, len(gamma), may_deepen, "--gammas and --betas have")
    if flags.bits is not None and flags.lots is not None:
        raise InputError("--bits and --lots both set the budget; give only one of them")
    if flags.expected_returns and flags.risk_aversion is None:
        raise InputError("--expected-returns has no effect without --risk-aversion")

    # The rounding circuit takes the whole example; the paper's only a few of its assets.
    is_small = flags.circuit != "rounding" if flags.circuit else flags.lots is None
    market = data.load(basket=is_small)

    from dgmvp_cirq.ansatz.choosing import make_ansatz

    couplings: int | str | None = flags.couplings
    if flags.couplings and re.fullmatch("[0-9]{1,9}", flags.couplings):
        couplings = int(flags.couplings)
    ansatz = make_ansatz(
        _problem(market, flags),
        flags.circuit,
        seed,
        finds_angles=may_deepen and not gamma,
        layers=layers,
        initial=flags.initial,
        reach=flags.reach,
        qubits=flags.qubits,
        couplings=couplings,
        cost_scale=flags.cost_scale,
    )
    # Now, since a user may want to stop a long training over them.
    for text in (*ansatz.problem.notes, *(ansatz.notes() if may_deepen else ())):
        remark(text)
    angles = ansatz.with_layers(len(gamma)).parameters(gamma, beta) if gamma else None
    return Chosen(ansatz, angles, None, market)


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


def _from_result(data: DataOptions, flags: AnsatzOptions, file: Path, may_deepen: bool) -> Chosen:
    given = [name for name, value in vars(flags).items() if value is not None]
    clashes = data.given() + [f"--{n.replace('_', '-')}" for n in given if n != "layers"]
    if clashes:
        raise InputError(
            f"--result restores the data, ansatz and angles; leave out {', '.join(clashes)}"
        )

    from dgmvp_cirq.solving.result import Result, has_preset_angles

    saved = Result.load(file)
    ansatz = saved.ansatz()
    if flags.layers not in (None, saved.layers) and has_preset_angles(saved):
        deeper = ansatz.with_layers(flags.layers)
        if deeper.preset() is not None:
            return Chosen(deeper, None, saved, None)
    depth = _depth(flags.layers, saved.layers, may_deepen, "the result has")
    angles = ansatz.parameters(saved.angles_for(ansatz))
    return Chosen(ansatz.with_layers(depth), angles, saved, None)


def _depth(wanted: int | None, given: int, may_deepen: bool, source: str) -> int:
    if wanted is None:
        return given
    if wanted < given or (wanted > given and not may_deepen):
        remedy = "leave it out or ask for more" if may_deepen else "leave it out"
        raise InputError(f"--layers is {wanted}, but {source} angles for {given}; {remedy}")
    return wanted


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
