"""Finding a pattern of couplers in a device, on its best qubits."""

from collections.abc import Callable, Mapping

import networkx as nx

_MAX_STEPS = 30_000


def embed(
    pattern: nx.Graph,
    graph: nx.Graph,
    node_cost: Callable[[int, int], float] = lambda node, qubit: 0.0,
    edge_cost: Callable[[int, int, int, int], float] = lambda a, b, p, q: 0.0,
    to_beat: float = float("inf"),
) -> Mapping[int, int] | None:
    """A device qubit for each node of the connected `pattern`, such that its edges are couplers.

    Returns the cheapest that a bounded backtracking search finds below `to_beat`. (networkx's
    matchers have neither costs nor a bound on their work.)
    """
    order = _most_constrained_first(pattern)
    place = {node: i for i, node in enumerate(order)}
    earlier = [[other for other in pattern[node] if place[other] < place[node]] for node in order]
    around = {qubit: set(graph[qubit]) for qubit in graph}
    best: dict[int, int] | None = None
    chosen: dict[int, int] = {}
    used: set[int] = set()
    steps = 0

    def extend(qubit: int, cost: float) -> None:
        nonlocal best, to_beat, steps
        steps -= 1
        chosen[order[len(used)]] = qubit
        used.add(qubit)
        if len(used) == len(order):
            best, to_beat = dict(chosen), cost
        else:
            node, links = order[len(used)], earlier[len(used)]
            options = []
            for option in set.intersection(*(around[chosen[other]] for other in links)) - used:
                if len(around[option]) >= len(pattern[node]):
                    added = sum(edge_cost(other, node, chosen[other], option) for other in links)
                    # Hugging what is taken leaves the rest of the device in one piece.
                    free = len(around[option] - used)
                    options.append((added + node_cost(node, option), free, option))
            for added, _, option in sorted(options):
                if steps > 0 and cost + added < to_beat:
                    extend(option, cost + added)
        used.remove(qubit)

    for qubit in sorted(graph, key=lambda qubit: (len(around[qubit]), qubit)):
        if len(around[qubit]) >= len(pattern[order[0]]) and node_cost(order[0], qubit) < to_beat:
            steps = max(_MAX_STEPS // len(graph), 3 * len(order))
            extend(qubit, node_cost(order[0], qubit))
    return best


def _most_constrained_first(pattern: nx.Graph) -> list[int]:
    order = [min(pattern, key=lambda node: (len(pattern[node]), node))]
    links: dict[int, tuple[int, int]] = {}
    while len(order) < len(pattern):
        for node in set(pattern[order[-1]]).difference(order):
            links[node] = (links.get(node, (0, 0))[0] + 1, -len(order))
        order.append(max(sorted(links), key=links.__getitem__))
        del links[order[-1]]
    return order
