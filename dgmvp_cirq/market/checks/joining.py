"""Series to one table by date: names, the date range, duplicates and gaps."""

from dataclasses import dataclass

import numpy as np

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market.cells.dates import DAY, iso
from dgmvp_cirq.market.context import Context, choose_assets, counted, listing, quoted
from dgmvp_cirq.market.covariance import require_few_enough
from dgmvp_cirq.market.tables.shape import Series

# Kenneth French's and CRSP's codes for a missing return.
_MISSING_CODES = (-99.99, -999.0)


@dataclass
class AssetValues:
    """One asset's values within the date range, oldest first, each traceable to its cell."""

    name: str
    parts: list[Series]
    times: np.ndarray
    values: np.ndarray
    part: np.ndarray
    row: np.ndarray
    blank_times: np.ndarray
    """Dates that have a row but no value."""

    def cell(self, index: int) -> str:
        return self.parts[self.part[index]].column.cell(self.row[index])

    def keep(self, which: np.ndarray) -> None:
        self.times, self.values = self.times[which], self.values[which]
        self.part, self.row = self.part[which], self.row[which]


def histories(
    series: list[Series], span: tuple[int, int] | None, context: Context
) -> list[AssetValues]:
    """The chosen assets, in the order chosen."""
    undated = [one for one in series if one.dates is None]
    if undated:
        label = undated[0].column.origin.label
        if span:
            raise InputError(f"{label} has no dates, so --start and --end cannot be used")
        if len(undated) < len(series) or len({id(one.rows) for one in series}) > 1:
            raise InputError(f"{label} has no dates to join it with the other data; add them")
        context.note("there are no dates, so the rows are taken to run from oldest to newest")
    by_name = _group(series, context)
    names = choose_assets(context.assets, list(by_name))
    require_few_enough(len(names))
    found = [_history(name, by_name[name], span, context) for name in names]
    empty = [history.name for history in found if not len(history.times)]
    within = " between --start and --end" if span else ""
    if empty and (context.assets or len(empty) == len(found)):
        dates = [one.dates.local[one.rows] for one in by_name[empty[0]] if one.dates]
        whole = np.concatenate(dates) if dates and span else None
        hint = (
            ""
            if whole is None
            else f"; its dates run from {iso(whole.min())} to {iso(whole.max())}"
        )
        label = by_name[empty[0]][0].column.origin.label
        raise InputError(f"{label} has no value for {listing(empty)}{within}{hint}")
    if empty:
        context.note(f"left out {listing(empty)}: no value on any date{within}")
    return [history for history in found if len(history.times)]


def _group(series: list[Series], context: Context) -> dict[str, list[Series]]:
    """Files that share a name are periods of one asset, unless each is one asset on like dates."""
    by_name: dict[str, list[Series]] = {}
    for one in series:
        by_name.setdefault(one.name, []).append(one)
    for name, parts in list(by_name.items()):
        if len(parts) < 2 or not all(one.alone for one in parts) or not _differ(*parts[:2]):
            continue
        origins = [one.column.origin for one in parts]
        for names in ([o.name for o in origins], [o.other_name for o in origins]):
            if len(set(names)) == len(parts) and all(names) and not set(names) & set(by_name):
                del by_name[name]
                by_name.update({new: [one] for new, one in zip(names, parts, strict=True)})
                context.note(
                    f"several files call their asset {name}, so they go by {listing(names)}"
                )
                break
    return by_name


def _differ(one: Series, other: Series) -> bool:
    """Whether two series are plainly two assets: most dates are shared, and no value is."""
    if one.dates is None or other.dates is None:
        return False
    days = [series.dates.local[series.rows] // DAY for series in (one, other) if series.dates]
    shared, here, there = np.intersect1d(days[0], days[1], return_indices=True)
    ratios = (
        one.column.numbers.values[one.rows[here]],
        other.column.numbers.values[other.rows[there]],
    )
    return 2 * len(shared) > min(map(len, days)) and np.isclose(*ratios, rtol=0.02).mean() < 0.5


def _history(
    name: str, parts: list[Series], span: tuple[int, int] | None, context: Context
) -> AssetValues:
    pieces, blanks = [], []
    for number, one in enumerate(parts):
        numbers, rows = one.column.numbers, one.rows
        if span and one.dates:
            local = one.dates.local[rows]
            rows = rows[(local >= span[0]) & (local <= span[1])]
        if (bad := numbers.unreadable[rows]).any():
            raise one.column.unreadable(rows[np.argmax(bad)])
        values = numbers.values[rows]
        coded = np.isin(values, _MISSING_CODES)
        if coded.any():
            context.note(
                "-99.99 and -999 are taken to mark missing values", one.column.origin.label
            )
        present = ~(np.isnan(values) | coded)
        bare = present & ~numbers.percent[rows] & (values != 0)
        if bare.any() and numbers.percent[rows].any():
            raise InputError(
                f"{one.column.cell(rows[np.argmax(bare)])} has no percent sign, but other cells "
                "of its column have; write them all one way"
            )
        times = _times(one, rows, present, context)
        pieces.append(
            (times[present], values[present], np.full(present.sum(), number), rows[present])
        )
        blanks.append(times[~present])
    times, values, part, row = map(np.concatenate, zip(*pieces, strict=True))
    history = AssetValues(name, parts, times, values, part, row, np.concatenate(blanks))
    history.keep(np.argsort(times, kind="stable"))
    _drop_duplicates(history, context)
    return history


def _times(one: Series, rows: np.ndarray, present: np.ndarray, context: Context) -> np.ndarray:
    """Daily data is joined by the date as written, whatever the zone; finer data by the instant."""
    if one.dates is None:
        return rows
    label, local = one.column.origin.label, one.dates.local[rows]
    times = local // DAY * DAY
    if (times != local).any():
        if len(np.unique(local[present])) > 1.5 * len(np.unique(times[present])):
            context.decide("several times a day: rows are matched by their instant", label)
            times = local - one.dates.utc_offset[rows]
        else:
            context.decide("one row a day: times and zones are ignored", label)
            weekdays = np.bincount((times[present] // DAY + 3) % 7, minlength=7)
            if weekdays[6] > 1 and not weekdays[4:6].any() and (local - times >= DAY // 2).all():
                context.note(
                    "dates run from Sunday to Thursday, late in the day: if they are local "
                    "midnights in UTC, they are a day early for joining with other data",
                    label,
                )
    steps = np.diff(times[present])
    if (steps > 0).any() and (steps < 0).any():
        turn = np.argmax(steps < 0 if np.median(steps) > 0 else steps > 0) + 1
        line = one.column.lines[rows[present][turn]]
        which = f" (first at row {line})" if len(rows) == len(one.column.lines) else ""
        context.note(
            f"dates are out of order{which} and were sorted; check for a mistyped one", label
        )
    elif (steps < 0).any():
        context.decide("rows run from newest to oldest, and were reversed", label)
    return times


def _drop_duplicates(history: AssetValues, context: Context) -> None:
    repeated = np.flatnonzero(np.diff(history.times) == 0)
    if not len(repeated):
        return
    conflicts = ~np.isclose(history.values[repeated], history.values[repeated + 1], 1e-9, 0)
    if conflicts.any():
        first = repeated[np.argmax(conflicts)]
        column = history.parts[history.part[first]].column
        raise InputError(
            f"{history.cell(first + 1)} conflicts with {quoted(column.cells[history.row[first]])} "
            f"at {column.place(history.row[first])}: a duplicate date, "
            f"{iso(history.times[first])}, for {history.name}; remove one of the rows"
        )
    context.note("rows that repeat a date with the same value were counted once")
    history.keep(np.diff(history.times, prepend=history.times[0] - 1) != 0)


def keep_common_dates(found: list[AssetValues], least: int, context: Context) -> int:
    """Cut every history down to the dates that all have, and return how many others there were."""
    dated = found[0].parts[0].dates is not None
    noun = "date" if dated else "row"
    times, counts = np.unique(np.concatenate([one.times for one in found]), return_counts=True)
    total = len(np.union1d(times, np.concatenate([one.blank_times for one in found])))
    common = times[counts == len(found)]
    by_gaps = sorted(found, key=lambda one: len(one.times))
    gaps = listing(
        (
            f"{one.name} lacks {total - len(one.times):,}"
            for one in by_gaps
            if len(one.times) < total
        ),
        4,
    )
    if len(common) < least:
        sources = listing({part.column.origin.label: 0 for one in by_gaps for part in one.parts}, 2)
        cause = f" of {total:,} ({gaps})" if gaps else ""
        column = by_gaps[0].parts[by_gaps[0].part[0]].column
        raise InputError(
            f"{sources}: too few rows: {counted(len(common), noun)}{cause} with a value for every "
            f"chosen asset, and a covariance needs {least} (column {column.heading} starts at row "
            f"{column.lines[by_gaps[0].row[0]]}); give more dates, widen --start and --end, or "
            "leave assets out with --assets"
        )
    if gaps:
        context.note(
            f"dropped {total - len(common):,} of {counted(total, noun)}, on which a chosen asset "
            f"has no value ({gaps})"
        )
    for one in by_gaps[:3]:
        if 2 * len(one.times) < len(times):
            when = f", from {iso(one.times[0])} to {iso(one.times[-1])}" if dated else ""
            context.note(
                f"{one.name} costs most of the {noun}s: it has only {len(one.times):,} of "
                f"{len(times):,}{when}; leave it out with --assets to keep more"
            )
    for one in found:
        if len(one.times) > len(common):
            one.keep(np.searchsorted(one.times, common))
    return total - len(common)
