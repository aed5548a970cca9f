import numpy as np
import pytest
from scipy import optimize

from dgmvp_cirq.optimize import cobyla, dual_annealing


class Bowl:
    def __init__(self, noise=0.0, centre=2.0):
        self.points, self.noise, self.centre = [], noise, centre
        self.rng = np.random.default_rng(0)

    def __call__(self, point):
        self.points.append(point.copy())
        return float(((point - self.centre) ** 2).sum() + self.noise * self.rng.normal())


def test_annealing_takes_scipys_own_steps_but_not_its_overrun():
    ours, theirs = Bowl(noise=0.5), Bowl(noise=0.5)
    dual_annealing(ours, np.ones(4), 50, np.random.default_rng(1))
    bounds = [(0, 2 * np.pi)] * 4
    optimize.dual_annealing(theirs, bounds, x0=np.ones(4), maxfun=50, rng=np.random.default_rng(1))
    assert len(ours.points) == 50 < len(theirs.points)
    assert np.array_equal(ours.points, theirs.points[:50])


def test_annealing_is_not_ended_by_scipys_limit_on_iterations():
    bowl = Bowl()
    point, value = dual_annealing(bowl, [0.5], 3000, np.random.default_rng(0))
    assert len(bowl.points) == 3000
    assert 0 <= np.min(bowl.points) <= np.max(bowl.points) <= 2 * np.pi
    assert (point[0], value) == pytest.approx((2, 0), abs=1e-6)


def test_annealing_can_start_outside_its_usual_range():
    point, _ = dual_annealing(Bowl(centre=-40), [-40.0], 20, np.random.default_rng(0))
    assert point == pytest.approx([-40])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("budget", [1, 3, 10])
def test_cobyla_keeps_a_budget_too_small_for_its_simplex(budget):
    bowl = Bowl()
    point, value = cobyla(bowl, np.zeros(5), budget)
    assert len(bowl.points) == budget
    assert value == Bowl()(point) == min(map(Bowl(), bowl.points))


def test_cobyla_has_no_bounds_and_stops_when_converged():
    bowl = Bowl(centre=-1)
    point, _ = cobyla(bowl, [1.0, 1.0], 1000)
    assert point == pytest.approx([-1, -1], abs=1e-3)
    assert len(bowl.points) < 200
