"""Warnings: what makes a covariance misleading without making it invalid."""

import numpy as np

from dgmvp_cirq.market.cells.dates import DAY
from dgmvp_cirq.market.cells.words import role_of
from dgmvp_cirq.market.checks.joining import AssetValues
from dgmvp_cirq.market.checks.kinds import persistence
from dgmvp_cirq.market.context import Context, counted, listing

_LONGEST_HOLIDAY = 15 * DAY  # Taiwan's exchange has closed for 13 days at the new year.


def warn(found: list[AssetValues], kind: str, yearly: float, context: Context) -> None:
    """Judge values on common dates; `yearly` turns a move into a year's, as a fraction."""
    jumps, stale, drifting = [], [], []
    for one in found:
        moves = one.values[1:] / one.values[:-1] - 1 if kind == "prices" else one.values
        if np.ptp(one.values) == 0:
            said = (
                f"{one.name}: the {kind[:-1]} is constant {one.between(0, -1)}, so it counts as "
                "free of risk and will take the whole budget; leave it out with --assets if stale"
            )
            stale.append((said, one.name))
        elif not _is_cash(moves[moves != 0] * yearly, len(set(one.values))):
            stale += [(text, one.name) for text in _stale(one, moves)]
        if kind == "prices":
            jumps += [(text, one.name) for text in _jumps(one)]
        elif len(moves) > 30 and np.ptp(moves) and persistence(moves) > 0.9:
            drifting.append(one.name)
    for warnings, what in ((stale, "stale stretches"), (jumps, "jumps like unadjusted splits")):
        for place, (text, name) in enumerate(warnings):
            context.warn(text, [name], f"{len(warnings) - 5:,} more {what}" if place >= 5 else "")
    if 2 * len(drifting) > len(found):
        context.warn(
            f"{listing(drifting)}: each value is near the one before, as in prices, yields or "
            "cumulative returns; a covariance needs the return of each period alone",
            drifting,
        )
    steps = np.diff(found[0].times)
    holes = steps > max(2.5 * np.quantile(steps, 0.5, method="lower"), _LONGEST_HOLIDAY)
    if found[0].dated and holes.any():
        at, more = int(np.argmax(steps)), counted(int(holes.sum()), "gap")
        ends = found[0].times[at : at + 2]
        lacking = [one.name for one in found if np.ptp(np.searchsorted(one.own_times, ends)) == 1]
        context.warn(
            f"{listing(lacking) or 'the shared dates'}: a gap of {steps[at] // DAY:,} days "
            f"{found[0].between(at, at + 1)}{f', the longest of {more},' * int(holes.sum() > 1)} "
            "counts as one period; fill it, or keep to one side with --start or --end",
            [one.name for one in found],
        )


def _is_cash(moves: np.ndarray, levels: int) -> bool:
    """Cash may stand still. It moves under 2% a year, and upward or among a few ticks."""
    plain = 3 * (moves < 0).sum() < len(moves) or 3 * levels < len(moves)
    return bool(np.median(abs(moves)) < (0.02 if plain else 0.004))


def _stale(one: AssetValues, moves: np.ndarray) -> list[str]:
    """Stretches filled by repeating a value or by a straight line, beyond thin trading."""
    usual = np.quantile(abs(moves[moves != 0]), 0.9)
    flat = (moves == 0) | (abs(np.diff(moves, prepend=np.inf)) < 0.02 * usual)
    starts, ends = np.flatnonzero(np.diff(flat, prepend=False, append=False)).reshape(-1, 2).T
    lengths, lag = ends - starts, len(one.values) - len(moves)
    # A stretch must be too long for chance, given how often a move is followed by none.
    rare = len(moves) * ((len(starts) - 0.5) / ((~flat).sum() + 1)) ** lengths < 0.01
    lasting = one.times[ends - 1 + lag] - one.times[starts] > _LONGEST_HOLIDAY
    long = (lasting & (lengths > 5) if one.dated else lengths > 10) | (5 * lengths >= len(moves))
    remedy = "as if gaps were filled in, so it looks safer than it is; leave it out with --assets"
    if len(stretches := np.flatnonzero(rare & long & (lengths >= 4))):
        worst = stretches[np.argmax(lengths[stretches])]
        return [
            f"{one.name} is flat or straight {one.between(starts[worst], ends[worst] - 1 + lag)} "
            f"({lengths[stretches].sum():,} of its {len(moves):,} returns are stale), {remedy}, "
            "or leave those dates out with --start or --end"
        ]
    if len(moves) >= 20 and (moves == 0).mean() > 0.75:
        return [f"{one.name} is flat in {flat.mean():.0%} of steps {one.between(0, -1)}, {remedy}"]
    return []


def _jumps(one: AssetValues) -> list[str]:
    """Moves far beyond the asset's usual ones, by a split's ratio of 3:2 or of about 2 or more."""
    sizes = abs(np.diff(np.log(one.values)))
    like_a_split = sizes > np.log(1.8)
    if role_of(one.parts[0].column.field) == "adjusted":  # Here a crash is the likelier cause.
        like_a_split &= (abs(sizes - np.log(np.exp(sizes).round())) < 0.04) | (sizes > np.log(4))
    like_a_split |= abs(sizes - np.log(1.5)) < 0.04
    usual = np.quantile(sizes[sizes > 0] if (sizes > 0).sum() > 3 else sizes, 0.5, method="lower")
    return [
        f"{one.name} jumps from {one.values[at]:.6g} to {one.values[at + 1]:.6g}, "
        f"{one.between(at, at + 1)} ({one.cell(at + 1)}), which looks like an "
        "unadjusted split; use adjusted prices if it is one"
        for at in np.flatnonzero(like_a_split & (sizes > 10 * usual)).tolist()
    ]
