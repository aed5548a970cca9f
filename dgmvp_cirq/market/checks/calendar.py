"""Which trading day a stamp stands for, and how long the step between observations is."""

import numpy as np

from dgmvp_cirq.market.cells.dates import DAY

PERIODS = {"week": 52, "month": 12, "quarter": 4, "year": 1}  # How many make a year.


def weekday(times: np.ndarray) -> np.ndarray:
    """0 for Monday to 6 for Sunday."""
    return (times // DAY + 3) % 7


def a_day_early(local: np.ndarray, utc_offset: np.ndarray, present: np.ndarray) -> np.ndarray:
    """Which daily stamps are an eastern exchange's midnight or opening, written on another clock.

    Berlin's Monday begins at 23:00 UTC on Sunday, and New York's closes at 21:00 UTC on Monday.
    The weekdays tell them apart: only the closes fall on Fridays, and only the others on Sundays.
    """
    late = (local % DAY >= 11 * 3600) & (local % 900 == 0) & (utc_offset <= 0)
    stamps = local[late & present]
    counts = np.bincount(weekday(stamps), minlength=7)
    following = (stamps // DAY + 1).astype("datetime64[D]")
    begin_months = (following == following.astype("datetime64[M]")).all()
    at_night = (stamps % DAY >= 22 * 3600).all() and not counts[4]
    return late & (counts[5:].sum() > (0 if begin_months else 4 * counts[4]) or at_night)


def period_of(times: np.ndarray) -> tuple[str | None, float | None]:
    """The name of the usual step between ascending times, and how many make a year."""
    if len(times) < 2:
        return None, None
    step = int(np.quantile(np.diff(times), 0.5, method="lower"))
    if step <= DAY:
        days, counts = np.unique(times // DAY, return_counts=True)
        always = len(days) >= max(7, 0.9 * (np.ptp(days) + 1)) and (weekday(times) == 5).any()
        sizes = {"day": DAY, "hour": 3600, "minute": 60, "second": 1}
        unit = next(unit for unit, size in sizes.items() if step % size == 0)
        name = unit if step == sizes[unit] else f"{step // sizes[unit]} {unit}s"
        return name, float((365 if always else 252) * np.median(counts))
    for name, count in PERIODS.items():
        if abs(step * count / DAY / 365.25 - 1) < 0.15:
            return name, float(count)
    return f"{step / DAY:g} days", float(365.25 * DAY * (len(times) - 1) / np.ptp(times))
