"""Fits the rounding circuit's start and preset angles, and writes them into the package.

    python benchmarks/fit_presets.py

It sees only invented markets and baskets of the bundled example. OR-Library is the test.
"""

import json
from importlib.resources import files
from itertools import islice

import numpy as np
from markets import invented_covariance, problems_of_size, random_basket
from scipy.optimize import minimize

from dgmvp_cirq import RoundingAnsatz, SubspaceSimulator, read_market
from dgmvp_cirq.ansatz.rounding.design import make_design
from dgmvp_cirq.ansatz.rounding.mean_field import StartShape
from dgmvp_cirq.ansatz.rounding.undecided import undecided_holdings

SEED = 0
MOST_LAYERS = 8
# The loss is the mean of (chance + FLOOR)^-1/2. It cares more for the worst baskets than the mean
# logarithm does, and the floor keeps a hopeless one from ruling the fit.
FLOOR = 0.002
FIRST_SHAPE = StartShape(temperature=0.07, swap_temperature=0.05, softness=0.2, most_swapped=0.7)
FIRST_ANGLES = [6.0, 12.0, 1.3, 0.8]


def training_problems():
    rng, example = np.random.default_rng(SEED), read_market().covariance.to_numpy()

    def invented():
        return invented_covariance(rng.integers(10, 50), rng)

    return [
        *islice(problems_of_size(invented, range(10, 15), rng), 240),
        *islice(problems_of_size(invented, range(15, 18), rng), 80),
        *islice(problems_of_size(lambda: random_basket(example, rng, 12), range(6, 12), rng), 40),
    ]


def cases(problems, shape, layers):
    """Each problem's simulator, and an observable that is 1 on the best rounding."""
    for problem in problems:
        design = make_design(problem, undecided_holdings(problem, None), None, shape)
        ansatz = RoundingAnsatz(problem, layers, design=design)
        costs = ansatz.encoding.reachable.costs
        yield SubspaceSimulator(ansatz, threads=1), costs == costs.min()


def loss(chances):
    return np.log(np.mean((np.array(chances) + FLOOR) ** -0.5))


def fit_shape(problems):
    """The shape and two layers' angles together, each as a multiple of its first value."""
    first = np.array([*FIRST_SHAPE, *FIRST_ANGLES])

    def unpack(logs):
        values = first * np.exp(logs)
        return StartShape(*values[:4].round(3).tolist()), values[4:]

    def objective(logs):
        shape, angles = unpack(logs)
        return loss(
            [run.expectation(angles, None, best) for run, best in cases(problems, shape, 2)]
        )

    bounds = [(-1, 1)] * 3 + [(-1, np.log(0.9 / FIRST_SHAPE.most_swapped))] + [(-1, 1)] * 4
    options = {"maxfev": 50, "initial_tr_radius": 0.25}
    return unpack(minimize(objective, 0 * first, method="COBYQA", bounds=bounds, options=options).x)


def fit_angles(runs, start):
    sizes = np.repeat([10.0, 1.0], len(start) // 2)

    def objective(scaled):
        both = [run.expectation_and_gradient(scaled * sizes, None, best) for run, best in runs]
        chances, slopes = (np.array(part) for part in zip(*both, strict=True))
        pull = -0.5 * (chances + FLOOR) ** -1.5 / np.sum((chances + FLOOR) ** -0.5)
        return loss(chances), pull @ slopes * sizes

    found = minimize(objective, start / sizes, jac=True, method="L-BFGS-B", options={"maxiter": 20})
    return found.x * sizes, found.fun


def stretched(angles, layers):
    """The same ramps over another number of layers."""
    halves = np.reshape(angles, (2, -1))
    places = np.linspace(0, 1, layers), np.linspace(0, 1, halves.shape[1])
    return np.concatenate([np.interp(*places, half) for half in halves])


def main():
    problems = training_problems()
    shape, angles = fit_shape(problems)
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
    content = {"format": 1, "start": shape._asdict(), "angles": by_depth}
    file = files("dgmvp_cirq.ansatz.rounding") / "presets.json"
    file.write_text(json.dumps(content, indent=1) + "\n")


if __name__ == "__main__":
    main()
