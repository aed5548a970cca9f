"""Cells to dates. A column is read in one order of day, month and year, never cell by cell."""

import datetime as dt
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market.cells.words import MONTHS, plain
from dgmvp_cirq.market.context import Context, quoted

DAY = 86_400
Span = tuple[int, int] | None  # The first and last second to use.
ORDERS = ("dmy", "mdy", "ymd")
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_EPOCH = dt.date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = 25_569
_TIME = re.compile(
    r"(?:^|[T\s,]+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([AP])\.?M\.?)?"
    r"\s*(?:[A-Z]{1,4}\b)?\s*(?:([-+])(\d\d):?(\d\d)?)?\s*(?:\[[\w/]+\]|[A-Z]{3,4})?",
    re.IGNORECASE,
)
_FILLER = re.compile(
    r"\b(mon|tue|wed|thu|fri|sat|sun|mo|di|mi|do|fr|sa|so)(day|s|sday|nesday|rs|rsday|urday)?\b"
    r"|\b(montag|dienstag|mittwoch|donnerstag|freitag|de|of)\b|(?<=\d)(st|nd|rd|th)\b"
    r"|(?<=\d{4})m(?=\d)|[年月日년월일]|г\.?$"
)
_ISO_DAY = r"(?:19|20)[0-9][0-9]-[0-9][0-9]-[0-9][0-9]"
_PLAIN_ISO = re.compile(rf"(?:{_ISO_DAY}(?:[ T]\d\d:\d\d:\d\d(?:[-+]\d\d:\d\d)?)?;)++")
_NUMERIC = re.compile(r"(\d+)(?:[.,](\d+))?")
_BARE_TIME = re.compile(
    r"(\d{8}|\d{4}-\d\d-\d\d)(?:T|[ _-]+(?=\d\d:?\d\d))(\d\d)(?::?(\d\d))?(?::?(\d\d))?(?!\d)"
)
# Names such as US/Eastern or Japan. Of the short ones only MET has one meaning all year.
_ZONE = re.compile(r"(?<=\d)(?:\s+|\s*\[)([A-Z][A-Za-z_/-]{4,}(?:[-+]\d+)?|MET)\]?$")
_UNCLEAR_STAMPS = {
    10: ("%y%m%d%H%M", "%d%m%Y%H", "%m%d%Y%H", "%d%m%y%H%M", "%m%d%y%H%M"),
    12: ("%y%m%d%H%M%S", "%d%m%Y%H%M", "%m%d%Y%H%M", "%d%m%y%H%M%S", "%m%d%y%H%M%S"),
}
WRITE_ISO = "as 2023-03-31 or 2023-03-31 15:30"


class Stamp(NamedTuple):
    """A date's day number under each of ORDERS (None where impossible), and its time of day."""

    days: tuple[int | None, ...]
    seconds: int = 0
    utc_offset: int = 0
    zone: str = ""  # Its offset depends on the day, which the whole column settles.


class Dates(NamedTuple):
    """Seconds since 1970 on the clock as written, and that clock's offset from UTC."""

    local: np.ndarray
    utc_offset: np.ndarray


@lru_cache(maxsize=2**16)
def written_date(cell: str) -> Stamp | None:
    """A date written with separators or a month's name."""
    text = cell.strip()
    if not 4 < len(text) < 80 or _NUMERIC.fullmatch(text):
        return None
    seconds, offset, zone = 0, 0, ""
    if (named := _ZONE.search(text)) and named[1] in _zone_names():
        text, zone = text[: named.start()], named[1]
    if bare := _BARE_TIME.match(text):
        text = "{} {}:{}:{}".format(*bare.groups("00")) + text[bare.end() :]
    if time := _TIME.search(text, max(text.find(":") - 4, 0)):
        text = f"{text[: time.start()]} {text[time.end() :]}".strip()
        seconds, offset = _clock(*time.groups())
    days = _days(text)
    if seconds > DAY or days.count(None) == 3:
        return None
    return Stamp(days, seconds, offset, "" if offset else zone)


@cache
def _zone_names() -> set[str]:
    return available_timezones()


@lru_cache(maxsize=2**16)
def _days(text: str) -> tuple[int | None, ...]:
    if quarter := re.fullmatch(r"(\d{4})[- ]?Q([1-4])|Q([1-4])[- /]?(\d{4})", text):
        text = f"{quarter[1] or quarter[4]}-{3 * int(quarter[2] or quarter[3]) - 2}"
    parts = re.findall(r"\d+|[^\d\s,./'-]+", _FILLER.sub(" ", text.lower()))
    numbers = [part for part in parts if part.isdecimal()]
    months = [MONTHS.get(plain(part), 0) for part in parts if not part.isdecimal()]
    return _named_month(numbers, months, parts) if months else _all_numbers(numbers)


@lru_cache(maxsize=2**16)
def numeric_date(cell: str) -> Stamp | None:
    """A date that is also a number: YYYY, an Excel serial, YYYYMM[DD[HH…]] or Unix time."""
    if not (match := _NUMERIC.fullmatch(cell.strip())) or len(match[1]) > 19:
        return None
    digits, fraction = match[1], float(f"0.{match[2] or 0}")
    if len(digits) == 5 and 10_000 <= int(digits) < 73_000:
        return Stamp((int(digits) - _EXCEL_EPOCH,) * 3, round(fraction * DAY))
    if len(digits) > 8:
        return _compact_stamp(digits) or _unix_time(digits)
    if fraction or len(digits) not in (4, 6, 8):
        return None
    day_number = _day(digits[:4], digits[4:6] or 1, digits[6:] or 1)
    return None if day_number is None else Stamp((day_number,) * 3)


def _compact_stamp(digits: str) -> Stamp | None:
    """YYYYMMDDHH, then perhaps minutes, seconds and their fraction."""
    if len(digits) not in (10, 12, 14, 16, 17) or digits[:2] not in ("19", "20"):
        return None
    day, seconds = _day(digits[:4], digits[4:6], digits[6:8]), clock_digits(digits[8:])
    return None if day is None or seconds is None else Stamp((day,) * 3, seconds)


def _unix_time(digits: str) -> Stamp | None:
    if len(digits) not in (9, 10, 12, 13, 16, 19):
        return None
    day, seconds = divmod(int(digits) // 1000 ** ((len(digits) - 9) // 3), DAY)
    return Stamp((day,) * 3, seconds)


def clock_digits(digits: str) -> int | None:
    """Seconds after midnight of HH, HHMM or HHMMSS, which a fraction's digits may follow."""
    hours, minutes, seconds = (int(digits[at : at + 2] or 0) for at in (0, 2, 4))
    total = 3600 * hours + 60 * minutes + seconds
    return total if max(minutes, seconds) < 60 and total <= DAY else None


def time_of_day(cell: str) -> int | None:
    """Seconds after midnight of a cell such as 15:30 or 153000."""
    match = _TIME.fullmatch(re.sub(r"^(\d?\d)(\d\d)(\d\d)$", r"\1:\2:\3", cell.strip()))
    return _clock(*match.groups())[0] if match else None


def parse_dates(
    cells: np.ndarray, where: Callable[[int], str], source: str, context: Context
) -> Dates:
    """Read a column of dates; `where` describes a row for messages."""
    codes, texts = pd.factorize(cells)
    if _PLAIN_ISO.fullmatch(";".join(listed := texts.tolist()) + ";"):
        with suppress(ValueError):  # The commonest forms, in one step.
            local = np.array([text[:19] for text in listed], "datetime64[s]").view(np.int64)
            zone, signed = pd.factorize(np.array([text[19:] for text in listed], object))
            ahead = [int(f"{z[:1]}60") * (60 * int(z[1:3] or 0) + int(z[4:] or 0)) for z in signed]
            return Dates(local[codes], np.array(ahead)[zone][codes])
    stamps = [written_date(text) or numeric_date(text) for text in listed]

    def cell(code: int) -> str:
        return f"{where(int(np.argmax(codes == code)))}: {quoted(texts[code])}"

    _settle_long_numbers(listed, stamps, cell)
    known = [stamp for stamp in stamps if stamp]
    if len(known) < len(stamps):
        raise InputError(f"{cell(stamps.index(None))} is not a date; write it {WRITE_ISO}")
    by_order, seconds, offsets, zones = zip(*known, strict=True)
    readings = dict(zip(ORDERS, zip(*by_order, strict=True), strict=True))
    order = "ymd"
    if len(set(readings.values())) > 1:
        order, reason = _settle_order(readings, texts, cell, context)
        context.decide(f"dates are {_ORDER_NAMES[order]}: {reason}", source)
    days = np.array(readings[order], np.int64)
    if re.fullmatch(r"[^\W\d]+\W+\d\d", texts[0].strip()) and not _in_order(days):
        raise InputError(f"{cell(0)} seems to have no year; write dates as 2023-03-31")
    local, utc_offset = days * DAY + np.array(seconds), np.array(offsets)
    for name in set(zones) - {""}:
        own, rules = np.flatnonzero(np.array(zones) == name), ZoneInfo(name)
        clocks = local[own].astype("datetime64[s]").tolist()
        utc_offset[own] = [(rules.utcoffset(at) or dt.timedelta()).total_seconds() for at in clocks]
    return Dates(local[codes], utc_offset[codes])


def _settle_long_numbers(
    texts: list[str], stamps: list[Stamp | None], cell: Callable[[int], str]
) -> None:
    """202409021530 is also a Unix time. The whole column is one or the other, as most cells are."""
    if not re.search(r"\d{9}", ";".join(texts)):
        return
    numbers = (_NUMERIC.fullmatch(text.strip()) for text in texts)
    long = {code: found[1] for code, found in enumerate(numbers) if found and len(found[1]) > 8}
    compact = [_compact_stamp(digits) for digits in long.values()]
    is_compact = 2 * compact.count(None) < len(compact)
    for (code, digits), stamp in zip(long.items(), compact, strict=True):
        stamps[code] = stamp if is_compact else _unix_time(digits)
    # Real bars begin on whole minutes, which digits in another order hardly ever do.
    if is_compact or all(stamp.seconds % 60 == 0 for stamp in stamps if stamp):
        return
    width = max(map(len, long.values()), default=0)
    for form in _UNCLEAR_STAMPS.get(width, ()):
        if all(_fits(digits.zfill(width), form) for digits in long.values()):
            cause = f"{cell(min(long))} could be Unix time, or a date and time run together"
            raise InputError(f"{cause}; write it {WRITE_ISO}")


def _fits(digits: str, form: str) -> bool:
    with suppress(ValueError):
        return dt.datetime.strptime(digits, form).strftime(form) == digits
    return False


def _settle_order(
    readings: dict[str, tuple], texts: np.ndarray, cell: Callable[[int], str], context: Context
) -> tuple[str, str]:
    context.used.add("date_order")
    possible = {order: np.array(days) for order, days in readings.items() if None not in days}
    if context.date_order in possible:
        return context.date_order, "`date_order` says so"
    if context.date_order or not possible:
        order = context.date_order or min(ORDERS, key=lambda order: readings[order].count(None))
        cause = "`date_order` says" if context.date_order else "the other rows are"
        wrong = f"{cell(readings[order].index(None))} is not a date with the {_ORDER_NAMES[order]}"
        raise InputError(f"{wrong}, as {cause}; use one order throughout")

    def agree(orders: list[str]) -> bool:
        return len({readings[order] for order in orders}) == 1

    left = list(possible)
    if agree(left):
        return left[0], "no other order fits every row"
    # Twelve dates or fewer are as regular as days of one month as they are as months of one year.
    regular = [order for order in left if len(texts) > 12 and _is_regular(possible[order])]
    if agree(regular):
        return regular[0], "only then are they evenly spaced"
    if "ymd" in left and np.ptp(possible["ymd"]) > min(map(np.ptp, possible.values())):
        left.remove("ymd")
        if agree(left):
            return left[0], "the last number changes least, as a year does"
    dotted = re.match(r"\s*\d\d?\. ?\d\d?\.", texts[0])
    if dotted and "dmy" in left and "ymd" not in left:
        return "dmy", "they are written with dots (`date_order` overrides this)"
    unclear = int(np.argmax(np.ptp([possible[order] for order in left], axis=0) > 0))
    raise InputError(
        f"{cell(unclear)} could be {' or '.join(_ORDER_NAMES[order] for order in left)}, and no "
        f"other row settles it; say which with {' or '.join(f'`date_order={o}`' for o in left)}"
    )


def _in_order(days: np.ndarray) -> bool:
    steps = np.diff(days)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _is_regular(days: np.ndarray) -> bool:
    gaps = np.diff(np.unique(days))
    return len(gaps) > 0 and _in_order(days) and bool(gaps.max() <= 10 * np.median(gaps))


@lru_cache(maxsize=2**12)
def _clock(*parts: str) -> tuple[int, int]:
    hour, minute, second, half, sign, offset_hours, offset_minutes = parts
    hours = int(hour) % 12 + 12 * (half.upper() == "P") if half else int(hour)
    offset = 3600 * int(offset_hours or 0) + 60 * int(offset_minutes or 0)
    return 3600 * hours + 60 * int(minute) + int(second or 0), -offset if sign == "-" else offset


def _all_numbers(numbers: list[str]) -> tuple[int | None, ...]:
    lengths = [len(number) for number in numbers]
    if lengths == [8]:
        return (_day(numbers[0][:4], numbers[0][4:6], numbers[0][6:]),) * 3
    if sorted(lengths) in ([1, 4], [2, 4]):
        return (_day(max(numbers, key=len), min(numbers, key=len), 1),) * 3
    if len(numbers) != 3 or lengths[1] > 2:
        return (None,) * 3
    first, second, third = numbers
    if lengths[0] == 4:
        return (_day(first, second, third),) * 3
    return _day(third, second, first), _day(third, first, second), _day(first, second, third)


def _named_month(numbers: list[str], months: list[int], parts: list[str]) -> tuple[int | None, ...]:
    if len(months) > 1 or len(numbers) not in (1, 2):
        return (None,) * 3
    if len(numbers) == 1:
        return (_day(numbers[0], months[0], 1),) * 3
    year_last, year_first = _day(numbers[1], months[0], numbers[0]), None
    if parts[0].isdecimal():
        year_first = _day(numbers[0], months[0], numbers[1])
    if len(numbers[0]) == len(numbers[1]) == 2 and parts[0].isdecimal():
        return year_last, year_last, year_first
    return (year_first if year_last is None else year_last,) * 3


def _day(year: str, month: str | int, day: str | int) -> int | None:
    number = int(year)
    if len(year) == 2:
        number += 2000 if number < 50 else 1900
    if not 1700 <= number < 2200 or max(len(str(day)), len(str(month))) > 2:
        return None
    try:
        return dt.date(number, int(month), int(day)).toordinal() - _EPOCH
    except ValueError:
        return None


def iso(seconds: int) -> str:
    return str(np.datetime64(int(seconds), "s")).removesuffix("T00:00:00")


def date_limit(flag: str, value: object, date_order: str | None) -> tuple[int, int]:
    """The first and last second of the year, month, day or moment that the user named."""
    text = str(value).strip()
    stamp = written_date(text) or (numeric_date(text) if len(text) in (4, 6, 8) else None)
    days = set(stamp.days) - {None} if stamp else set()
    if stamp and date_order and len(days) > 1:
        days = {stamp.days[ORDERS.index(date_order)]}
    if not stamp or len(days) != 1 or (day := days.pop()) is None:
        raise InputError(f"{flag} {quoted(text)} is not a clear date; write it as 2023-03-31")
    first = day * DAY + stamp.seconds
    if stamp.seconds:
        return first, first
    digits = sum(map(len, re.findall(r"\d+", text)))
    whole_period = len(re.findall(r"\d+|[^\W\d]+", text)) < 3 and digits < 8
    months = 3 if "Q" in text else 12 if re.fullmatch(r"\d{4}", text) else int(whole_period)
    if not months:
        return first, first + DAY - 1
    after = np.datetime64(day, "D").astype("datetime64[M]") + np.timedelta64(months, "M")
    return first, int(after.astype("datetime64[s]").astype(np.int64)) - 1
