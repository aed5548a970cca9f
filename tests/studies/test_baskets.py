from dataclasses import replace

import numpy as np
import pytest

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.market import read_market
from dgmvp_cirq.studies.basket_file import ListedBasket, read_baskets
from dgmvp_cirq.studies.baskets import Baskets, covariance_factor
from tests.support import all_portfolios


@pytest.fixture(scope="module")
def market():
    return read_market()


def is_missed(basket):
    problem = basket.problem()
    best = problem.variance(all_portfolios(problem.num_assets, problem.total_lots)).min()
    return problem.warm_start().variance > best * (1 + 1e-12)


def test_warm_starts_that_are_optimal_are_passed_over(market):
    baskets = Baskets(market, 0, 3)
    assert all(map(is_missed, baskets.with_imperfect_warm_start(4, 2)))
    (search,) = baskets.warm_starts
    assert search["drawn"] - search["optimal"] == 3
    # With two assets, rounding is always right.
    assert baskets.with_imperfect_warm_start(2, 2) == []
    assert "optimal in 1,000 of 1,000 baskets, which leaves it 0 of 3" in baskets.notes[0]


def test_the_authors_cost_is_200_times_the_annualised_covariance(market):
    def first(data):
        baskets = Baskets(data, 0, 1)
        return baskets.any(3, 2)[0], baskets.notes

    daily, notes = first(market)
    expected = 200 * 252 * market.covariance.loc[list(daily.assets), list(daily.assets)].to_numpy()
    assert notes == [] and daily.inputs(1)["cost_scale"] == 1
    for same in (
        market,
        replace(market, covariance=market.covariance * 1e4, units="percent"),
        replace(market, covariance=market.covariance * 21, periods_per_year=12),
        read_market(market.covariance * 252, kind="covariance"),
    ):
        basket, notes = first(same)
        np.testing.assert_allclose(basket.covariance, expected, rtol=1e-10)
        assert notes == []


@pytest.mark.parametrize("unit", [1, 252e4])
def test_a_given_covariance_that_is_daily_or_in_percent_is_doubted(market, unit):
    given = read_market(market.covariance * unit, kind="covariance")
    factor, (doubt,) = covariance_factor(given, "authors")
    assert factor == 200 and "give a covariance of annualised returns" in doubt
    assert covariance_factor(given, "paper") == (1, [])


def test_listed_baskets_serve_their_sizes_and_others_are_drawn(market):
    listed = [
        ListedBasket(("KO", "AAPL", "PG")),
        ListedBasket(("PG", "KO", "JPM"), 2),
        ListedBasket(("XOM", "KO", "JPM"), 2, "warm-start-misses"),
    ]
    baskets = Baskets(market, 0, 2, listed=listed)
    first, second = baskets.any(3, 2)
    assert (first.assets, second.assets) == (listed[0].assets, listed[1].assets)
    assert first.covariance[0][1] == pytest.approx(50_400 * market.covariance.loc["KO", "AAPL"])
    assert [basket.assets for basket in baskets.any(3, 3)] == [listed[0].assets]
    assert "the file of baskets has 1 of 2 instances" in baskets.notes[0]
    assert baskets.any(4, 2) == Baskets(market, 0, 2).any(4, 2)
    assert baskets.drawn_sizes == [(4, 2)]


def test_warm_starts_take_their_own_set_or_else_the_misses_among_all(market):
    drawn = Baskets(market, 0, 30).any(4, 2)
    misses = [basket.assets for basket in drawn if is_missed(basket)]
    listed = [ListedBasket(basket.assets) for basket in drawn]
    own = ListedBasket(misses[1], 2, "warm-start-misses")
    for rows, expected in ((listed, misses), ([*listed, own], [misses[1]])):
        found = Baskets(market, 0, 30, listed=rows).with_imperfect_warm_start(4, 2)
        assert [basket.assets for basket in found] == expected


@pytest.mark.parametrize(
    "data",
    [
        b"assets,bits\nA B,3\nC D|A,\n",
        b'\xef\xbb\xbf Bits ;note;Assets\r\n3;"x;y";A  B\r\n\r\n;;C D | A',
        "n\tassets\tbits\tset\r2\tA B\t3.0\tALL\r2\tC D|A\t\t\r".encode("utf-16"),
    ],
)
def test_a_file_of_baskets_is_read_however_it_was_saved(tmp_path, data):
    (path := tmp_path / "baskets.csv").write_bytes(data)
    expected = [ListedBasket(("A", "B"), 3), ListedBasket(("C D", "A"))]
    assert read_baskets(path, ["A", "B", "C D"]) == expected


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "lists no baskets"),
        (b"assets\n", "lists no baskets"),
        (b"A B\nB A\n", "a column headed `assets`"),
        (b"assets,assets\nA B,B A\n", "more than one column"),
        (b"assets\nA B\n\nA X\n", "line 4: the data has no asset 'X'"),
        (b"assets\nA,B\n", "line 2: it has 2 cells"),
        (b"assets\nA B A\n", "each named once"),
        (b"assets\nA\n", "two or more"),
        (b"assets,n\nA B,3\n", "n is 3, but it names 2"),
        (b"assets,bits\nA B,0\n", "bits must be"),
        (b"assets,bits\nA B,2.5\n", "bits must be"),
        (b"assets,set\nA B,misses\n", "unknown set"),
        (b'assets\n"A B\n', "line 2"),
        (b"assets\n\xe9 B\n", "not Unicode"),
    ],
)
def test_a_bad_file_of_baskets_is_refused(tmp_path, data, message):
    (path := tmp_path / "baskets.csv").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_baskets(path, ["A", "B"])
