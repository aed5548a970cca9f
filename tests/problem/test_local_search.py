import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dgmvp_cirq import InputError, Problem
from dgmvp_cirq.problem.local_search import local_search
from tests.support import random_problem


@given(st.integers(2, 6), st.integers(1, 4), st.integers(1, 8), st.integers(0, 2**32))
def test_no_transfer_improves_the_result(n, bits, rank, seed):
    rng = np.random.default_rng(seed)
    factors = rng.integers(-2, 3, size=(n, rank))
    problem = Problem(factors @ factors.T, bits)
    start = rng.multinomial(problem.total_lots, np.ones(n) / n)
    found = local_search(problem, start)
    assert found.variance <= problem.variance(start) + 1e-12
    for source, target in itertools.permutations(range(n), 2):
        for size in range(1, found.lots[source] + 1):
            lots = np.array(found.lots)
            lots[[source, target]] += (-size, size)
            assert problem.variance(lots) >= found.variance - 1e-12


def test_crosses_a_million_lots_from_a_corner():
    problem = Problem(np.diag([1.0, 2.0]), 20)
    assert local_search(problem, [0, 2**20 - 1]).lots == (699_050, 349_525)


def test_the_start_must_keep_the_budget():
    with pytest.raises(InputError, match="add up to 7"):
        local_search(random_problem(3, 3), [1, 1, 1])
