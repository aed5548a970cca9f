"""Time `read_market` on 500 assets in each layout, at 5 and at 20 years, beside pandas.

python benchmarks/reading.py
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from dgmvp_cirq.market import read_market

ASSETS, DAYS_A_YEAR = 500, 252


def invented_prices(years):
    moves = np.random.default_rng(0).normal(0, 0.01, (years * DAYS_A_YEAR, ASSETS))
    dates = pd.bdate_range("2000-01-03", periods=len(moves)).strftime("%Y-%m-%d").rename("Date")
    return pd.DataFrame((100 * np.exp(moves.cumsum(axis=0))).round(4), dates).add_prefix("S")


def write_layouts(prices, folder):
    """For each layout: the path to read, and the options pandas needs to parse its cells."""
    cells = {asset: list(map(repr, prices[asset].tolist())) for asset in prices}
    dates = prices.index.tolist()
    rows = [["Date", *cells], *zip(dates, *cells.values(), strict=True)]
    wide = "".join(",".join(row) + "\n" for row in rows)
    (folder / "wide.csv").write_text(wide)
    (folder / "european.csv").write_text(wide.replace(",", ";").replace(".", ","))
    (folder / "each").mkdir()
    with open(folder / "long.csv", "w") as long:
        long.write("Date,Ticker,Close\n")
        for asset, values in cells.items():
            pairs = list(zip(dates, values, strict=True))
            long.writelines(f"{date},{asset},{value}\n" for date, value in pairs)
            bars = "".join(f"{date},{v},{v},{v},{v},{v},1000000\n" for date, v in pairs)
            heading = "Date,Open,High,Low,Close,Adj Close,Volume\n"
            (folder / "each" / f"{asset}.csv").write_text(heading + bars)
    return {
        "wide": (folder / "wide.csv", {}),
        "wide, decimal commas": (folder / "european.csv", {"sep": ";", "decimal": ","}),
        "long": (folder / "long.csv", {}),
        "a file for each asset, 7 columns": (folder / "each", {}),
    }


def measure(years):
    prices, found = invented_prices(years), {}
    expected = np.cov(prices.pct_change()[1:].T)
    with tempfile.TemporaryDirectory() as folder:
        for layout, (path, options) in write_layouts(prices, Path(folder)).items():
            files = list(path.iterdir()) if path.is_dir() else [path]
            began = time.process_time()
            market = read_market(path, assets=list(prices))
            ours = time.process_time() - began
            np.testing.assert_allclose(market.covariance, expected, atol=1e-15)
            began = time.process_time()
            for file in files:
                pd.read_csv(file, **options)
            size = sum(file.stat().st_size for file in files)
            found[layout] = ours, time.process_time() - began, size
    return found


def main():
    read_market()
    short, full = measure(5), measure(20)
    print(
        "| Layout | Size | 5 years | 20 years | Growth for 4× the data | `pandas.read_csv` alone |"
    )
    print("|---|---:|---:|---:|---:|---:|")
    for layout, (ours, pandas, size) in full.items():
        first = short[layout][0]
        print(
            f"| {layout} | {size / 1e6:.0f} MB | {first:.1f} s | {ours:.1f} s "
            f"| {ours / first:.1f}× | {pandas:.1f} s |"
        )


if __name__ == "__main__":
    main()
