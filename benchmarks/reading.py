"""Time `read_market` beside pandas, which only parses the cells and is told their format.

python benchmarks/reading.py [YEARS]
"""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from dgmvp_cirq.market import read_market

ASSETS, DAYS_A_YEAR, MINUTES_A_YEAR = 500, 252, 25_000
RNG = np.random.default_rng(0)


def invented_prices(dates, assets, deviation):
    moves = RNG.normal(0, deviation, (len(dates), assets))
    prices = (100 * np.exp(moves.cumsum(axis=0))).round(6)
    return pd.DataFrame(prices, dates.astype(str).rename("Date")).add_prefix("S")


def write_bars(prices, path):
    """One asset in Yahoo's seven columns."""
    volumes = RNG.integers(10**5, 10**7, len(prices)).tolist()
    rows = (
        f"{date},{p * 1.1:.6f},{p * 1.2:.6f},{p:.6f},{p * 1.15:.6f},{p:.6f},{volume}\n"
        for date, p, volume in zip(prices.index.tolist(), prices.tolist(), volumes, strict=True)
    )
    path.write_text("Date,Open,High,Low,Close,Adj Close,Volume\n" + "".join(rows))


def layouts(years, folder):
    """Write each layout, and yield its name, its path, its prices and pandas' reader for it."""
    days = pd.bdate_range("2000-01-03", periods=years * DAYS_A_YEAR)
    prices = invented_prices(days, ASSETS, 0.01)
    wide = prices.to_csv()
    (path := folder / "wide.csv").write_text(wide)
    yield "wide", path, prices, pd.read_csv
    path.write_text(wide.replace(",", ";").replace(".", ","))
    yield "wide, decimal commas", path, prices, partial(pd.read_csv, sep=";", decimal=",")
    prices.stack().rename_axis(["Date", "Ticker"]).rename("Close").to_csv(path)
    yield "long", path, prices, pd.read_csv
    (each := folder / "each").mkdir()
    for asset in prices:
        write_bars(prices[asset], each / f"{asset}.csv")
    yield "500 Yahoo files", each, prices, pd.read_csv
    prices.set_axis(days).to_parquet(path := folder / "wide.parquet")
    yield "Parquet", path, prices, pd.read_parquet
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [["Date", *prices], *prices.set_axis(days).itertuples()]:
        sheet.append(row)
    book.save(path := folder / "wide.xlsx")
    yield "xlsx", path, prices, partial(pd.read_excel, engine="calamine")
    minutes = pd.date_range("2023-01-02", periods=years * MINUTES_A_YEAR, freq="min", tz="UTC")
    prices = invented_prices(minutes, 1, 0.0005)
    write_bars(prices["S0"], path := folder / "S0.csv")
    yield f"{len(minutes):,} minutes of one asset", path, prices, pd.read_csv


def main(years=20):
    read_market()
    print("| Layout | Size | `read_market` | pandas alone | Ratio |\n|---|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        for layout, path, prices, parse in layouts(int(years), Path(folder)):
            files = list(path.iterdir()) if path.is_dir() else [path]
            began = time.process_time()
            market = read_market(path, assets=list(prices))
            middle = time.process_time()
            for file in files:
                parse(file)
            ours, theirs = middle - began, time.process_time() - middle
            expected = np.cov(prices.pct_change()[1:].T)
            np.testing.assert_allclose(market.covariance, expected, atol=1e-15)
            size = sum(file.stat().st_size for file in files) / 1e6
            figures = f"{size:.0f} MB | {ours:.1f} s | {theirs:.1f} s | {ours / theirs:.1f}"
            print(f"| {layout} | {figures} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
