import csv
import json
import math
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from dgmvp_cirq import InputError, report
from dgmvp_cirq.report import digits
from tests.report.reading import Page

CHIP = {
    "name": "=<b>|$x$",
    "edges": [[0, 1], [1, 2], [2, 3]],
    "two_qubit_error": [0.01, 0.02, 0.03],
}


@pytest.fixture(scope="module")
def found():
    return report.estimate([2, 3], 2, [1, 2], devices=["all-to-all", CHIP])


def axis():
    return Figure().add_subplot()


def test_rows_add_up_and_share_their_keys(found):
    assert len(found.rows) == 8
    assert len({tuple(row) for row in found.rows}) == 1
    for row in found.fitting:
        for key in ("one_qubit_gates", "two_qubit_gates"):
            assert sum(stage[key] for stage in row["breakdown"].values()) == row[key]
        assert row["success_probability"] == pytest.approx(10 ** row["log10_success"])
        assert row["success_probability"] ** (1 / row["required_improvement"]) == pytest.approx(0.5)
        assert row["duration_over_t2"] == pytest.approx(row["duration_us"] / 70)
        each = math.ceil(3 * math.log2(row["rotations"] / 1e-3))
        assert row["t_count"] == row["exact_t_gates"] + row["rotations"] * each


def test_no_key_of_format_1_has_gone(found):
    def keys(content):
        if not isinstance(content, dict):
            return set()
        inner = {(key, *path) for key, value in content.items() for path in keys(value)}
        return {(key,) for key in content} | inner

    stored = json.loads(
        (Path(__file__).parent.parent / "released" / "estimate_format1.json").read_text()
    )
    now = found.to_dict()
    assert now["format"] == stored["format"]
    assert keys(now) >= keys(stored)
    assert keys(now["rows"][-2]) >= keys(stored["rows"][0])


def test_rows_that_cannot_be_compiled_say_why():
    calls = []
    sweep = report.estimate([2, 10**6], 1, 1, [1, 2], progress=lambda *call: calls.append(call))
    limit = "past the compiler's limit of 512 qubits"
    assert [row["note"] for row in sweep.rows] == [
        None,
        "the reach of 2 assets is at most 1",
        limit,
        limit,
    ]
    assert calls == sorted(calls)
    assert calls[-1][0] == calls[-1][1]


def test_a_sweep_where_nothing_fits_still_has_every_format():
    nothing = report.estimate(8, devices="grid:2x2")
    for text in (nothing.to_csv(), nothing.to_markdown(), nothing.to_html(), nothing._repr_html_()):
        assert "needs 24 qubits, has 4" in text
    with pytest.raises(InputError, match="nothing to plot"):
        report.plot_scaling(nothing, ax=axis())


def test_unnamed_devices_stay_apart_and_repeats_merge():
    devices = [nx.path_graph(2), nx.path_graph(3), "line", "LINE"]
    rows = report.estimate(2, 1, 1, devices=devices, drawn=False).rows
    assert [row["device"] for row in rows] == ["graph", "graph #2", "line"]


def test_a_circuit_that_leaves_assets_out_says_so(found):
    assert "4 of 9" in report.estimate(9, 1, 1, drawn=False).notes[0]
    assert not found.notes


def test_a_devices_name_stays_text_in_every_format(found):
    table = list(csv.DictReader(found.to_csv().splitlines()))
    assert table[1]["device"] == "'=<b>|$x$"
    assert float(table[1]["log10_success"]) == found.rows[1]["log10_success"] < 0
    assert "| =&lt;b&gt;\\|\\$x\\$ |" in found.to_markdown()
    page = Page(found.to_html())
    assert not page.tags & {"b", "script", "link"}
    assert CHIP["name"] in page.text
    assert CHIP["name"] in page.drawn_texts()[0]


def test_plots_show_the_rows_figures(found):
    ax = axis()
    assert report.plot_scaling(found, "depth", ax, against="layers") is ax
    rows = [row for row in found.rows if (row["n"], row["device"]) == (2, "all-to-all")]
    ours, drawn = (line.get_xydata().tolist() for line in ax.lines[:2])
    assert ours == [[row["layers"], row["depth"]] for row in rows]
    assert drawn == [[row["layers"], row["drawn"]["depth"]] for row in rows]
    mixer = report.plot_breakdown(found, axis()).containers[1]
    assert [bar.get_width() for bar in mixer] == pytest.approx(
        [r["breakdown"]["mixer"]["two_qubit_gates"] / r["two_qubit_gates"] for r in found.fitting]
    )
    with pytest.raises(InputError, match="t_count"):
        report.plot_scaling(found, "speed", axis())


@given(st.floats(1e-300, 1e300))
def test_rounded_figures_stay_close(value):
    for form in (digits.figure, digits.rate):
        assert float(form(np.float64(value)).replace(",", "")) == pytest.approx(value, 0.05, 0)


def test_figures_at_the_edges():
    assert digits.chance_from_log(-1000.001) == "1.0e-1000"
    assert (digits.chance(1), digits.chance(0), digits.chance(None)) == ("100%", "0", "–")
    assert (digits.duration(90), digits.duration(4e-7)) == ("1.50 min", "0.400 µs")
