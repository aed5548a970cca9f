"""`read_market`: the steps from sources to a covariance matrix, in order."""

import csv
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dgmvp_cirq.errors import InputError, whole_number
from dgmvp_cirq.market.cells.dates import ORDERS, Span, date_limit, iso
from dgmvp_cirq.market.checks import kinds
from dgmvp_cirq.market.checks.calendar import period_of
from dgmvp_cirq.market.checks.joining import histories, join_by_period, keep_common_dates
from dgmvp_cirq.market.checks.values import warn, without_impostors
from dgmvp_cirq.market.context import Context, as_lines, counted, quoted, tidy
from dgmvp_cirq.market.covariance import check_entries
from dgmvp_cirq.market.model import MarketData
from dgmvp_cirq.market.shrinkage import checked_shrinkage, shrunk
from dgmvp_cirq.market.sources import read_sources
from dgmvp_cirq.market.tables.matrices import Matrix, checked_matrix
from dgmvp_cirq.market.tables.shape import Series

EXAMPLE = Path(__file__).parent / "example" / "sp500.csv"
_MARKS = {".": "point", ",": "comma"}
_SETTLING_OPTIONS = ("column", "sheet", "table", "date_order", "decimal", "encoding")


def read_market(
    sources: Any = None,
    *,
    assets: str | Iterable[str] | None = None,
    start: Any = None,
    end: Any = None,
    kind: str = "auto",
    covariance_of: str | None = None,
    column: str | None = None,
    sheet: str | int | None = None,
    table: int | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    shrinkage: str | float | None = None,
) -> MarketData:
    """Read prices, returns or a covariance. Nothing is printed: see the result's `notes`.

    Dates on which a chosen asset has no value are dropped; returns are simple returns between
    the dates kept; the covariance is the sample covariance (divisor n − 1), not annualised.

    Args:
        sources: A file, folder, DataFrame, Series or array; a list of them, joined by date; or a
            dict of them by asset name. None is the bundled example.
        assets: The assets to use, in order: a list, or names separated by commas.
        start: The first date to use. A year or a month stands for all of it.
        end: The last date to use, itself included.
        kind: "auto", "prices", "returns" or "covariance".
        covariance_of: "returns" (the default), or "prices" as in the paper.
        column: The field to read, in place of the adjusted close or the close.
        sheet: A workbook's sheet, by name or by number from 1.
        table: Which of a file's tables to read, from 1.
        date_order: "dmy", "mdy" or "ymd", where the dates do not show it.
        decimal: "point" or "comma", where the numbers do not show it.
        encoding: The code page of a file that is not Unicode.
        shrinkage: A share from 0 to 1 by which to draw the covariance toward a multiple of the
            identity, or "ledoit-wolf" for their estimate, whose divisor is n.

    Returns:
        The covariance, the mean returns, and the record of how they were obtained.

    Raises:
        InputError: If the data is wrong or ambiguous.

    Examples:
        >>> read_market(assets="AAPL,KO", start="2022-07").observations
        125
    """
    covariance_of = checked_choice("`covariance_of`", covariance_of, ("returns", "prices"))
    shrinkage = checked_shrinkage(shrinkage)
    context = Context(
        assets=_asset_names(assets),
        kind=checked_choice("`kind`", kind, ("auto", "prices", "returns", "covariance")) or "auto",
        column=None if column is None else str(column),
        sheet=None if sheet is None else str(sheet),
        table=None if table is None else whole_number("`table`", table, 1),
        date_order=checked_choice("`date_order`", date_order, ORDERS),
        decimal=checked_choice("`decimal`", _MARKS.get(str(decimal), decimal), ("point", "comma")),
        encoding=checked_encoding(encoding),
        needs_prices="prices" in (covariance_of, str(kind).lower()),
    )
    span = _span(start, end, context.date_order)
    labels, found = read_sources(EXAMPLE if sources is None else sources, context)
    series = [one for one in found if isinstance(one, Series)]
    if matrices := [one for one in found if isinstance(one, Matrix)]:
        if len(found) > 1:
            raise InputError(
                f"{matrices[0].source} is a covariance matrix, which cannot be joined with other "
                "data; give it alone"
            )
        if span:
            raise InputError("a covariance matrix has no dates, so leave out `start` and `end`")
        if covariance_of:
            context.note("`covariance_of` has no effect: the data is already a covariance")
        names, matrix = checked_matrix(matrices[0], context)
        facts: dict[str, Any] = {"kind": "covariance"}
        matrix, facts["shrinkage"] = shrunk(matrix, None, shrinkage)
        if matrices[0].means is not None:
            facts["mean_returns"] = pd.Series(matrices[0].means, matrices[0].names)[list(names)]
    else:
        with np.errstate(all="ignore"):  # An overflow is refused with the finished matrix.
            subject = covariance_of or "returns"
            names, matrix, facts = _estimate(series, span, subject, shrinkage, context)
    for option in _SETTLING_OPTIONS:
        if getattr(context, option) is not None and option not in context.used:
            context.note(f"`{option}` has no effect on this data")
    several = len({one.column.origin.label for one in series}) > 1
    return MarketData(
        pd.DataFrame(matrix, index=list(names), columns=list(names)),
        sources=("the bundled example",) if sources is None else tuple(labels),
        decisions=as_lines(context.decisions, several),
        notes=as_lines(context.notes, several),
        warnings=context.warnings,
        **facts,
    )


def _estimate(
    series: list[Series],
    span: Span,
    covariance_of: str,
    shrinkage: str | float | None,
    context: Context,
) -> tuple[tuple[str, ...], np.ndarray, dict[str, Any]]:
    found = without_impostors(histories(series, span, context), context)
    kind = kinds.decide_kind(found, series, context)
    if kind == "prices":
        kinds.require_positive(found)
        units: str | None = "price" if covariance_of == "prices" else "fraction"
    elif covariance_of == "prices":
        raise InputError("`covariance_of=prices` needs prices, but the data is returns")
    else:
        kinds.require_one_frequency(found)
        units = kinds.return_units(found, context)
    differenced = kind != covariance_of
    join_by_period(found, context)
    dropped = keep_common_dates(found, 2 + differenced, context)
    samples = np.array([one.values for one in found])
    if differenced:
        samples = samples[:, 1:] / samples[:, :-1] - 1
    if samples.shape[1] < 2 * len(found) and not shrinkage:
        singular = samples.shape[1] <= len(found)
        context.note(
            f"{'too few' if singular else 'few'} observations for {counted(len(found), 'asset')} "
            f"({len(found[0].times)} kept): the covariance is {'singular' if singular else 'noisy'}"
            ", and some mixes will look safer than they are; consider `shrinkage=ledoit-wolf`"
        )
    # Measured from its first value, a constant series has a variance of exactly zero.
    matrix = np.atleast_2d(np.cov(samples - samples[:, :1]))
    names, times = tuple(one.name for one in found), found[0].times
    check_entries(matrix, names)
    facts: dict[str, Any] = {"kind": kind, "covariance_of": covariance_of, "units": units}
    facts.update(observations=len(times), dropped=dropped)
    matrix, facts["shrinkage"] = shrunk(matrix, samples, shrinkage)
    prices = pd.Series([one.last_price(kind == "prices") for one in found], list(names))
    facts["last_prices"] = prices if (prices > 0).all() else None
    if found[0].dated:
        facts.update(start=iso(times[0]), end=iso(times[-1]))
        facts["period"], facts["periods_per_year"] = period_of(times)
    yearly = (facts.get("periods_per_year") or 252) ** 0.5 / (100 if units == "percent" else 1)
    warn(found, kind, yearly, context)
    if covariance_of == "returns":
        facts["mean_returns"] = pd.Series(samples.mean(axis=1), list(names))
    return names, (matrix + matrix.T) / 2, facts


def checked_choice(flag: str, value: object, choices: tuple[str, ...]) -> str | None:
    if value is None:
        return None
    if str(value).lower() not in choices:
        options = f"{', '.join(choices[:-1])} or {choices[-1]}"
        raise InputError(f"{flag} must be {options}, not {quoted(value)}")
    return str(value).lower()


def _asset_names(assets: str | Iterable[str] | None) -> tuple[str, ...]:
    if assets is None:
        return ()
    given = assets
    if isinstance(assets, str):  # A name that holds a comma comes in double quotes.
        given = next(csv.reader([" ".join(assets.splitlines())], skipinitialspace=True), [])
    names = [tidy(str(name)) for name in given] if isinstance(given, Iterable) else []
    if not any(names):
        raise InputError("`assets` names no asset; list them as in AAPL,MSFT, or leave it out")
    return tuple(filter(None, names))


def checked_encoding(encoding: str | None) -> str | None:
    with suppress(LookupError, TypeError, ValueError):
        "a".encode(encoding or "utf-8")
        return encoding
    raise InputError(f"`encoding` {quoted(encoding)} is unknown; use one such as cp1252 or cp932")


def _span(start: Any, end: Any, date_order: str | None) -> Span:
    if start is None and end is None:
        return None
    first = -(2**62) if start is None else date_limit("`start`", start, date_order)[0]
    last = 2**62 if end is None else date_limit("`end`", end, date_order)[1]
    if first > last:
        raise InputError(f"`start` {start} is after `end` {end}; exchange them")
    return first, last
