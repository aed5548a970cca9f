import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dgmvp_cirq import InputError
from dgmvp_cirq.market import read_market
from tests.market.support import FIXTURES, PRICES, RETURNS, WIDE, assert_covariance, said, with_cell

DATES = {
    **{
        form: lambda day, form=form: day.strftime(form)
        for form in (
            *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y"),
            *("%m/%d/%y", "%d/%m/%y", "%d.%m.%y", "%y-%m-%d", "%d-%b-%y", "%d%b%Y", "%b %d, %Y"),
            *("%A, %d %B %Y", "%Y年%m月%d日", "%Y. %m. %d.", "%Y-%m-%d 00:00:00-05:00"),
            *("%Y-%m-%dT00:00:00.000+0900", "%Y-%m-%dT21:00:00Z", "%m/%d/%Y 4:00 PM"),
            *("%a %b %d 16:00:00 EST %Y", "%d.%m.%Y 00:00:00.000 GMT+0100"),
        )
    },
    "German": lambda day: f"{day.day}. {['Feb.', 'März'][day.month - 2]} {day.year}",
    "French": lambda day: f"{day.day} {['févr.', 'mars'][day.month - 2]} {day.year}",
    "Spanish": lambda day: f"{day.day} de {['febrero', 'marzo'][day.month - 2]} de {day.year}",
    "Excel": lambda day: str((day - pd.Timestamp("1899-12-30")).days),
    "Unix": lambda day: str(int(day.timestamp())),
    "Unix, milliseconds": lambda day: f"{int(day.timestamp())}000",
}
NUMBERS = {
    "plain": str,
    "exponent": "{:.6E}".format,
    "grouped": "{:,.2f}".format,
    "dollars": "${:,.2f}".format,
    "code": "USD {:.2f}".format,
    "Swiss": lambda x: f"CHF {x:,.2f}".replace(",", "'"),
    "German": lambda x: f"{x:,.2f} €".translate(str.maketrans(",.", ".,")),
    "French": lambda x: f"{x:,.2f}".translate(str.maketrans(",.", "\u202f,")),
    "Brazilian": lambda x: f"R$ {x:.2f}".replace(".", ","),
}


def spell(date=DATES["%Y-%m-%d"], number=str, delimiter=",", frame=PRICES, above=(), below=()):
    text = io.StringIO()
    rows = [[date(day), *map(number, row)] for day, row in frame.iterrows()]
    csv.writer(text, delimiter=delimiter).writerows([*above, ["Date", *frame], *rows, *below])
    return text.getvalue()


@pytest.mark.parametrize("form", DATES)
def test_dates(read, form):
    market = read(spell(DATES[form]))
    assert_covariance(market)
    assert (market.start, market.end, market.notes) == ("2024-02-26", "2024-03-18", ())


@settings(max_examples=150)
@given(
    date=st.sampled_from(list(DATES)),
    number=st.sampled_from(list(NUMBERS)),
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n", "\n\n"]),
    above=st.sampled_from(
        [
            [],
            [["Prices, daily"], []],
            [["Exported", "2024-03-19"], ["Rows", "16"]],
            [["2024-03-19"]],
            [["Close prices", "", "", ""], ["", "", "", ""]],
        ]
    ),
    below=st.sampled_from([[], [[], ["Source: invented, 2024"]], [["Mean", "9.5", "4", "7"]]]),
    newest_first=st.booleans(),
)
def test_spellings_together(
    tmp_path_factory, date, number, delimiter, encoding, line_end, above, below, newest_first
):
    frame = PRICES[::-1] if newest_first else PRICES
    text = spell(DATES[date], NUMBERS[number], delimiter, frame, above, below)
    path = tmp_path_factory.getbasetemp() / "spelled.csv"
    path.write_bytes(text.replace("\r\n", line_end).encode(encoding))
    market = read_market(path)
    assert_covariance(market)
    assert (market.start, market.end) == ("2024-02-26", "2024-03-18")


@pytest.mark.parametrize(
    "change",
    [
        lambda text: "sep=;\n" + text.replace(",", ";"),
        lambda text: text.replace(",", " ,  "),
        lambda text: text.replace(",", "   "),
        lambda text: text.replace(",", ",,").replace("\n", ",,\n"),
        lambda text: "".join(f",,{line}\n,,,,,\n" for line in text.splitlines()),
        lambda text: "".join(f'"{line}"\n' for line in text.splitlines()),
        lambda text: text.replace("Date", "").rstrip(),
        lambda text: text + "\n2024-03-19\n",
    ],
)
def test_shapes_of_text(read, change):
    market = read(change(WIDE))
    assert_covariance(market)
    assert market.dropped == 0


@pytest.mark.parametrize("form", ["({:.12f})", "−{:.12f}", "-{:.10%}"])
def test_negative_returns(read, form):
    positive = "{:.10%}" if "%" in form else "{:.12f}"
    text = spell(number=lambda x: (form if x < 0 else positive).format(abs(x)), frame=RETURNS)
    assert_covariance(read(text))


def test_percent_signs_on_some_cells_only(read):
    with pytest.raises(InputError, match=r"row 2, column NA.*no percent sign"):
        read(with_cell(5, 3, "1.5%", RETURNS.to_csv()))


def test_code_pages(read):
    western = read(WIDE.replace("ALFA", "Société").encode("cp1252"))
    assert western.assets[0] == "Société" and "`encoding`" in said(western)
    russian = WIDE.replace("ALFA", "Альфа")
    assert read(russian.encode("cp1251"), encoding="cp1251").assets[0] == "Альфа"
    assert read(russian.replace("Date", "Дата").encode("cp1251")).assets[0] == "Альфа"
    japanese = WIDE.replace("ALFA", "トヨタ").replace("Date", "日付")
    assert read(japanese.encode("cp932")).assets[0] == "トヨタ"
    assert read(russian.encode().replace(b"NA", b"N\xe9")).assets[:2] == ("Альфа", "Né")


def test_ambiguous_dates_are_refused_until_settled(read):
    text = spell(DATES["%d/%m/%Y"], frame=PRICES[4:11])
    with pytest.raises(InputError, match=r"row 2.*'01/03/2024'.*`date_order=dmy` or"):
        read(text)
    assert read(text, date_order="dmy").end == "2024-03-11"
    assert read(text, date_order="mdy").end == "2024-11-03"


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%y", "%Y-%m", "%b %Y", "%b %y", "%YM%m"])
def test_months(read, form):
    monthly = PRICES.set_axis(pd.date_range("2021-11-01", periods=16, freq="MS"))
    market = read(spell(lambda day: day.strftime(form), frame=monthly))
    assert_covariance(market)
    assert (market.start, market.end) == ("2021-11-01", "2023-02-01")


def test_dates_that_contradict_each_other_or_the_flag(read):
    text = spell(DATES["%d/%m/%Y"])
    with pytest.raises(InputError, match=r"row 15.*'03/14/2024' is not a date with the day first"):
        read(text.replace("14/03", "03/14"))
    with pytest.raises(InputError, match=r"row 2.*as `date_order` says"):
        read(text, date_order="mdy")
    with pytest.raises(InputError, match="no year"):
        read(spell(lambda day: day.strftime("%b %d")))


@pytest.mark.parametrize("row", [2, 9, 17])
@pytest.mark.parametrize("date", ["2024-02-30", "2024-3x-01"])
def test_a_mistyped_date_is_not_skipped(read, row, date):
    with pytest.raises(InputError, match=f"row {row}, column Date: '{date}' is not a date"):
        read(with_cell(row, 1, date))


@pytest.mark.parametrize(
    ("separator", "delimiter", "mark"),
    [(",", ",", "point"), (".", ";", "comma"), (".", "\t", "comma")],
)
def test_ambiguous_numbers_are_refused_until_settled(read, separator, delimiter, mark):
    whole = PRICES[["ALFA"]].round() + 20
    assert whole.min().item() < 1000 < whole.max().item()
    text = spell(
        number=lambda x: f"{x:,.0f}".replace(",", separator), delimiter=delimiter, frame=whole
    )
    with pytest.raises(InputError, match="`decimal=point` or `decimal=comma`"):
        read(text)
    assert_covariance(read(text, decimal=mark), whole.pct_change().cov())


def test_another_column_settles_the_decimal_mark(read):
    frame = PRICES.assign(ALFA=PRICES["ALFA"].round())
    text = spell(
        number=lambda x: NUMBERS["German"](x).replace(",00", ""), delimiter=";", frame=frame
    )
    assert_covariance(read(text), frame.pct_change().cov())


def test_a_column_has_one_decimal_mark(read):
    with pytest.raises(
        InputError, match=r"row 5, column NA: '48,5' is not a number with a decimal"
    ):
        read(with_cell(5, 3, '"48,5"'))


def test_unquoted_commas_in_numbers_do_not_shift_columns(read):
    with pytest.raises(InputError, match=r"row 5, column 5.*under no heading"):
        read(with_cell(5, 2, "1,001.5"))


def test_times_within_a_day_are_joined_by_instant(tmp_path):
    hours = pd.date_range("2024-03-01 14:00", periods=16, freq="h", tz="UTC", name="Date")
    for asset, zone in zip(PRICES, ["UTC", "America/New_York", "Asia/Kolkata"], strict=True):
        PRICES[asset].set_axis(hours.tz_convert(zone)).to_csv(tmp_path / f"{asset}.csv")
    assert_covariance(read_market(tmp_path, assets=list(PRICES)))


def test_days_are_joined_across_zones(tmp_path):
    for asset, zone in zip(PRICES, ["Asia/Tokyo", "America/New_York", "UTC"], strict=True):
        PRICES[asset].tz_localize(zone).to_csv(tmp_path / f"{asset}.csv")
    assert_covariance(read_market(tmp_path, assets=list(PRICES)))
    shifted = PRICES.tz_localize("Asia/Tokyo").tz_convert("UTC")
    assert read_market(shifted).start == "2024-02-26"


@settings(max_examples=300)
@given(st.integers(0, 2**32))
def test_damaged_files_are_read_or_refused_but_never_crash(tmp_path_factory, seed):
    rng = np.random.default_rng(seed)
    samples = sorted(path for path in FIXTURES.glob("[a-z]*.*") if "book" not in path.name)
    samples += sorted(FIXTURES.glob("misreads/*"))
    data = samples[rng.integers(len(samples))].read_bytes()
    scraps = [b"", b"\n", b",", b'"', b";", b"-", b"0", b"\xff", b"1e999", b"Date", b" ", b"%"]
    for _ in range(rng.integers(1, 5)):
        start = rng.integers(min(len(data), rng.choice([60, 9999])) + 1)
        length = rng.choice([0, 1, 3, 30, 9999], p=[0.3, 0.3, 0.2, 0.15, 0.05])
        data = data[:start] + scraps[rng.integers(len(scraps))] + data[start + length :]
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(data)
    try:
        assert np.isfinite(read_market(path).covariance.to_numpy()).all()
    except InputError as error:
        assert "\n" not in str(error)
