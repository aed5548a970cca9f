"""Vendors' conventions, the choice among fields, and the binary formats."""

import io
import re
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

from dgmvp_cirq import InputError
from dgmvp_cirq.market import context, read_market, sources
from tests.market.support import (
    COVARIANCE,
    FIXTURES,
    PRICES,
    assert_covariance,
    assert_prices,
    said,
    walks,
)

MISREADS = FIXTURES / "misreads"
FROM_PRICES, FROM_RET = [3.8936e-4, 3.7993e-4], [3.5548e-4, 3.4606e-4]


@pytest.mark.parametrize(
    ("name", "variances", "words"),
    [
        ("binance_klines.csv", FROM_PRICES[:1], "Binance"),
        ("covariance_as_pairs.csv", [*FROM_PRICES, 3.9929e-4], "pair of assets"),
        ("crsp_dlyret.csv", FROM_RET, "'DlyRet': a total return"),
        ("crsp_letter_code.csv", FROM_PRICES, "by a letter"),
        ("crsp_negative_price.csv", FROM_RET, "minus sign"),
        ("crsp_price_beats_return.csv", FROM_RET, "'RET': a total return"),
        ("crsp_ticker_change.csv", FROM_PRICES, "PERMNO"),
        ("duplicate_ticker.csv", FROM_PRICES, "counted once"),
        ("japanese_adjusted_close.csv", FROM_PRICES[:1], "'終値調整値': the adjusted close"),
        ("month_*.csv", FROM_PRICES[::-1], "joined by month"),
        ("nse_second_series.csv", FROM_PRICES[:1], "main series"),
        ("pence_suffix.csv", FROM_PRICES, "prices"),
        ("prices_beside_returns.csv", FROM_PRICES, "AAA Return"),
        ("qoblib_day_index.txt", [1.7886e-4, 2.1127e-4], "long layout"),
        ("utc_two_exchanges.csv", FROM_PRICES, "trading day"),
        ("volume_as_asset.csv", FROM_PRICES, "AAA Volume"),
        ("yymmdd_dates_as_asset.csv", FROM_PRICES, "column Dt"),
    ],
)
def test_troubles_of_real_files(name, variances, words):
    market = read_market(MISREADS / name)
    np.testing.assert_allclose(np.diag(market.covariance), variances, rtol=1e-4)
    assert words in "\n".join(market.notes + market.decisions) and not market.warnings


def test_warnings_name_the_asset_and_the_dates():
    (stale,) = read_market(MISREADS / "delisted_forward_filled.csv").warnings["DEAD"]
    assert "from 2024-03-15 to 2024-03-27" in stale
    assert "from 2024-03-20 to 2027-03-21" in said(read_market(MISREADS / "three_year_gap.csv"))


def test_the_remedy_for_a_negative_adjusted_price_works():
    with pytest.raises(
        InputError, match=r"`column='Close'` or begin after 2024-03-26 with `start`$"
    ):
        read_market(MISREADS / "negative_adjusted.csv")
    market = read_market(MISREADS / "negative_adjusted.csv", column="Close")
    assert market.covariance.iloc[0, 0] == pytest.approx(FROM_PRICES[0], rel=1e-4)


@pytest.mark.parametrize("option", [{"column": "PRC"}, {"kind": "prices"}])
def test_a_quote_is_a_price(option):
    market = read_market(MISREADS / "crsp_negative_price.csv", **option)
    np.testing.assert_allclose(np.diag(market.covariance), FROM_PRICES, rtol=1e-4)


def test_permno_tells_share_classes_apart(read):
    text = (MISREADS / "crsp_ticker_change.csv").read_text()
    assert read(text.replace("BBX", "")).assets == ("AAA", "BBB")
    assert read(text.replace("BBX", "AAA")).assets == ("AAA 10001", "AAA 10002")


TRUE = walks("X", 40)
RAW = TRUE["X"] * np.where(np.arange(40) < 20, 2, 1)


@pytest.mark.parametrize(
    "heading",
    [
        *("adjClose", "Close (adjusted)", "Adj. Close Price", "Split-adjusted price", "close_qfq"),
        *("Schlusskurs bereinigt", "Precio ajustado", "Prezzo rettificato", "Clôture ajustée"),
        *("調整後終値", "修正終値", "收盘价(前复权)", "后复权收盘价", "수정 종가", "수정주가"),
        *("Скорректированная цена закрытия", "Total Return Index", "Total Return"),
    ],
)
@pytest.mark.parametrize("scale", [1, 0.01])
def test_an_adjusted_price_beats_the_close(heading, scale):
    frame = pd.DataFrame({"Close": RAW, "Adj Open": RAW, heading: scale * TRUE["X"]})
    market = read_market({"X": frame})
    assert_prices(market, TRUE)
    assert f"read {heading!r}" in "\n".join(market.decisions)


@pytest.mark.parametrize("heading", ["Unadjusted Close", "收盘价(不复权)", "Adj Factor"])
def test_other_headings_are_not_adjusted_prices(heading):
    assert_prices(read_market({"X": pd.DataFrame({"Close": TRUE["X"], heading: RAW})}), TRUE)


@pytest.mark.parametrize("heading", ["Return", "Total Return"])
def test_a_return_beats_a_price_across_a_split(heading):
    frame = pd.DataFrame({"Close": RAW, heading: TRUE["X"].pct_change()})[::-1]
    assert_prices(read_market({"X": frame}), TRUE)
    assert_covariance(read_market({"X": frame}, covariance_of="prices"), RAW.to_frame().cov())


def test_a_cumulative_return_does_not_beat_the_price():
    frame = pd.DataFrame({"Close": TRUE["X"], "Total Return": TRUE["X"] / TRUE["X"].iloc[0] - 1})
    assert_prices(read_market({"X": frame}), TRUE)


def test_twins(read):
    twice = PRICES.assign(X=PRICES["NA"])
    assert_covariance(read(twice.to_csv(header=[*PRICES, "NA.1"])))
    unequal = PRICES.assign(X=PRICES["ALFA"]).to_csv(header=[*PRICES, "NA"])
    assert read(unequal, assets="ALFA").assets == ("ALFA",)
    with pytest.raises(InputError, match="2 columns headed 'NA'"):
        read(unequal)


@pytest.mark.parametrize("header", [True, False, ["i", "j", "value"]])
@pytest.mark.parametrize("triangle", [True, False])
@pytest.mark.parametrize("names", [list(COVARIANCE), ["1", "2", "3"]])
def test_a_covariance_as_pairs(read, names, triangle, header):
    matrix = COVARIANCE.set_axis(names).set_axis(names, axis=1)
    pairs = matrix.where(np.tri(3, dtype=bool) | (not triangle)).stack().dropna().rename("cov")
    assert_covariance(read(pairs.reset_index().to_csv(index=False, header=header)), names=names)


@pytest.mark.parametrize("frame", [COVARIANCE.stack(), COVARIANCE.stack().reset_index()])
def test_pairs_as_pandas_saves_them(read, frame):
    assert_covariance(read(frame.to_csv()))


@pytest.mark.parametrize("matrix", [np.eye(3), np.eye(4), [[1, 1, 2], [1, 2, 2], [2, 2, 9]]])
def test_a_matrix_of_whole_numbers_is_no_list_of_pairs(matrix):
    np.testing.assert_array_equal(read_market(np.array(matrix)).covariance, matrix)


@pytest.mark.parametrize(
    "change",
    [
        str,
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text[:-12],
        lambda text: text + "Mean,1,2,3,4,5,6\n",
        lambda text: text.replace("2024-03-04", "\n2024-03-04"),
        lambda text: re.sub("(?m)^(2024-03-04).*", r"\1" + ",null" * 6, text),
        lambda text: re.sub("(?m)^(2024-03-04,[^,]*).*", r"\1", text),
        lambda text: re.sub("(?m)^([-0-9]+),", r"\1 00:00:00-05:00,", text),
    ],
)
def test_tidy_bars_read_as_they_do_by_the_general_steps(read, monkeypatch, change):
    text = change((FIXTURES / "per_ticker/ALFA.csv").read_text())
    quick = read(text)
    monkeypatch.setattr(sources, "bars_table", lambda *_: None)
    general = read(text)
    assert quick.covariance.equals(general.covariance)
    assert (quick.notes, quick.start, quick.end) == (general.notes, general.start, general.end)


@pytest.mark.parametrize(
    "change", [lambda t: t.replace(",", ";").replace(".", ","), lambda t: t.replace("\n", ",\n")]
)
def test_klines_saved_again_by_a_spreadsheet(read, change):
    market = read(change((MISREADS / "binance_klines.csv").read_text()))
    assert market.covariance.iloc[0, 0] == pytest.approx(FROM_PRICES[0], rel=1e-4)


def test_pairs_must_be_whole_and_agree(read):
    text = (MISREADS / "covariance_as_pairs.csv").read_text()
    with pytest.raises(InputError, match="another covariance for assets AAA and BBB"):
        read(text.replace("0.00037637", "0.0001", 1))
    with pytest.raises(InputError, match="no covariance for assets AAA and BBB"):
        read(text.replace("0.00037637", ""))


@pytest.mark.parametrize("first", [0, 1, 240101])
@pytest.mark.parametrize("header", [False, ["day", "symbol", "price"], ["t", "what", "x"]])
def test_a_long_table_with_counted_days(read, header, first):
    prices = walks(periods=16)
    long = prices.set_axis(first + np.arange(16)).stack().reset_index().drop(index=7)
    market = read("# Some prices\n\n" + long.to_csv(index=False, header=header, sep=" "))
    assert_prices(market, prices.drop(prices.index[2]))


@pytest.mark.parametrize("name", ["workbook.xls", "workbook.ods"])
def test_other_workbooks(read, name):
    assert_covariance(read_market(FIXTURES / name))
    with pytest.raises(InputError, match="damaged"):
        read((FIXTURES / name).read_bytes()[:1500])


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def test_a_ticker_stored_as_a_padded_number(read):
    book = openpyxl.Workbook()
    for row in [["Date", "ALFA", "NA", 5], *PRICES.itertuples()]:
        book.active.append(row)
    book.active["D1"].number_format = "0000"
    book.active["XFD1048576"].number_format = "0.0"
    assert_covariance(read(saved(book)))
    book.active["XFD1048576"] = "stray"
    with pytest.raises(InputError, match="past the limit"):
        read(saved(book))


@pytest.mark.parametrize("form", ["parquet", "feather"])
def test_parquet_and_feather(read, form, monkeypatch):
    pytest.importorskip("pyarrow")
    for frame in (PRICES, COVARIANCE, PRICES.reset_index().melt("Date", var_name="Ticker")):
        stream = io.BytesIO()
        getattr(frame, f"to_{form}")(stream)
        assert_covariance(read(stream.getvalue(), f"data.{form}"))
    with pytest.raises(InputError, match="damaged"):
        read(stream.getvalue()[:-9])
    monkeypatch.setattr(context, "MAX_CELLS", 60)
    with pytest.raises(InputError, match="past the limit"):
        read(stream.getvalue())
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match=r"dgmvp-cirq\[parquet\]"):
        read(stream.getvalue())
