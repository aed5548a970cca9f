"""How long the step from one observation to the next is."""

import numpy as np

from dgmvp_cirq.market.cells.dates import DAY

_YEAR = 365.25 * DAY
_TRADING_DAYS = 252
# The usual step in days: at least, at most; and the periods in a year.
_LONG_PERIODS = {
    "week": (6, 8, 52),
    "month": (27, 33, 12),
    "quarter": (88, 94, 4),
    "year": (360, 370, 1),
}


def period_of(times: np.ndarray) -> tuple[str | None, float | None]:
    """The name of the usual step between ascending times, and how many make a year."""
    if len(times) < 2:
        return None, None
    step = int(np.quantile(np.diff(times), 0.5, method="lower"))
    days = np.unique(times // DAY)
    weekdays = len(np.unique(days % 7))
    open_days = 365 if weekdays == 7 and len(days) > 0.9 * (np.ptp(days) + 1) else _TRADING_DAYS
    if step < DAY:
        sizes = {"hour": 3600, "minute": 60, "second": 1}
        unit = next(unit for unit, size in sizes.items() if step % size == 0)
        a_day = np.median(np.unique(times // DAY, return_counts=True)[1])
        name = unit if step == sizes[unit] else f"{step // sizes[unit]} {unit}s"
        return name, float(open_days * a_day)
    if step == DAY:
        return "day", float(open_days)
    for name, (least, most, count) in _LONG_PERIODS.items():
        if least <= step / DAY <= most:
            return name, float(count)
    return f"{step // DAY} days", float(_YEAR * (len(times) - 1) / np.ptp(times))
