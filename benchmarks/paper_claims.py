"""The comparisons of docs/paper.md that a study's own tables do not hold, as Markdown tables.

python benchmarks/paper_claims.py PRICES DIR [--noise DIR ...]

DIR holds the ideal studies, finished at `--preset paper`. Baskets differ from each other far more
than methods do, so methods are compared basket by basket.
"""

import argparse
import json
from pathlib import Path

import numpy as np

from dgmvp_cirq.market import read_market
from dgmvp_cirq.problem.metrics import approximation_ratio
from dgmvp_cirq.report.tables import Table, markdown_table
from dgmvp_cirq.studies.baskets import Baskets
from dgmvp_cirq.studies.design import Design, choose_design
from dgmvp_cirq.studies.statistics import select
from dgmvp_cirq.studies.study import Study

ANNEALING, COBYLA = {"optimizer": "dual annealing"}, {"optimizer": "COBYLA"}
# Study, the two series, and the labels that they share.
PAIRS = [
    ("landscape", "M1", "M2", {"kind": "train"}),
    ("optimizers", "dual annealing", "COBYLA", {}),
    ("annealing-budget", "2000 × 16 shots", "2000 × 4 shots", {}),
    ("annealing-budget", "2000 × 8 shots", "2000 × 4 shots", {}),
    ("annealing-budget", "2000 × 1024 shots", "2000 × 16 shots", {}),
    ("annealing-budget", "5000 × 16 shots", "2000 × 16 shots", {}),
    ("annealing-budget", "2000 × 16 shots", "100 × 16 shots", {}),
    ("layerwise", "unfrozen", "fixed", COBYLA),
    ("layerwise", "unfrozen", "frozen", COBYLA),
    ("layerwise", "unfrozen", "fixed", ANNEALING),
    ("layerwise", "unfrozen", "frozen", ANNEALING),
]
DEPTHS = Design().layers


def difference(one, other, metric):
    gaps = one.values(metric) - other.values(metric)
    return f"{gaps.mean():+.2g} ± {gaps.std(ddof=1) / np.sqrt(len(gaps)):.1g}"


def show(headings, rows):
    print("\n" + markdown_table(Table(headings, [list(map(str, row)) for row in rows])))


def differences(points):
    for metric in ("alpha_mean", "alpha_min"):
        rows = []
        for study, one, other, labels in PAIRS:
            ones, others = (select(points[study], series=name, **labels) for name in (one, other))
            cells = [
                difference(*select(ones, layers=depth), *select(others, layers=depth), metric)
                for depth in DEPTHS
            ]
            rows.append([" ".join([f"{study}: {one} − {other}", *labels.values()]), *cells])
        show([f"difference in {metric}", *(f"p = {depth}" for depth in DEPTHS)], rows)
    one, other = select(points["landscape"], kind="scan")
    metrics = ("mean_gradient", "largest_gradient", "minimum", "range", "valleys")
    show(["landscape", "M1 − M2"], [[metric, difference(one, other, metric)] for metric in metrics])


def optimum_seen(points):
    rows = []
    for labels in (COBYLA, ANNEALING):
        for series in ("fixed", "frozen", "unfrozen"):
            chosen = select(points, series=series, **labels)
            chances = [select(chosen, layers=p)[0].values("p_global_min") for p in DEPTHS]
            rows.append([f"{labels['optimizer']}, {series}", *map(np.count_nonzero, chances)])
    show(["layerwise: baskets whose optimum was sampled", *(f"p = {p}" for p in DEPTHS)], rows)


def one_asset_optima(points, baskets):
    rows = []
    for point in select(points, training="paper", start="max-bias", layers=5):
        n, bits = point.labels["n"], point.labels["bits"]
        optima = [basket.problem().exact_optimum() for basket in baskets.any(n, bits)]
        single = np.array([np.count_nonzero(optimum.lots) == 1 for optimum in optima])
        chances = point.values("p_global_min")
        rows.append([f"{n}, {bits}", single.sum(), f"{chances[single].sum() / chances.sum():.0%}"])
    show(["n, l", "baskets whose optimum is one asset", "their share of the mean P_gm"], rows)


def guessing(baskets, n, bits):
    costs = [basket.problem().costs for basket in baskets.any(n, bits)]
    alpha = np.mean([approximation_ratio(each, each.min(), each.max()) for each in costs])
    print(f"\nGuessing has α_mean {alpha:.3f} on these {len(costs)} baskets of n, l = {n}, {bits}.")


def post_selection(points):
    rows = []
    for one in select(points, series="post-selected"):
        (other,) = select(points, **(one.labels | {"series": "unfiltered"}))
        gap = difference(one, other, "alpha_mean")
        rows.append([one.labels["shots"], one.labels["layers"], gap])
    show(["shots", "layers", "α_mean, post-selected − unfiltered"], rows)


def finished_points(name, design, market, folder):
    study = Study(name, design, market, 0, folder)
    if study.missing():
        raise SystemExit(f"{folder} lacks {len(study.missing()):,} tasks of {name}")
    return study.points()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prices")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--noise", type=Path, nargs="+", default=[], help="finished noise studies")
    arguments = parser.parse_args()
    market = read_market(arguments.prices, covariance_of="prices")
    points = {}
    for name in dict.fromkeys([*(pair[0] for pair in PAIRS), "scaling"]):
        design = choose_design(name, "paper", training="paper" if name == "scaling" else None)
        points[name] = finished_points(name, design, market, arguments.folder)
    differences(points)
    optimum_seen(points["layerwise"])
    baskets = Baskets(market, 0, design.instances)
    one_asset_optima(points["scaling"], baskets)
    guessing(baskets, 4, 4)
    guessing(baskets, 4, 5)
    for folder in arguments.noise:
        design = Design(**json.loads((folder / "noise.json").read_text())["design"])
        post_selection(finished_points("noise", design, market, folder))
        guessing(Baskets(market, 0, design.instances), *design.n, *design.bits)


if __name__ == "__main__":
    main()
