"""The comparisons of docs/paper.md that a study's own tables do not hold, as Markdown tables.

python benchmarks/paper_claims.py DATA DIR [--baskets FILE] [--noise DIR ...]

DIR holds the ideal studies, finished at `--preset paper`. Baskets differ from each other far more
than methods do, so methods are compared basket by basket.
"""

import argparse
from pathlib import Path

import numpy as np
from running import run_script

from dgmvp_cirq.files import read_json
from dgmvp_cirq.market import read_market
from dgmvp_cirq.problem.metrics import approximation_ratio
from dgmvp_cirq.report.tables import Table, markdown_table
from dgmvp_cirq.studies.basket_file import read_baskets
from dgmvp_cirq.studies.baskets import Baskets
from dgmvp_cirq.studies.design import Design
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
    ("initial-states", "warm-start", "max-bias", {}),
    ("initial-states", "max-bias", "equal", {}),
    ("initial-states", "max-bias", "random", {}),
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


def scaling(points, baskets):
    """How far the mean chance rests on a few baskets, and how many baskets beat guessing."""
    rows = []
    for point in select(points, training="paper", layers=5):
        n, bits, start = (point.labels[key] for key in ("n", "bits", "start"))
        chances = point.values("p_global_min")
        guess = point.values("p_uniform")
        single = "-"
        if start == "max-bias":
            optima = [basket.problem().exact_optimum() for basket in baskets.any(n, bits)]
            single = sum(np.count_nonzero(optimum.lots) == 1 for optimum in optima)
        best = np.sort(chances)[-max(1, len(chances) // 10) :].sum() / chances.sum()
        gains = [f"{average(chances / guess):.2g}" for average in (np.mean, np.median)]
        rows.append([start, f"{n}, {bits}", *gains, (chances > guess).sum(), f"{best:.0%}", single])
    gains = ["mean P_gm / guessing", "median", "baskets above guessing"]
    show(["start", "n, l", *gains, "best tenth's share", "one-asset optima"], sorted(rows))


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


def finished(name, folder, market, listed):
    """The points and baskets of the study whose summary is in `folder`."""
    summary = read_json(folder / f"{name}.json")
    design, seed = Design(**summary["design"]), summary["seed"]
    study = Study(name, design, market, seed, folder, listed)
    if study.missing():
        raise SystemExit(f"{folder} lacks {len(study.missing()):,} tasks of {name} on this data")
    return study.points(), Baskets(market, seed, design.instances, design.circuit, listed), design


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--baskets", type=Path)
    parser.add_argument("--covariance-of")
    parser.add_argument("--noise", type=Path, nargs="+", default=[], help="finished noise studies")
    arguments = parser.parse_args()
    market = read_market(arguments.data, covariance_of=arguments.covariance_of)
    listed = read_baskets(arguments.baskets, market.assets) if arguments.baskets else []
    points, baskets = {}, {}
    for name in dict.fromkeys([*(pair[0] for pair in PAIRS), "scaling"]):
        points[name], baskets[name], _ = finished(name, arguments.folder, market, listed)
    differences(points)
    optimum_seen(points["layerwise"])
    scaling(points["scaling"], baskets["scaling"])
    guessing(baskets["optimizers"], 4, 4)
    guessing(baskets["landscape"], 4, 5)
    for folder in arguments.noise:
        noisy, drawn, design = finished("noise", folder, market, listed)
        post_selection(noisy)
        guessing(drawn, *design.n, *design.bits)


if __name__ == "__main__":
    run_script(main)
