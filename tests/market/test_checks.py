import gzip
import io
import pickle

import numpy as np
import pandas as pd
import pytest

from dgmvp_cirq import InputError
from dgmvp_cirq.market import context, read_market
from tests.market.support import (
    COVARIANCE,
    FIXTURES,
    PRICES,
    RETURNS,
    WIDE,
    assert_covariance,
    only,
    said,
    with_cell,
)


@pytest.mark.parametrize("blank", ["", " ", "null", "NaN", "#N/A", "-", "."])
def test_a_gap_drops_its_date_only_for_chosen_assets(read, blank):
    text = with_cell(6, 3, blank)
    market = read(text)
    assert_covariance(market, PRICES.drop(PRICES.index[4]).pct_change().cov())
    assert (market.observations, market.dropped) == (15, 1)
    assert "dropped 1 of 16 dates" in said(market) and "NA lacks 1" in said(market)
    assert_covariance(read(text, assets="0005, alfa"), only("0005", "ALFA"))


def test_the_asset_that_costs_most_rows_is_named():
    late = PRICES.assign(NA=PRICES["NA"][11:])
    assert "NA costs most of the dates: it has only 5 of 16" in said(read_market(late))
    with pytest.raises(InputError, match=r"too few rows: 2 dates of 16 \(NA lacks 14\)"):
        read_market(PRICES.assign(NA=PRICES["NA"][14:]))


@pytest.mark.parametrize("row", [2, 6, 17])
@pytest.mark.parametrize(
    ("cell", "problem"),
    [
        *[(cell, "is not a positive price") for cell in ("0", "-48.1")],
        *[(cell, "is not a number") for cell in ("halted", "inf", "4_8", "48.1.2", "48 XYZ")],
    ],
)
def test_a_bad_cell_is_located(read, row, cell, problem):
    text = with_cell(row, 3, cell)
    with pytest.raises(InputError, match=f"data.csv, row {row}, column NA: '{cell}' {problem}"):
        read(text)
    assert_covariance(read(text, assets=["ALFA"]), only("ALFA"))


@pytest.mark.parametrize("prices", ["100,101,-5,102", "1.5,-1.4,1.6,1.55,1.5", "10,-11,12"])
def test_a_negative_price_does_not_make_a_short_file_returns(read, prices):
    values = prices.split(",")
    text = "Date,A,B\n" + "".join(f"2024-01-1{i},{v},5{i}\n" for i, v in enumerate(values))
    with pytest.raises(InputError, match=r"row \d, column A: '-.*' is not a positive price"):
        read(text)


def test_cells_outside_the_date_range_do_not_matter(read):
    market = read(with_cell(2, 3, "halted"), start="2024-03", end="2024-03-12")
    assert_covariance(market, PRICES["2024-03-01":"2024-03-12"].pct_change().cov())


@pytest.mark.parametrize(
    ("end", "last"),
    [
        ("2024", "2024-03-18"),
        ("2024-02", "2024-02-29"),
        ("2024Q1", "2024-03-18"),
        ("20240305", "2024-03-05"),
        ("14/03/2024", "2024-03-14"),
        (pd.Timestamp("2024-03-05"), "2024-03-05"),
    ],
)
def test_end_is_included(end, last):
    assert read_market(PRICES.set_axis(PRICES.index + pd.Timedelta(hours=16)), end=end).end == last


def test_duplicate_dates(read):
    repeated = WIDE + WIDE.splitlines()[3] + "\n"
    assert_covariance(read(repeated))
    with pytest.raises(InputError, match=r"row 18, column NA.*row 4, column NA.*2024-02-28"):
        read(with_cell(18, 3, "50", repeated))


def test_ragged_rows(read):
    cut = read(WIDE[: WIDE.rindex(",") - 4], assets="ALFA,NA")
    assert_covariance(cut, PRICES[["ALFA", "NA"]][:-1].pct_change().cov())
    assert "row 17 is cut off" in said(cut)
    assert "in row 5" in said(read(with_cell(5, 4, "X").replace(",X", "")))
    with pytest.raises(InputError, match="row 5: a quotation mark is never closed"):
        read(with_cell(5, 4, '"7'), assets="ALFA")


def test_warnings():
    assert "CASH: the price is constant" in said(read_market(PRICES.assign(CASH=0.1)))
    assert "singular" in said(read_market(PRICES[:4]))
    assert "shrinkage" in said(read_market(PRICES[:6]))
    assert said(read_market(PRICES[:7])) == said(read_market(PRICES[:4], shrinkage=0.5)) == ""
    assert "out of order" in said(read_market(PRICES.sample(frac=1, random_state=0)))


@pytest.mark.parametrize("ratio", [1.5, 2, 10, 0.2])
def test_a_split_is_noticed(read, ratio):
    split = PRICES.copy()
    split.iloc[9:, 1] /= ratio
    notes = said(read(split.to_csv()))
    assert "NA jumps" in notes and "2024-03-08" in notes and "row 11" in notes


def test_an_unknown_ticker_gets_near_matches():
    with pytest.raises(InputError, match="unknown asset 'APPL'; did you mean AAPL"):
        read_market(assets="MSFT,APPL")


def test_covariance_of_prices():
    assert_covariance(read_market(PRICES, covariance_of="prices"), PRICES.cov())


def test_values_that_could_be_either_kind_need_the_flag():
    rng = np.random.default_rng(0)
    gross = pd.DataFrame(1 + rng.normal(0, 0.01, (60, 2)), pd.bdate_range("2024", periods=60))
    for frame in (RETURNS.abs(), gross.add_prefix("S")):
        with pytest.raises(InputError, match="`kind=prices` or `kind=returns`"):
            read_market(frame)
        assert_covariance(read_market(frame, kind="returns"), frame.cov())


def test_cheap_prices_are_prices():
    assert_covariance(read_market(PRICES / 10_000))


def test_the_return_on_cash_is_not_a_price():
    factors = RETURNS.assign(RF=np.linspace(0.004, 0.005, 15))
    assert_covariance(read_market(factors), factors.cov())
    with pytest.raises(InputError, match="`kind="):
        read_market(factors, assets="RF")


def test_sources_that_do_not_belong_together():
    with pytest.raises(InputError, match="looks like a price, but other columns look like returns"):
        read_market([PRICES["ALFA"], RETURNS[["NA", "0005"]]])
    with pytest.raises(InputError, match="one unit"):
        read_market([RETURNS["ALFA"], 100 * RETURNS["NA"]])
    with pytest.raises(InputError, match="one frequency"):
        read_market([RETURNS["ALFA"], RETURNS["NA"][::4]])
    with pytest.raises(InputError, match="cannot be joined"):
        read_market([PRICES, COVARIANCE])
    with pytest.raises(InputError, match="no dates to join"):
        read_market([PRICES["ALFA"], PRICES["NA"].reset_index(drop=True)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",A,B\nA,1,0.5\nB,0.2,1\n", r"not symmetric: \(A, B\) is 0.5"),
        ("1,0.5\n0.2,1\n", "not symmetric.*`kind="),
        (",A,B\nA,1,2\nB,2,1\n", "not positive semi-definite"),
        (",A,B\nA,1,nan\nB,nan,1\n", "finite"),
        (",A,B\nA,1,inf\nB,inf,1\n", "row 3, column A: 'inf' is not a finite number"),
        (",A,B\nA,1,0\nC,0,1\n", "'B' is on a column but not on a row"),
        (",A,B,C\nA,1,0,0\nB,0,1,0\n", "must be square"),
        (",A,A\nA,1,0\nA,0,1\n", "twice"),
        ("2\n.1 .2\n.1 .3\n1 1 1\n2 2 1\n", "no correlation for assets 1 and 2"),
        ("2\n.1 .2\n.1 .3\n1 1 1\n1 3 .5\n", "row 5: an OR-Library file needs i and j up to 2"),
        ("Date,A,A\n2024-01-02,1,2\n2024-01-03,1,2\n", "2 columns headed 'A'"),
        ("Date,A,B\n2024-01-02,1,2\n", "too few rows"),
        ("Date,A,0005\n", "no table of numbers"),
        ("Date,A\nweek one,1\nweek two,2\nweek three,3\n", "no column holds dates"),
        ("Date,Open,Volume\n2024-01-02,1,2\n2024-01-03,1,2\n", "`column`"),
        ("Date,A\n2020.25,1.5\n2020.5,1.6\n2020.75,1.7\n", "no column holds dates"),
        (",A\n240103,1.5\n240102,1.6\n240101,1.7\n", "no column holds dates"),
        ("Date,Close,Close.1\n2024-01-02,1,2\n2024-01-03,1,2\n", "2 columns headed 'Close'"),
        ("Date,A,B\n2024-01-02,x,5\n2024-01-03,y,6\n2024-01-04,9,5\n", "'x' is not a number"),
        ("Year,A\n2020,1.2\n2021,0.3\n2022,2.2\n2023,0.1\n", "`kind=prices` or `kind=returns`"),
        ("4,-1,2\n-1,5,1\n2,1,6\n1,1,1\n", "must be square"),
        ("", "is empty"),
        ("<!DOCTYPE html><p>Too many requests, 429</p>", "web page"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "save it as plain xlsx"),
        (pickle.dumps(PRICES), "never loaded"),
        ((FIXTURES / "workbook.xlsx").read_bytes()[:999], "damaged"),
        ((FIXTURES / "covariance.npy").read_bytes()[:-9], "damaged"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_bad_files(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_an_array_of_objects_is_never_unpickled(read):
    stream = io.BytesIO()
    np.save(stream, np.array([{"a": 1}]))
    with pytest.raises(InputError, match="not an array of real numbers"):
        read(stream.getvalue())


def test_a_singular_matrix_survives_rounding(read):
    singular = pd.DataFrame(np.cov(np.random.default_rng(1).normal(size=(6, 3))))
    market = read(singular.to_csv(float_format="%.4f"))
    np.testing.assert_allclose(market.covariance, singular, atol=3e-4)
    assert "rounding to 4 decimals" in said(market)


def test_a_correlation_matrix_is_pointed_out():
    assert "correlation matrix" in said(read_market(RETURNS.corr()))


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (PRICES, {"kind": "price"}, "`kind` must be"),
        (PRICES, {"kind": "covariance"}, "must be square"),
        (PRICES, {"assets": "NA,na"}, "twice"),
        (PRICES, {"assets": ""}, "names no asset"),
        (PRICES, {"start": "01/03/2024"}, "not a clear date"),
        (PRICES, {"start": "2025"}, "dates run from 2024-02-26 to 2024-03-18"),
        (PRICES, {"start": "2024-03", "end": "2024-02"}, "is after"),
        (PRICES, {"encoding": "hex"}, "unknown"),
        (RETURNS, {"covariance_of": "prices"}, "needs prices"),
        (RETURNS, {"kind": "prices"}, "not a positive price"),
        (COVARIANCE, {"start": "2024"}, "no dates"),
        (PRICES.set_axis([*PRICES.index[:-1].astype(str), None]), {}, "row 15.*is not a date"),
        ("nowhere.csv", {}, "cannot read nowhere.csv"),
        ([], {}, "no file"),
        (3, {}, "cannot read market data"),
    ],
)
def test_bad_options(source, options, message):
    with pytest.raises(InputError, match=message):
        read_market(source, **options)


def test_a_flag_without_effect_is_noted():
    notes = said(read_market(PRICES, sheet="x", date_order="dmy", decimal=",", encoding="cp1251"))
    assert notes.count("has no effect") == 4


def test_limits(read, monkeypatch):
    monkeypatch.setattr(context, "MAX_BYTES", 5_000)
    for content in (WIDE * 20, gzip.compress(WIDE.encode() * 20)):
        with pytest.raises(InputError, match="past the limit"):
            read(content)
    monkeypatch.setattr(context, "MAX_CELLS", 60)
    with pytest.raises(InputError, match="past the limit of 60 cells"):
        read(WIDE)
