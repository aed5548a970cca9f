"""Fits the rounding circuit's start and preset angles, and writes them into the package.

    python benchmarks/fit_presets.py [--keep-start]

It goes on from the present values, and sees only invented markets and the bundled example.
OR-Library is the test.
"""

import argparse
import json
import re
from importlib.resources import files
from itertools import islice

import numpy as np
from markets import invented_covariance, problems_of_size, random_basket
from scipy.optimize import minimize

from dgmvp_cirq import RoundingAnsatz, SubspaceSimulator, read_market
from dgmvp_cirq.ansatz.rounding.design import make_design
from dgmvp_cirq.ansatz.rounding.mean_field import StartShape
from dgmvp_cirq.ansatz.rounding.model import presets
from dgmvp_cirq.ansatz.rounding.undecided import undecided_holdings

SEED = 0
MOST_LAYERS = 8
# The loss is the mean of 1/(chance + FLOOR), which cares most for the worst baskets. The floor
# keeps a hopeless one from ruling the fit.
FLOOR = 0.04


def training_problems():
    rng, example = np.random.default_rng(SEED), read_market().covariance.to_numpy()

    def invented():
        return invented_covariance(rng.integers(10, 50), rng)

    return [
        *islice(problems_of_size(invented, range(10, 15), rng), 160),
        *islice(problems_of_size(invented, range(15, 19), rng), 120),
        *islice(problems_of_size(lambda: random_basket(example, rng, 12), range(6, 12), rng), 40),
    ]


def cases(problems, shape, layers):
    """Each problem's simulator, and an observable that is 1 on the best rounding."""
    for problem in problems:
        design = make_design(problem, undecided_holdings(problem, None), None, shape)
        ansatz = RoundingAnsatz(problem, layers, design=design)
        costs = ansatz.encoding.reachable.costs
        yield SubspaceSimulator(ansatz, threads=1), costs == costs.min()


def units(run):
    """What turns stored angles into this circuit's."""
    return np.repeat([run.ansatz.parameter_list()[0].step, 1.0], run.ansatz.layers)


def loss(chances):
    return np.log(np.mean(1 / (np.array(chances) + FLOOR)))


def fit_shape(problems, shape, angles):
    """The shape and two layers' angles together, each as a multiple of its first value."""
    first = np.array([*shape, *angles])

    def unpack(logs):
        values = first * np.exp(logs)
        return StartShape(*values[:-4].round(3).tolist()), values[-4:]

    def objective(logs):
        shape, angles = unpack(logs)
        return loss(
            [
                run.expectation(angles * units(run), None, best)
                for run, best in cases(problems, shape, 2)
            ]
        )

    bounds = [(-1, 1)] * 3 + [(-1, np.log(0.95 / shape.most_swapped))] + [(-1, 1)] * 6
    options = {"maxfev": 80, "initial_tr_radius": 0.25}
    return unpack(minimize(objective, 0 * first, method="COBYQA", bounds=bounds, options=options).x)


def fit_angles(runs, start):
    sizes = np.repeat([10.0, 1.0], len(start) // 2)
    own = np.array([units(run) for run, _ in runs])

    def objective(scaled):
        both = [
            run.expectation_and_gradient(scaled * sizes * unit, None, best)
            for (run, best), unit in zip(runs, own, strict=True)
        ]
        chances, slopes = (np.array(part) for part in zip(*both, strict=True))
        pull = -((chances + FLOOR) ** -2) / np.sum(1 / (chances + FLOOR))
        return loss(chances), pull @ (slopes * own) * sizes

    found = minimize(objective, start / sizes, jac=True, method="L-BFGS-B", options={"maxiter": 12})
    return found.x * sizes, found.fun


def stretched(angles, layers):
    """The same ramps over another number of layers."""
    halves = np.reshape(angles, (2, -1))
    places = np.linspace(0, 1, layers), np.linspace(0, 1, halves.shape[1])
    return np.concatenate([np.interp(*places, half) for half in halves])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--keep-start", action="store_true", help="fit only the angles")
    keep_start, problems = parser.parse_args().keep_start, training_problems()
    shape, angles = StartShape(**presets()["start"]), np.ravel([*presets()["angles"]["2"].values()])
    if not keep_start:
        shape, angles = fit_shape(problems, shape, angles)
    print(shape, flush=True)
    runs, fitted = list(cases(problems, shape, 1)), {}
    for layers in range(1, MOST_LAYERS + 1):
        start = stretched(angles if layers <= 2 else fitted[layers - 1], layers)
        deep = [(run.with_layers(layers), best) for run, best in runs]
        fitted[layers], value = fit_angles(deep, start)
        print(layers, f"loss {value:.3f}", fitted[layers].round(2), flush=True)
    by_depth = {
        layers: dict(zip(("gammas", "betas"), vector.round(3).reshape(2, -1).tolist(), strict=True))
        for layers, vector in fitted.items()
    }
    content = presets() | {"start": shape._asdict(), "angles": by_depth}
    file = files("dgmvp_cirq.ansatz.rounding") / "presets.json"
    file.write_text(re.sub(r"\s+(?=[-\d\]])", " ", json.dumps(content, indent=1)) + "\n")


if __name__ == "__main__":
    main()
