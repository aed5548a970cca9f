import networkx as nx
import pytest
from matplotlib.figure import Figure

from tests.report.reading import Page
from tests.transpile.handmade import handmade
from transpile import load_device
from transpile.circuit.native import Op
from transpile.display.drawing import plot_device

CHIP = {"name": "<i>chip", "edges": [[0, 1], [1, 7], [7, 8]], "two_qubit_error": [0.01, 0.02, 1]}


def test_notebook_displays_hold_the_facts_and_a_picture():
    circuit = handmade([Op("cx", (0, 1), stage="mixer")], CHIP)
    for shown, fact in ((circuit.device, "3 of 9"), (circuit, "1 (mixer 1)")):
        page = Page(shown._repr_html_())
        assert "i" not in page.tags
        assert "<i>chip" in page.text
        assert fact in page.text
        assert len(page.drawn_texts()) == 1
    assert circuit._repr_html_() == circuit._repr_html_()


@pytest.mark.parametrize(
    "spec", ["line", "ring", "heavy-hex", nx.petersen_graph(), nx.path_graph(1)]
)
def test_every_qubit_is_drawn_in_a_place_of_its_own(spec):
    device = load_device(spec, 20 if isinstance(spec, str) else 1)
    labels = plot_device(device, Figure().add_subplot()).texts
    assert [int(label.get_text()) for label in labels] == list(device.graph)
    assert len({label.get_position() for label in labels}) == len(device.graph)


def test_a_large_complete_graph_is_named_rather_than_filled_in():
    nearly = nx.complete_graph(20)
    nearly.remove_edge(0, 1)
    for graph, lines in ((nx.complete_graph(20), 0), (nearly, 189)):
        ax = plot_device(load_device(graph), Figure().add_subplot())
        assert len(ax.collections[0].get_segments()) == lines
        assert ("every pair is coupled" in [text.get_text() for text in ax.texts]) == (not lines)
