"""From the data, ansatz and angle flags, or a result file, to an ansatz and its angles."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from dgmvp_cirq.cli import options
from dgmvp_cirq.cli.data_options import DataOptions
from dgmvp_cirq.errors import InputError

if TYPE_CHECKING:
    from dgmvp_cirq.ansatz import Ansatz
    from dgmvp_cirq.market import MarketData
    from dgmvp_cirq.report.result import Result

DEFAULT_BITS = 3
DEFAULT_LAYERS = 3


class Chosen(NamedTuple):
    """The angles are None if none were given; one of `result` and `market` is the source."""

    ansatz: "Ansatz"
    gammas: tuple[float, ...] | None
    betas: tuple[float, ...] | None
    result: "Result | None"
    market: "MarketData | None"


@dataclass(frozen=True)
class AnsatzOptions:
    bits: options.Bits = None
    layers: options.Layers = None
    reach: options.Reach = None
    initial: options.Initial = None
    cost_scale: options.CostScale = None
    gammas: options.Gammas = None
    betas: options.Betas = None


def load_ansatz(
    data: DataOptions,
    flags: AnsatzOptions,
    result: Path | None,
    seed: int,
    *,
    need_angles: bool = False,
    may_deepen: bool = False,
) -> Chosen:
    """What the flags describe. A flag that `--result` or the angles would overrule is an error.

    With `may_deepen`, `--layers` may ask for more layers than there are angles.
    """
    from dgmvp_cirq.ansatz import Ansatz
    from dgmvp_cirq.problem import Problem
    from dgmvp_cirq.report.result import Result

    layers = flags.layers
    if result is not None:
        given = [name for name, value in vars(flags).items() if value is not None]
        clashes = data.given() + [f"--{n.replace('_', '-')}" for n in given if n != "layers"]
        if clashes:
            raise InputError(
                f"--result restores the data, ansatz and angles; leave out {', '.join(clashes)}"
            )
        saved = Result.load(result)
        depth = _depth(layers, saved.layers, may_deepen, "the result has")
        return Chosen(saved.ansatz().with_layers(depth), saved.gammas, saved.betas, saved, None)

    gamma, beta = _angles("--gammas", flags.gammas), _angles("--betas", flags.betas)
    if len(gamma or ()) != len(beta or ()):
        raise InputError(
            "--gammas and --betas need one angle each for every layer; "
            f"got {len(gamma or ())} and {len(beta or ())}"
        )
    if gamma:
        layers = _depth(layers, len(gamma), may_deepen, "--gammas and --betas have")
    elif need_angles:
        raise InputError(
            "no angles given; add --gammas 0.1,0.2 --betas 0.3,0.4, or --result with the "
            "result.json that `dgmvp solve --out DIR` writes"
        )
    market = data.load(basket=True)
    ansatz = Ansatz(
        Problem(market.covariance, DEFAULT_BITS if flags.bits is None else flags.bits),
        DEFAULT_LAYERS if layers is None else layers,
        "max-bias" if flags.initial is None else flags.initial,
        1 if flags.reach is None else flags.reach,
        flags.cost_scale,
        seed,
    )
    return Chosen(ansatz, gamma, beta, None, market)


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
