import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dgmvp_cirq import InputError, Problem
from dgmvp_cirq.problem.repair import repaired_lots
from tests.support import limited_problem


def slowly_repaired(problem, lots):
    lots = np.clip(lots, problem.min_lots, problem.max_lots)
    while step := np.sign(problem.total_lots - lots.sum()):
        moves = lots + step * np.eye(len(lots), dtype=int)
        moves = moves[((moves >= problem.min_lots) & (moves <= problem.max_lots)).all(axis=1)]
        costs = problem.cost(moves)
        lots = moves[np.argmax(costs <= costs.min() + 1e-13 * problem.cost_size)]
    return lots


@given(st.integers(0, 10_000))
def test_each_move_is_the_cheapest_within_the_limits(seed):
    problem = limited_problem(seed)
    shots = np.random.default_rng(seed).integers(
        problem.total_lots + 1, size=(9, problem.num_assets)
    )
    found = repaired_lots(problem, shots)
    assert problem.is_feasible(found).all()
    assert found.tolist() == [slowly_repaired(problem, shot).tolist() for shot in shots]


def test_ties_go_to_the_first_asset_whatever_the_other_shots():
    problem, shots = (
        Problem(np.eye(4) / 3 + 0.1, lots=6),
        [[1, 1, 1, 1], [2, 2, 2, 2], [0, 3, 3, 0]],
    )
    expected = [[2, 2, 1, 1], [1, 1, 2, 2], [0, 3, 3, 0]]
    assert repaired_lots(problem, np.array(shots)).tolist() == expected
    assert repaired_lots(problem, np.array(shots[::-1])).tolist() == expected[::-1]


def test_a_repair_that_would_take_hours_is_refused():
    with pytest.raises(InputError, match="too many to repair"):
        repaired_lots(Problem(np.eye(9), bits=20), np.zeros((9000, 9), int))
