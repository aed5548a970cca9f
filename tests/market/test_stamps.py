"""Times of day, however they are written."""

import numpy as np
import pandas as pd
import pytest

from dgmvp_cirq import InputError
from dgmvp_cirq.market import read_market
from tests.market.support import FIXTURES, assert_prices, walks

HOURS = walks("AB", 40, "h")
AT = HOURS.index


@pytest.mark.parametrize(
    ("name", "period"),
    [
        ("stamps_yyyymmddhhmm_daily", "day"),
        ("stamps_yyyymmddhhmm_minutes", "5 minutes"),
        ("baostock_minutes", "5 minutes"),
        ("ibkr_zone_name", "5 minutes"),
        ("polygon_bars", "day"),
    ],
)
@pytest.mark.parametrize("load", [str, pd.read_csv])
def test_vendors_stamps(name, period, load):
    market = read_market(load(FIXTURES / "stamps" / f"{name}.csv"))
    right = [1.665670e-04, 4.215755e-04][: 2 - name.startswith(("ibkr", "polygon"))]
    np.testing.assert_allclose(np.diag(market.covariance), right, rtol=1e-6)
    assert (market.observations, market.period, market.start[:10]) == (24, period, "2024-09-02")


@pytest.mark.parametrize(
    "forms",
    [
        *({"date": f"%Y%m%d{time}"} for time in ("%H", "%H%M", "%H%M%S", "%H%M%S000", "T%H")),
        *({"date": f"%Y%m%d{time}"} for time in ("T%H%M%SZ", " %H%M", "_%H%M%S", "-%H:%M:%S")),
        {"date": "%Y-%m-%d %H%M"},
        *({"date": "%Y-%m-%d", "time": time} for time in ("%H%M", "%H%M%S", "%H%M%S000", "%H:%M")),
        {"date": "%Y%m%d", "time": "%H%M"},
        {"date": "%Y-%m-%d", "time": "%Y%m%d%H%M%S"},
        {"date": "%Y-%m-%d %H:%M", "time": "%H:%M"},
        {"date": "%Y-%m-%d", "hour": "%H"},
        {"date": "%Y-%m-%d", "hour": "%H", "minute": "%M"},
    ],
    ids=str,
)
def test_every_form_gives_the_same_instants(read, forms):
    stamps = pd.DataFrame({name: AT.strftime(form) for name, form in forms.items()}, AT)
    unpadded = stamps.map(lambda cell: str(int(cell)) if cell.isdecimal() else cell)
    as_floats = stamps.map(lambda cell: f"{int(cell)}.0" if cell.isdecimal() else cell)
    for own in (stamps, unpadded, as_floats):
        market = read(own.join(HOURS).to_csv(index=False))
        assert_prices(market, HOURS)
        assert (market.period, market.end) == ("hour", AT[-1].isoformat())


def test_unix_time_beside_the_date_tells_the_hours(read):
    seconds = AT.as_unit("s").asi8
    market = read(HOURS.assign(timestamp=seconds).to_csv(date_format="%Y-%m-%d"))
    assert_prices(market, HOURS)


def test_a_zones_name_joins_by_the_instant_across_summer_time():
    prices = HOURS.set_axis(pd.date_range("2024-03-09 12:00", periods=40, freq="h", tz="UTC"))
    parts = []
    for name, zone in ("A", "America/New_York"), ("B", "Asia/Tokyo"):
        stamps = prices.index.tz_convert(zone).strftime(f"%Y%m%d %H:%M:%S {zone}")
        parts.append(prices[[name]].set_axis(stamps.rename("date")))
    assert_prices(read_market(parts), prices)


def test_unix_time_stays_so_where_a_cell_could_be_a_compact_stamp(read):
    prices = HOURS.set_axis(pd.date_range("1976-05-01", periods=40, name="date"))
    text = prices.set_axis(pd.Index(prices.index.as_unit("ms").asi8, name="date")).to_csv()
    assert "200707200000" in text
    assert read(text).end == "1976-06-09"


@pytest.mark.parametrize("form", ["%y%m%d%H%M", "%y%m%d%H%M%S", "%d%m%Y%H%M", "%m%d%Y%H%M"])
def test_other_compact_stamps_do_not_pass_as_unix_time(read, form):
    with pytest.raises(InputError, match="run together"):
        read(HOURS.set_axis(AT + pd.DateOffset(years=5, months=9, days=5)).to_csv(date_format=form))


def test_a_slip_in_a_stamp_or_a_time_is_named(read):
    with pytest.raises(InputError, match=r"row 7.*201901370500"):
        read(HOURS.to_csv(date_format="%Y%m%d%H%M").replace("201901070500", "201901370500"))
    text = HOURS.assign(time=AT.strftime("%H%M")).to_csv(date_format="%Y-%m-%d")
    with pytest.raises(InputError, match=r"row 13.*not a time"):
        read(text.replace(",1100\n", ",11h\n", 1))


def test_rows_that_lack_their_times_are_not_to_be_removed(read):
    with pytest.raises(InputError, match="give each its time"):
        read(HOURS.to_csv(date_format="%Y-%m-%d"))


def test_letters_are_fields_only_in_small_type_and_unless_named(read):
    tickers = walks("OHLCT")
    assert_prices(read(tickers.to_csv()), tickers)
    small = tickers.rename(columns=str.lower)
    assert_prices(read(small.to_csv(), assets="o,c"), small[["o", "c"]])
    bars = FIXTURES / "stamps" / "polygon_bars.csv"
    assert_prices(read_market(bars, column="vw"), pd.read_csv(bars)[["vw"]], ["polygon_bars"])
