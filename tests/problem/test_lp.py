"""The LP file, read back by plain arithmetic and by SCIP."""

import re

import numpy as np
import pytest

from dgmvp_cirq import Problem, read_market
from dgmvp_cirq.problem import branch_and_bound
from tests.support import held_problem, limited_problem


def cost_of(text, objective):
    offset, scale = re.search(r"cost = (\S+) \+ objective / (\S+)", text).groups()
    return float(offset) + objective / float(scale)


@pytest.mark.parametrize("seed", range(5))
def test_the_objective_is_the_cost(seed):
    problem = held_problem(seed)
    text, lots = problem.to_lp(), problem.portfolios()[-1]
    values = {f"x{t + 1}": own for t, own in enumerate(lots)}
    values |= {f"d{t + 1}": abs(own) for t, own in enumerate(lots - problem.in_lots().held)}

    def value(body):
        terms = re.findall(r"([-+]) (\d\S*) ?(\w*)( \^2|)", body)
        return sum(
            float(sign + size) * (values[name] ** 2 / 2 if squared else values.get(name, 1))
            for sign, size, name, squared in terms
        )

    values |= {name: value(row) for name, row in re.findall(r": - (y\d+)([^=]*)= 0", text)}
    objective = value(text[text.index("excess:") : text.index("Subject To")])
    assert cost_of(text, objective) == pytest.approx(problem.cost(lots), abs=1e-12)


def test_names_stand_only_in_plain_comments():
    text = Problem(np.eye(3), assets=["End", "日本 \\ *\\", "x" * 900]).to_lp()
    plain = Problem(np.eye(3)).to_lp()
    assert re.sub(r"(?m)^\\[^\\\n]*$", "", text) == re.sub(r"(?m)^\\.*", "", plain)
    assert text.isascii() and max(map(len, text.splitlines())) < 255


def test_scip_finds_the_optimum(tmp_path):
    scip = pytest.importorskip("pyscipopt")
    market = read_market(assets="AAPL,JPM,KO,MRK,PG,WMT,XOM")
    held = {"holdings": np.ones(7) / 7, "fees": "20bp", "risk_aversion": 0.5}
    problems = [make(seed) for seed in range(4) for make in (limited_problem, held_problem)]
    problems += [
        Problem(np.zeros((2, 2))),
        Problem(market, lots=100),
        Problem(market, lots=100, **held),
    ]
    for problem in [*problems, Problem(market, choose=3, risk_aversion=5)]:
        (tmp_path / "problem.lp").write_text(text := problem.to_lp())
        model = scip.Model()
        model.hideOutput()
        model.readProblem(str(tmp_path / "problem.lp"))
        model.optimize()
        values = {own.name: round(model.getVal(own)) for own in model.getVars()}
        found = problem.portfolio([values[f"x{t + 1}"] for t in range(problem.num_assets)])
        assert found.cost == pytest.approx(branch_and_bound(problem).portfolio.cost, abs=1e-14)
        assert cost_of(text, model.getObjVal()) == pytest.approx(found.cost, rel=1e-5, abs=1e-9)
