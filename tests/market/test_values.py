"""What the values show, whatever the headings say; and ordinary data that must raise no alarm."""

import numpy as np
import pandas as pd
import pytest

from dgmvp_cirq import InputError
from dgmvp_cirq.market import read_market
from tests.market.support import assert_covariance, assert_prices, said, walks

PRICES = walks()
DATES = PRICES.index
DAYS = (DATES - pd.Timestamp("1970-01-01")).days
NUMBERINGS = {
    **{form: DATES.strftime(form) for form in ("%y%m%d", "%d%m%y", "%m%d%Y", "%Y%j", "%j")},
    "Julian": DAYS + 2440587.5,
    "MATLAB": DAYS + 719529,
    "days from the start": DAYS - DAYS[0],
    "decimal years": np.round(2019 + DATES.dayofyear / 365, 4),
    "from 501": np.arange(120) + 501,
    "by tens": np.arange(120) * 10 + 10,
    "with skips": np.delete(np.arange(123), [7, 30, 31]) + 300,
    "years from the start": np.round(np.arange(1, 121) / 252, 6),
}
CALENDAR_PARTS = {form: DATES.strftime(form) for form in ("%m", "%d", "%V", "%u", "%Y", "%y%m")}


@pytest.mark.parametrize("form", [*NUMBERINGS, *CALENDAR_PARTS, "backwards"])
def test_a_numbering_beside_dates_is_no_asset(read, form):
    column = (NUMBERINGS | CALENDAR_PARTS).get(form, 900 - np.arange(120))
    market = read(PRICES.assign(K=column).to_csv())
    assert_prices(market, PRICES)
    assert "left out column K" in said(market)


@pytest.mark.parametrize("rows", [12, 120])
@pytest.mark.parametrize("form", NUMBERINGS)
def test_a_numbering_in_place_of_dates_is_no_asset(read, form, rows):
    assert_prices(
        read(PRICES.set_axis(NUMBERINGS[form]).iloc[:rows].to_csv(index_label="K")), PRICES[:rows]
    )


def test_an_uneven_numbering_in_place_of_dates_is_no_asset(read):
    uneven = 5000 + np.random.default_rng(0).integers(1, 9, 120).cumsum()
    assert_prices(read(PRICES.set_axis(240_000 + uneven).to_csv(index_label="K")), PRICES)


def test_a_numbering_that_runs_backwards_is_refused(read):
    with pytest.raises(InputError, match=r"column K.*backwards"):
        read(PRICES.set_axis(NUMBERINGS["%y%m%d"])[::-1].to_csv(index_label="K"))


def test_a_numbering_that_is_asked_for_stays_with_a_warning():
    market = read_market(PRICES.assign(K=DAYS), assets="A,K")
    assert (market.assets, list(market.warnings)) == (("A", "K"), ["K"])


@pytest.mark.parametrize("rows", [12, 120])
@pytest.mark.parametrize("heading", ["A Volume", "vol_A", "Umsatz von A"])
def test_a_volume_is_no_asset(heading, rows):
    volume = np.random.default_rng(1).lognormal(14, 0.3, 120).round()
    market = read_market(PRICES.assign(**{heading: volume})[:rows])
    assert_prices(market, PRICES[:rows])
    assert heading in said(market) or "A vol" in said(market)


@pytest.mark.parametrize("scale", [1, 0.02])
@pytest.mark.parametrize("suffix", [" Return", "_r", " chg"])
@pytest.mark.parametrize("form", [lambda r: r, lambda r: 100 * r, np.log1p, lambda r: 1 + r])
def test_returns_beside_their_prices_are_no_assets(form, suffix, scale):
    returns = form(PRICES.pct_change()).add_suffix(suffix)
    assert_prices(read_market((scale * PRICES).join(returns)), PRICES)


def test_the_returns_beside_prices_may_be_asked_for():
    returns = PRICES.pct_change().add_suffix("_r")
    assert_covariance(read_market(PRICES.join(returns), kind="returns"), returns.cov())


def test_unrelated_returns_beside_prices_are_refused_without_a_harmful_remedy():
    with pytest.raises(InputError, match=r"looks like a price.*`assets`$"):
        read_market(PRICES.join(walks("X", seed=5).pct_change()))


FILLS = {
    "repeated": lambda prices: prices.ffill().bfill(),
    "interpolated": lambda prices: prices.interpolate(limit_direction="both").round(4),
    "zero returns": lambda prices: prices.pct_change(fill_method=None).fillna(0),
    "mean returns": lambda prices: (r := prices.pct_change(fill_method=None)).fillna(r.mean()),
}


@pytest.mark.parametrize("fill", FILLS)
@pytest.mark.parametrize(("gap", "month"), [(0, "2019-01"), (45, "2019-03"), (90, "2019-05")])
def test_a_filled_gap_is_named(fill, gap, month):
    prices = PRICES.copy()
    prices.iloc[gap : gap + 30, 1] = np.nan
    market = read_market(FILLS[fill](prices))
    (warning,) = market.warnings.pop("B")
    assert warning.startswith(f"B is flat or straight from {month}") and not market.warnings
    assert market.notes == (warning,)


@pytest.mark.parametrize(("deviation", "rows", "last"), [(0.001, 200, 50), (0.015, 11, 2)])
def test_neither_a_calm_fund_nor_a_short_life_hides_a_filled_gap(deviation, rows, last):
    prices = walks(periods=rows, deviation=deviation)
    assert list(read_market(prices.assign(A=prices["A"].iloc[:last]).ffill()).warnings) == ["A"]


def test_monthly_prices_spread_over_days_are_named():
    slow = PRICES.assign(B=PRICES["B"].iloc[::21]).ffill()
    assert list(read_market(slow).to_dict()["warnings"]) == ["B"]


def test_every_stale_asset_has_its_warning_but_the_notes_stay_few():
    prices = walks("ABCDEFGH")
    prices.iloc[80:] = np.nan
    market = read_market(prices.ffill())
    assert len(market.warnings) == 8 and market.notes[5:] == ("3 more stale stretches",)


@pytest.mark.parametrize("freq", ["B", "W-FRI", "ME"])
def test_a_hole_in_the_calendar_is_named(freq):
    prices = walks(freq=freq)
    holed = prices.assign(B=prices["B"].drop(prices.index[40:60]))
    market = read_market(holed)
    span = f"from {prices.index[39]:%Y-%m-%d} to {prices.index[60]:%Y-%m-%d}"
    assert market.warnings["A"][0].startswith("B: a gap of") and span in said(market)


def ordinary(seed):
    rng = np.random.default_rng(seed)
    prices = walks(periods=500, seed=seed)
    days = (prices.index - prices.index[0]).days.to_numpy()
    accrued = np.cumsum(np.diff(days, prepend=0) * rng.uniform(95, 105, 500))
    yield prices.assign(THIN=prices["A"].where(rng.random(500) < 0.4)).ffill().bfill()
    yield prices.assign(CASH=(100 * 1.0001**days).round(2), LINE=100 + days / 100)
    yield prices.assign(FUND=(10 + np.maximum(days - 300, 0) / 2000).round(2))
    yield prices.assign(WON=(1e6 + accrued).round(), YEN=(prices["B"] * 2).round())
    yield prices.assign(PENNY=(prices["C"] / 1500 + rng.choice([0, 0.01], 500)).round(2))
    yield prices.drop(prices.index[20:29])
    yield prices.asfreq("D").ffill()
    yield prices.resample("BME").last()
    yield prices[:12].round()
    yield prices.set_axis(["Size", "Size Low", "Size High"], axis=1)
    yield walks("AB", 60, "ME", 0.03, seed).join(
        (300 * walks("X", 60, "ME", 0.1, seed + 1)).round()
    )
    yield walks(freq="min", deviation=0.0003, seed=seed).round(2)
    yield (100 * prices.pct_change()).assign(RF=np.maximum(days - 300, 0) // 100 / 100).round(2)[1:]


@pytest.mark.parametrize("seed", range(3))
def test_ordinary_data_raises_no_alarm(seed):
    for frame in ordinary(seed):
        market = read_market(frame)
        assert (market.assets, market.warnings) == (tuple(frame), {})


ZONES = ["America/New_York", "Europe/London", "Europe/Berlin", "Asia/Riyadh", "Asia/Kolkata"]
ZONES += ["Asia/Tokyo", "Australia/Sydney", "Pacific/Auckland"]


@pytest.mark.parametrize("hour", [0, 10, 16])
@pytest.mark.parametrize("layout", ["wide", "filled", "long", "files"])
def test_exchanges_stamped_in_utc_are_joined_by_trading_day(read, layout, hour):
    prices = walks(ZONES)
    local = prices.set_axis(prices.index + pd.Timedelta(hours=hour))
    parts = [local[zone].tz_localize(zone).tz_convert("UTC") for zone in ZONES]
    wide, span = pd.concat(parts, axis=1, sort=True), {"start": "2019-01-08", "assets": ZONES}
    if layout == "files":
        market = read_market(parts, **span)
    else:
        long = wide.stack().dropna().rename_axis(["Date", "Ticker"]).rename("Close")
        market = read({"wide": wide, "filled": wide.ffill(), "long": long}[layout].to_csv(), **span)
    assert_prices(market, prices[1:])
    assert (market.start, market.notes) == ("2019-01-08", ())


def test_an_exchange_that_opens_on_sundays_keeps_its_own_dates():
    closes = PRICES.set_axis(DATES - pd.Timedelta(hours=9)).tz_localize("Asia/Riyadh")
    assert read_market(closes).start == "2019-01-06"


@pytest.mark.parametrize("freq", ["W-MON", "MS"])
def test_slower_bars_stamped_in_utc(freq):
    prices = walks(ZONES, 30, freq)
    parts = [prices[zone].tz_localize(zone).tz_convert("UTC") for zone in ZONES]
    assert_prices(read_market(parts), prices)


@pytest.mark.parametrize(
    ("one", "other", "period"),
    [
        ("MS", "ME", "month"),
        ("BME", "ME", "month"),
        ("W-MON", "W-FRI", "week"),
        ("QS", "QE", "quarter"),
    ],
)
def test_periods_dated_differently_are_joined(one, other, period):
    prices = walks("AB", 30)
    dates = [pd.date_range("2018-01-01", periods=30, freq=freq) for freq in (one, other)]
    market = read_market([prices["A"].set_axis(dates[0]), prices["B"].set_axis(dates[1])])
    assert_prices(market, prices)
    assert f"joined by {period}" in said(market) and market.period == period
