"""From the data, ansatz and angle flags, or a result file, to an ansatz and its angles."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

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

    ansatz: Ansatz
    gammas: tuple[float, ...] | None
    betas: tuple[float, ...] | None
    result: Result | None
    market: MarketData | None


def load_ansatz(
    data: DataOptions,
    *,
    bits: int | None = None,
    layers: int | None = None,
    reach: int | None = None,
    initial: str | None = None,
    cost_scale: float | None = None,
    seed: int = 0,
    gammas: str | None = None,
    betas: str | None = None,
    result: Path | None = None,
    need_angles: bool = False,
    may_deepen: bool = False,
) -> Chosen:
    """What the flags describe. A flag that `--result` or the angles would overrule is an error.

    With `may_deepen`, `--layers` may ask for more layers than there are angles.
    """
    from dgmvp_cirq.ansatz import Ansatz
    from dgmvp_cirq.problem import Problem
    from dgmvp_cirq.report.result import Result

    if result is not None:
        flags = {
            "--bits": bits,
            "--reach": reach,
            "--initial": initial,
            "--cost-scale": cost_scale,
            "--gammas": gammas,
            "--betas": betas,
        }
        if clashes := data.given() + [flag for flag, value in flags.items() if value is not None]:
            raise InputError(
                f"--result restores the data, ansatz and angles; leave out {', '.join(clashes)}"
            )
        saved = Result.load(result)
        depth = _depth(layers, saved.layers, may_deepen, "the result has")
        return Chosen(saved.ansatz().with_layers(depth), saved.gammas, saved.betas, saved, None)

    gamma, beta = _angles("--gammas", gammas), _angles("--betas", betas)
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
        Problem(market.covariance, DEFAULT_BITS if bits is None else bits),
        DEFAULT_LAYERS if layers is None else layers,
        "max-bias" if initial is None else initial,
        1 if reach is None else reach,
        cost_scale,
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
