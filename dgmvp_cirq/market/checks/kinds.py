"""Telling prices from returns, and noticing values that are not what they claim to be."""

from collections import Counter

import numpy as np

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market.cells.dates import iso
from dgmvp_cirq.market.cells.words import PRICE_ROLES, role_of
from dgmvp_cirq.market.checks.joining import AssetValues
from dgmvp_cirq.market.context import Context, counted, listing
from dgmvp_cirq.market.tables.shape import Series

_SAY_WHICH = "say which with --kind prices or --kind returns"


def decide_kind(found: list[AssetValues], series: list[Series], context: Context) -> str:
    """ "prices" or "returns", by headings, by percent signs, and by how the values move."""
    looks = [_looks_like(one.values) for one in found]
    votes = Counter(looks)
    roles = {role_of(part.field) for one in found for part in one.parts}
    if context.kind != "auto":
        kind, reason = context.kind, "--kind says so"
        if kind == "returns" and all(
            _is_level(one, look) for one, look in zip(found, looks, strict=True)
        ):
            context.note("--kind says returns, but the values look like prices")
    elif all(_has_percent_signs(one) for one in found):
        kind, reason = "returns", "the values have percent signs"
    elif roles <= set(PRICE_ROLES):
        kind, reason = "prices", "the column's heading says so"
    elif roles <= {"return", "change"} and not any(map(_is_level, found, looks)):
        kind, reason = "returns", "the column's heading says so"
    elif votes["returns"] > votes["prices"] or (
        0 < votes["returns"] == votes["prices"] and not any(map(_is_level, found, looks))
    ):
        kind, reason = "returns", "the values scatter on both sides of zero"
    elif votes["prices"] > votes["small"] + votes["gross"]:
        kind, reason = "prices", "the values are positive and each is near the one before"
        _refuse_quiet_returns(found, series)
    else:
        first = next(one for one, look in zip(found, looks, strict=True) if look != "prices")
        how = "around 1, like gross returns" if votes["gross"] else "widely but are never negative"
        raise InputError(
            f"{first.cell(0)} and the values after it scatter {how}, so they could be prices or "
            f"returns; {_SAY_WHICH}"
        )
    if kind == "returns" and context.kind == "auto":
        for one, look in zip(found, looks, strict=True):
            if _is_level(one, look):
                raise InputError(
                    f"{one.cell(0)} looks like a price, but other columns look like returns; "
                    f"choose assets of one kind with --assets, or {_SAY_WHICH}"
                )
    context.decide(f"{kind}: {reason}")
    return kind


def _looks_like(values: np.ndarray) -> str:
    """ "prices" or "returns"; or, where both would fit, "small" or "gross"."""
    positive = values[values > 0]
    negative_share = (values < 0).mean()
    if len(positive) < 2:
        return "returns" if negative_share else "prices"
    level = np.median(positive)
    step = np.median(np.abs(np.diff(positive))) / level
    steady, plainly_prices = step < 0.25, level > 3 or (level > 0.5 and step < 0.1)
    # A few negative cells among steady prices are mistakes, to be reported as such.
    if negative_share and not (steady and negative_share < (0.35 if plainly_prices else 0.05)):
        return "returns"
    if (not steady and positive.max() < 1) or (step > 0.5 and level < 10 and len(values) > 3):
        return "small"
    if len(values) >= 20 and abs(level - 1) < 0.05 and _persistence(values) < 0.4:
        return "gross"
    return "prices"


def _persistence(values: np.ndarray) -> float:
    """The autocorrelation at lag one: near 1 for prices, near 0 for returns."""
    centred = values / np.abs(values).max(initial=1e-300)
    centred = centred - centred.mean()
    return float(centred[1:] @ centred[:-1] / (centred @ centred)) if np.ptp(values) else 1.0


def _is_level(history: AssetValues, look: str) -> bool:
    """Steady and too large to be the return on cash, even in percent."""
    return look == "prices" and len(history.values) > 2 and np.median(history.values) > 3


def _has_percent_signs(history: AssetValues) -> bool:
    return any(part.column.numbers.percent[part.rows].any() for part in history.parts)


def _refuse_quiet_returns(found: list[AssetValues], series: list[Series]) -> None:
    """The return on cash looks like a price when it is chosen without its neighbours."""
    if len(series) == len(found) or any(np.median(one.values) > 3 for one in found):
        return
    looks = []
    for one in series[:12]:
        try:
            values = one.column.numbers.values[one.rows]
        except InputError:
            continue
        if np.isfinite(values).any():
            looks.append(_looks_like(values[np.isfinite(values)]))
    if 2 * looks.count("returns") > len(looks):
        raise InputError(
            f"{found[0].cell(0)} looks like a price, but the other columns look like returns; "
            f"{_SAY_WHICH}"
        )


def require_positive(found: list[AssetValues]) -> None:
    for one in found:
        if (bad := one.values <= 0).any():
            raise InputError(
                f"{one.cell(int(np.argmax(bad)))} is not a positive price; correct it, empty the "
                "cell if the price is missing, or use --kind returns if these are returns"
            )


def return_units(found: list[AssetValues], context: Context) -> str | None:
    """ "fraction" or "percent", where the values show it. They are never rescaled on a guess."""
    groups: dict[tuple[str, bool, bool], list[AssetValues]] = {}
    for one in found:
        _refuse_impossible_loss(one)
        column = one.parts[0].column
        key = column.origin.label, "%" in column.heading, _has_percent_signs(one)
        groups.setdefault(key, []).append(one)
    units = {}
    for (*_, signed), members in groups.items():
        deviation = np.median([one.values.std() for one in members])
        if signed or deviation < 0.15:
            units["fraction"] = members[0]
        elif deviation > 0.7 or any(one.values.min() < -1 for one in members):
            units["percent"] = members[0]
    if len(units) > 1:
        raise InputError(
            f"{units['percent'].cell(0)} seems to be in percent without the sign, unlike "
            f"{units['fraction'].cell(0)}; write all returns in one unit"
        )
    if "percent" in units:
        context.note("the returns seem to be in percent, so variances are in percent squared")
    return next(iter(units), None)


def _refuse_impossible_loss(history: AssetValues) -> None:
    """Codes for a missing value, such as -99 or -9999, would swamp the variance."""
    usual, worst = np.median(np.abs(history.values)), int(np.argmin(history.values))
    loss = -history.values[worst]
    if (loss >= 99 and loss > 20 * usual) or (loss >= 9 and usual < 0.05):
        raise InputError(
            f"{history.cell(worst)} is too great a loss to be a return; correct it, or empty the "
            "cell if it marks a missing value"
        )


def require_one_frequency(found: list[AssetValues]) -> None:
    """Prices may be joined on any dates, but a monthly return is not a daily one."""
    spacing = {
        one.name: np.median(np.diff(np.union1d(one.times, one.blank_times)))
        for one in found
        if len(one.times) > 3
    }
    if spacing and max(spacing.values()) > 2.5 * min(spacing.values()):
        slow, fast = max(spacing, key=spacing.__getitem__), min(spacing, key=spacing.__getitem__)
        raise InputError(
            f"the returns of {slow} cover longer periods than those of {fast}; "
            "give returns of one frequency, or give prices"
        )


def warn(found: list[AssetValues], kind: str, samples: int, context: Context) -> None:
    """Note what makes a covariance misleading without making it invalid."""
    if constant := [one.name for one in found if np.ptp(one.values) == 0]:
        context.warn(
            f"{listing(constant)}: the {kind[:-1]} is constant, so it counts as free of risk and "
            "will take the whole budget; leave it out with --assets if the data is stale",
            constant,
        )
    if samples <= len(found):
        context.note(
            f"too few observations for {counted(len(found), 'asset')} ({len(found[0].times)} "
            "kept): the covariance is singular, and some mixes will look safer than they are"
        )
    if kind == "prices":
        jumps = [text for one in found for text in _jumps(one)]
        for text in jumps[:5]:
            context.note(text)
        if len(jumps) > 5:
            context.note(f"{len(jumps) - 5:,} more jumps look like unadjusted splits")
        return
    drifting = [
        one.name
        for one in found
        if len(one.values) > 30 and np.ptp(one.values) and _persistence(one.values) > 0.9
    ]
    if 2 * len(drifting) > len(found):
        context.note(
            f"{listing(drifting)}: each value is near the one before, as in prices, yields or "
            "cumulative returns; a covariance needs the return of each period alone"
        )


def _jumps(history: AssetValues) -> list[str]:
    """Moves far beyond the asset's usual ones, by a split's ratio of 3:2 or of about 2 or more."""
    moves = np.diff(np.log(history.values))
    sizes = np.abs(moves)
    like_a_split = (sizes > np.log(1.8)) | (np.abs(sizes - np.log(1.5)) < 0.04)
    usual = np.quantile(sizes, 0.5, method="lower")
    texts = []
    for index in np.flatnonzero(like_a_split & (sizes > 10 * usual)) + 1:
        when = f" on {iso(history.times[index])}" if history.parts[0].dates else ""
        before, after = history.values[index - 1 : index + 1]
        place = history.parts[history.part[index]].column.place(history.row[index])
        texts.append(
            f"{history.name} jumps from {before:.6g} to {after:.6g}{when} ({place}), which looks "
            "like an unadjusted split; use adjusted prices if it is one"
        )
    return texts
