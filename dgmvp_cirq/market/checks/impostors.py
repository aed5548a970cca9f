"""Columns that are no asset, told by their values: counts, dates, volumes, returns of a price.

Minimum variance seeks out whatever is flat, so a column of dates would take the whole budget.
"""

import numpy as np
import pandas as pd

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market.cells.dates import DAY
from dgmvp_cirq.market.checks.joining import AssetValues
from dgmvp_cirq.market.checks.kinds import looks_like, persistence
from dgmvp_cirq.market.context import Context, listing


def without_impostors(found: list[AssetValues], context: Context) -> list[AssetValues]:
    """Leave such columns out; warn instead if they were asked for, or the rows are too few."""
    reasons = _volumes(found) | _restated(found, context)
    doubtful = set()
    for one in filter(_numbers_the_rows, found):
        reasons[one.name] = "counts or dates the rows"
        if len(one.values) < 8 and one.values.min() < 1e4:
            doubtful.add(one.name)
        elif not (one.dated or context.assets) and np.median(np.diff(one.values)) < 0:
            raise InputError(
                f"{one.cell(0)} and the values after it count or date the rows backwards; "
                "write dates as 2023-03-31"
            )
    if context.assets or len(reasons) == len(found):
        doubtful = set(reasons)
    left_out: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        if name in doubtful:
            context.warn(f"{name} may be no asset: by its values it {reason}", [name])
        else:
            left_out.setdefault(reason, []).append(name)
    for reason, names in left_out.items():
        context.note(f"left out column {listing(names)}: it {reason}; --assets can keep it")
    return [one for one in found if one.name in doubtful or one.name not in reasons]


def _numbers_the_rows(one: AssetValues) -> bool:
    """Whether values go by one step, or are a sum of multiples of their dates' parts."""
    values, times = one.values[:400], one.times[:400]
    whole = np.allclose(values - values[0], np.round(values - values[0]), rtol=0, atol=1e-6)
    # Cash accrues by even steps too. With a fraction, a count starts near zero or is years or days.
    years = abs(values - (1970 + times / DAY / 365.25 if one.dated else 2000)).max()
    in_years = years < (1 if one.dated else 100)
    in_days = values[0] > 2e4 and abs(np.ptp(values) * DAY - np.ptp(times)) < 60
    if len(values) < 4 or not (whole or in_years or in_days or 0 <= 3 * values[0] < values[-1]):
        return False
    steps = np.diff(values)
    steps = steps / (np.quantile(steps, 0.5, method="lower") or np.nan)
    even = (abs(steps - 1) < (1e-6 if one.dated and not in_years else 0.04)).mean()
    enough = 0.6 if len(values) >= 8 or values.min() >= 1e4 else 1
    if even >= enough and ((steps > 0.5) | (steps < -3)).all():  # 31 wraps round to 1.
        return True
    if not one.dated or in_days:
        return one.dated or (whole and len(values) >= 10 and (steps > 0).all())
    dates = pd.to_datetime(times, unit="s")
    parts = [dates.year, dates.quarter, dates.month, dates.day, dates.dayofyear, dates.dayofweek]
    parts += [dates.isocalendar().week, times // DAY, times % DAY, dates.hour, dates.minute]
    design = np.array([*parts, one.row[:400]], float).T
    design, change = design - design[0], values - values[0]
    fit, _, rank, _ = np.linalg.lstsq(design, change)
    exact = abs(design @ fit - change).max() < (1e-3 if in_years else 1e-7) * np.ptp(values)
    return bool(exact and len(values) > rank + 4) or (whole and in_years)


def _volumes(found: list[AssetValues]) -> dict[str, str]:
    """A volume leaps about, far more than the prices beside it, and comes back."""
    moves = {
        one: np.diff(np.log(one.values[one.values > 0]))
        for one in found
        if one.values.min() >= 0 and (one.values > 0).sum() > 4
    }
    sizes = {one: np.median(abs(own)) for one, own in moves.items()}
    calm = np.quantile([size for size in sizes.values() if size] or [np.inf], 0.25, method="lower")
    volumes = {}
    for one, size in sizes.items():
        count, level = len(moves[one]), np.median(one.values)
        daily = np.median(np.diff(one.times)) <= DAY
        comes_back = persistence(moves[one]) < -max(0.2, 2.5 / count**0.5)
        large = level > (1e4 if daily else 1e5) and not (one.values % 1).any()
        wild = size > max(0.03 if large and level > 1e7 else 0.07, 3 * calm)
        if wild and (comes_back or large or (daily and one.dated and size > 0.15)):
            # A penny stock bounces too, but among few values.
            volumes[one.name] = level > 0.1 and len(set(one.values)) > min(count / 2, 50)
    return {name: "scatters like a volume" for name, varied in volumes.items() if varied}


def _restated(found: list[AssetValues], context: Context) -> dict[str, str]:
    """Returns that follow a price beside them, or with --kind returns that price; and twins."""
    by_name, reasons = {one.name: one for one in found}, {}
    for one in found:  # pandas renames a second AAA to AAA.1.
        twin = by_name.get(one.name.removesuffix(".1"), one)
        if twin is not one and np.array_equal(one.values, twin.values):
            reasons[one.name] = "repeats another column"
    prices = [one for one in found if looks_like(one.values) == "prices"]
    others = [one for one in found if one not in prices or abs(one.values - 1).max() < 0.2]
    if prices and others:
        times = prices[0].times[-250:]
        columns = [pd.Series(one.values, one.times).pct_change() for one in prices]
        columns += [pd.Series(one.values, one.times) for one in others]
        table = pd.DataFrame(np.array([column.reindex(times) for column in columns]).T)
        alike = table.corr(min_periods=5).to_numpy()[: len(prices), len(prices) :] > 0.98
        for price, other in np.argwhere(alike):
            if context.kind == "returns":
                reasons[prices[price].name] = "holds the prices behind a column of returns"
            else:
                reasons[others[other].name] = "holds the returns of a price beside it"
    return reasons
