import inspect

import numpy as np
import pytest

from dgmvp_cirq.cli.data_options import EXAMPLE_BASKET, DataOptions
from dgmvp_cirq.market import read_market
from tests.market.support import COVARIANCE, FIXTURES, WIDE, with_cell


def test_json(dgmvp):
    found = dgmvp("inspect", FIXTURES / "long.csv", "--assets", "NA,0005", "--json").json
    (a, b), (_, c) = matrix = COVARIANCE.to_numpy()[1:, 1:]
    first = (c - b) / (a + c - 2 * b)
    assert (found["format"], found["assets"], found["observations"]) == (1, ["NA", "0005"], 16)
    np.testing.assert_allclose(found["covariance"], matrix)
    assert found["continuous"]["weights"] == pytest.approx([first, 1 - first])
    assert found["continuous"]["variance"] == pytest.approx((a * c - b * b) / (a + c - 2 * b))


def test_one_asset_and_the_reasons(dgmvp):
    run = dgmvp("inspect", FIXTURES / "investing_de.csv")
    assert run.code == 0
    for text in ("1 asset;", "day first", "decimal comma", "'Zuletzt'", "prices: ", "1.0000"):
        assert text in run.out


def test_the_example_is_announced(dgmvp):
    run = dgmvp("inspect", "--json")
    assert (len(run.json["assets"]), run.json["observations"]) == (20, 250)
    assert "bundled example" in run.err


def test_a_small_basket_is_announced(capsys):
    assert DataOptions().load(basket=True).assets == EXAMPLE_BASKET
    assert ", ".join(EXAMPLE_BASKET) in capsys.readouterr().err
    assert DataOptions(assets="KO,PG").load(basket=True).assets == ("KO", "PG")


def test_bad_input_is_one_message(dgmvp, tmp_path):
    (tmp_path / "bad.csv").write_text(with_cell(4, 2, "oops"))
    run = dgmvp("inspect", tmp_path / "bad.csv", "--json")
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert "row 4, column ALFA" in run.err


def test_names_stay_text(dgmvp, tmp_path):
    (tmp_path / "odd.csv").write_text(WIDE.replace("ALFA", "[/bold]\x1b[2J"))
    run = dgmvp("inspect", tmp_path / "odd.csv")
    assert "[/bold]" in run.out and "\x1b" not in run.out


def test_every_argument_of_read_market_is_a_flag(dgmvp):
    text = dgmvp("inspect", "--help").out
    for name in list(inspect.signature(read_market).parameters)[1:]:
        assert "--" + name.replace("_", "-") in text
    assert DataOptions(files=[], date_order="dmy").given() == ["--date-order"]
