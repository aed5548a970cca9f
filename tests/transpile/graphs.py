import networkx as nx
from hypothesis import strategies as st


@st.composite
def connected_graphs(draw, size):
    """A random tree, long or bushy, with some more edges."""
    reach = draw(st.sampled_from([1, 3, size]))
    graph = nx.empty_graph(size)
    for node in range(1, size):
        graph.add_edge(node, draw(st.integers(max(0, node - reach), node - 1)))
    node = st.integers(0, size - 1)
    graph.add_edges_from(
        e for e in draw(st.lists(st.tuples(node, node), max_size=size)) if e[0] != e[1]
    )
    return graph
