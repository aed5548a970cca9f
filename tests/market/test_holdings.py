"""Holdings as brokers export them and people type them, and the prices that value them."""

import numpy as np
import pandas as pd
import pytest

from dgmvp_cirq import InputError
from dgmvp_cirq.market import read_holdings, read_market
from tests.market.support import FIXTURES, PRICES, RETURNS, walks

WALKS = walks(["AAA", "BBB", "0005"], 30)
MARKET = read_market(WALKS / WALKS.iloc[-1] * [50, 20, 10])
BROKER = """\
"Positions for account 12345678, as of 2019-02-15"

Symbol,Description,Quantity,Price,Market Value,Cost Basis,Gain %,% of Account
0005,"Total Widgets, Inc.",300,$10.00,"$3,000.00","$3,500.00",-14.3%,75%
AAA,Alder Cash Registers,20,$50.00,"$1,000.00",$800.00,25%,25%
Cash & Cash Investments,--,--,--,$0.00,--,--,0%
Account Total,--,--,--,"$4,000.00","$4,300.00",-7%,100%

"Prices are delayed."
"""


@pytest.fixture
def held(tmp_path):
    def save_and_read(source, market=MARKET, **options):
        if isinstance(source, str):
            (tmp_path / "held.csv").write_text(source, "utf-8")
            source = tmp_path / "held.csv"
        return read_holdings(source, market, **options)

    return save_and_read


@pytest.mark.parametrize(
    ("source", "value"),
    [
        (BROKER, 4000),
        ("Ticker\tFund\tValue\nAAA\tAlder 500 Index\t1000\n0005\tBirch Inc\t3000\n", 4000),
        ("AAA,0.25\n0005,0.75\n", None),
        ("aaa 25%\n0005 75%\nTotal 100%\n", None),
        ("My depot\nName;Gewicht\nAAA;25,0\n0005;75,0\nSumme;100,0\n", None),
        ("AAA,BBB,0005\n0.25,0,0.75\n", None),
        (",0\nAAA,0.25\n0005,0.75\n", None),
        (",ticker,w\n0,AAA,0.25\n1,0005,0.75\n", None),
        ("AAA\t1.000,00 €\n0005\t3.000,00 €\n\t4.000,00 €\n", 4000),
        ("Ticker,Value (USD),Target\nAAA,1000,50\nSOLD,0,0\n0005,3000,50\n", 4000),
        ("Ticker,Price,Qty\nAAA,48,20\n0005,11,300\nTotal,,320\n", 4000),
        ({"AAA": 0.25, "0005": 0.75}, None),
        ({"AAA": 25, "0005": 75}, None),
        ([0.25, 0, 0.75], None),
        (pd.Series({"0005": 300, "AAA": 20}, name="shares"), 4000),
        (pd.DataFrame({"Symbol": ["AAA", "0005"], "Market value": [1e3, 3e3]}), 4000),
    ],
)
def test_every_form_gives_the_same_weights(held, source, value):
    found = held(source)
    assert found.weights == pytest.approx((0.25, 0, 0.75))
    assert found.value == pytest.approx(value)


def test_the_user_settles_what_the_numbers_are(held):
    text = "Ticker,Amount\nAAA,20\nBBB,200\n"
    with pytest.raises(InputError, match="holdings_as"):
        held(text)
    assert held(text, holdings_as="shares").weights == pytest.approx((0.2, 0.8, 0))
    assert held(text, holdings_as="values").value == 220
    assert held(BROKER, holdings_as="weights").value is None
    assert "scaled" in held("AAA,10%\nBBB,40%", holdings_as="weights").notes[0]


def test_shares_that_contradict_their_value_draw_a_warning(held):
    assert held(BROKER).shares == (20, 0, 300)
    assert not any("warning" in note for note in held(BROKER).notes)
    assert "shares of AAA" in held(BROKER.replace(",20,", ",2,")).notes[-1]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("Ticker,Value\nZZZ,5\nAAA,10\nTotal,15\n", "row 2: 'ZZZ'.*no prices"),
        ("ZZZ,n/a,5\nAAA,,10\n", "ZZZ"),
        ("AAA,$5\nBBBB,$10\n", "did you mean BBB"),
        ("Ticker,Value\nZZZ,ten\nAAA,10\n", "ZZZ"),
        ({"AAA": 1, "ZZZ": "some"}, "ZZZ"),
        (BROKER.replace("$0.00", "$9.00"), "row 6.*is cash"),
        ("Ticker,Shares,Cash value\nAAA,3,\nUSD,,90\n", "is cash"),
        ("AAA,110%\nBBB,(10%)\n", "BBB is a short"),
        ("Ticker,Side,Shares\nAAA,Long,1\nBBB,Short,2\n", "BBB is a short"),
        ("AAA,50%\naaa,50%\n", "row 1 too"),
        ("AAA,50%\nBBB,30%\n", "add up to 80"),
        ("AAA,50%\nBBB,50\n", "percent signs"),
        ("AAA,$50\nBBB,€50\n", "one currency"),
        ("Ticker,Value,Currency\nAAA,50,USD\nBBB,50,EUR\n", "one currency"),
        ("Ticker,Weight\nAAA,1\nBBB,\n", "row 3.*not a number"),
        ("Ticker,Value\nAAA,10\nBBB,20\nTotal Bond Fund,70\n", "not the total"),
        ("Ticker,2023,2024\nAAA,0.5,0.1\nBBB,0.5,0.9\n", "row 1|more than one column"),
        ("Ticker,Old,New\nAAA,0.5,0.1\nBBB,0.5,0.9\n", "more than one column.*Old, New"),
        ("Ticker,Price\nAAA,60\nBBB,40\n", "no column"),
        ("YYY,0.5\nZZZ,0.5\n", "none of the assets"),
        ({"AAA": 0}, "holds nothing"),
        ({"AAA": np.nan, "BBB": 1}, "not a number"),
        ({"AAA": 600, "BBB": 400}, "two things"),
        ([0.5, 0.5], "3 numbers"),
        (7, "3 numbers"),
    ],
)
def test_every_trouble_is_named(held, source, cause):
    with pytest.raises(InputError, match=cause):
        held(source)


def test_shares_need_prices(held):
    with pytest.raises(InputError, match="no prices"):
        held("Ticker,Shares\nAAA,3\n", MARKET.assets)
    assert held("Ticker,Shares,Weight\nAAA,3,1\n", MARKET.assets).weights == (1, 0, 0)


def test_last_prices_are_those_that_trade(read):
    assert read_market(FIXTURES / "wide.csv").last_prices.tolist() == PRICES.iloc[-1].tolist()
    assert read_market(RETURNS).last_prices is None
    both = pd.concat({"Adj Close": PRICES, "Close": (PRICES + 7).round(4)}, axis=1)
    long = both.stack(future_stack=True).rename_axis(["Date", "Ticker"])
    for text in (both[::-1].to_csv(), long.to_csv(), long.to_csv(sep=";", decimal=",")):
        market = read(text, end=PRICES.index[-3])
        assert market.to_dict()["last_prices"] == pytest.approx(list(PRICES.iloc[-3] + 7))
    crsp = FIXTURES / "misreads" / "crsp_price_beats_return.csv"
    market = read_market(crsp)
    assert market.kind == "returns"
    assert set(market.last_prices) <= set(pd.read_csv(crsp)["PRC"])
