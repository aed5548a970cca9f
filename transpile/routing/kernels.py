"""The router's inner loops. A layout gives the node of each logical qubit.

Qubits of the same non-negative `group` may trade places for nothing until a block uses them.
"""

import numpy as np
from numba import njit

MAX_PARTNERS = 10
# Each exit permutation of a block as up to two transpositions of its operands; (0, 0) is none.
TRANSPOSITIONS = np.array(
    [[0, 0, 0, 0], [0, 1, 0, 0], [0, 2, 0, 0], [1, 2, 0, 0], [0, 1, 1, 2], [0, 2, 1, 2]]
)
WAIT, RENAME, SWAP, RUN = range(4)


@njit(cache=True)
def look_ahead(
    blocks: np.ndarray, first: int, decay: float, partners: np.ndarray, weights: np.ndarray
) -> None:
    """Lists the qubits that each must meet from block `first` on; sooner ones weigh more."""
    size = len(partners)
    level = np.ones(size)
    partners.fill(-1)
    for block in range(first, min(len(blocks), first + 6 * size)):
        arity = 2 if blocks[block, 2] < 0 else 3
        weight = 1.0
        for i in range(arity):
            weight = min(weight, level[blocks[block, i]])
        for i in range(arity):
            qubit = blocks[block, i]
            level[qubit] = weight * decay
            for j in range(arity):
                # A carry's h needs only one of a and b beside it.
                share = weight / 2 if arity == 3 and i * j == 0 else weight
                slot = 0
                while partners[qubit, slot] >= 0 and partners[qubit, slot] != blocks[block, j]:
                    slot += 1
                if i != j and slot < MAX_PARTNERS and partners[qubit, slot] < 0:
                    partners[qubit, slot] = blocks[block, j]
                    weights[qubit, slot] = share


@njit(cache=True)
def _trade(
    layout: np.ndarray,
    x: int,
    y: int,
    distance: np.ndarray,
    partners: np.ndarray,
    weights: np.ndarray,
) -> float:
    """Exchanges the places of two qubits and returns the change in weighted distance."""
    change = 0.0
    for side in range(2):
        mover, other = (x, y) if side else (y, x)
        slot = 0
        while partners[mover, slot] >= 0:
            if partners[mover, slot] != other:
                node = layout[partners[mover, slot]]
                longer = distance[layout[other], node] - distance[layout[mover], node]
                change += weights[mover, slot] * longer
            slot += 1
    layout[x], layout[y] = layout[y], layout[x]
    return change


@njit(cache=True)
def anneal(
    layout: np.ndarray,
    movable: np.ndarray,
    group: np.ndarray,
    distance: np.ndarray,
    partners: np.ndarray,
    weights: np.ndarray,
    heat: float,
    randoms: np.ndarray,
) -> None:
    """Brings partners together by simulated annealing; each row of `randoms` makes one step."""
    for step in range(len(randoms)):
        x = movable[int(randoms[step, 0] * len(movable))]
        y = movable[int(randoms[step, 1] * len(movable))]
        if group[x] == group[y]:
            allowed = -heat * (1.0 - step / len(randoms)) * np.log(1.0 - randoms[step, 2])
            if _trade(layout, x, y, distance, partners, weights) > allowed:
                layout[x], layout[y] = layout[y], layout[x]


@njit(cache=True)
def _gap_and_shape(layout: np.ndarray, block: np.ndarray, distance: np.ndarray) -> tuple[int, int]:
    """The swaps still needed to couple the block, and then its place in `templates.SHAPES`."""
    first_two = distance[layout[block[0]], layout[block[1]]]
    if block[2] < 0:
        return first_two - 1, 0
    outer = distance[layout[block[0]], layout[block[2]]]
    last_two = distance[layout[block[1]], layout[block[2]]]
    gap = first_two + outer + last_two - max(first_two, outer, last_two) - 2
    return gap, 0 if last_two > 1 else 1 if outer > 1 else 2 if first_two > 1 else 3


@njit(cache=True)
def _smallest(values: np.ndarray, count: int) -> int:
    best = 0
    for i in range(1, count):
        if values[i] < values[best]:
            best = i
    return best


@njit(cache=True)
def beam_search(
    starts: np.ndarray,
    blocks: np.ndarray,
    prices: np.ndarray,
    swap_prices: np.ndarray,
    group: np.ndarray,
    zero: np.ndarray,
    distance: np.ndarray,
    neighbours: np.ndarray,
    decay: float,
    pull: float,
    depth_weight: float,
    width: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Runs the blocks in order, keeping the `width` most promising layouts after every move.

    `prices[block, shape, permutation]` and `swap_prices[zeros among the two]` count gates.
    Returns the final layouts, their costs, their last rows in the history, and the history, whose
    rows are (previous row, move, first argument, second argument).
    """
    size = starts.shape[1]
    group, zero = group.copy(), zero.copy()
    partners = np.empty((size, MAX_PARTNERS + 1), np.int64)
    weights = np.empty((size, MAX_PARTNERS + 1))
    count = len(starts)
    room = max(width, count)
    # Two generations of states; `now` is the current one.
    layouts = np.zeros((2, room, size), np.int64)
    clocks = np.zeros((2, room, size))
    costs, spreads = np.zeros((2, room)), np.zeros((2, room))
    rows, finished = np.full((2, room), -1), np.zeros((2, room), np.int64)
    now = 0
    for state in range(count):
        for qubit in range(size):
            layouts[0, state, qubit] = starts[state, qubit]
    most = room * (size + 3 * neighbours.shape[1] + 8)
    options, scores = np.empty((most, 4), np.int64), np.empty(most)
    changes, keys = np.empty((most, 2)), np.empty(room, np.int64)
    holder = np.empty(size, np.int64)
    history, written = np.empty((1024, 4), np.int64), 0

    for index in range(len(blocks)):
        block = blocks[index]
        arity = 2 if block[2] < 0 else 3
        look_ahead(blocks, index + 1, decay, partners, weights)
        for state in range(count):
            finished[now, state] = 0
            spreads[now, state] = 0.0
            for qubit in range(size):
                slot = 0
                while partners[qubit, slot] >= 0:
                    apart = distance[
                        layouts[now, state, qubit], layouts[now, state, partners[qubit, slot]]
                    ]
                    spreads[now, state] += weights[qubit, slot] * apart / 2
                    slot += 1
        operand, waiting = 0, True
        while waiting:
            while operand < arity and group[block[operand]] < 0:
                operand += 1
            found = 0
            for state in range(count):
                layout = layouts[now, state]
                gap, shape = _gap_and_shape(layout, block, distance)
                first = found
                if finished[now, state]:
                    options[found, 1], options[found, 2], options[found, 3] = WAIT, 0, 0
                    found += 1
                elif operand < arity:
                    for other in range(size):
                        if group[other] == group[block[operand]]:
                            options[found, 1] = RENAME
                            options[found, 2], options[found, 3] = block[operand], other
                            found += 1
                elif gap == 0:
                    for permutation in range(6 if arity == 3 else 2):
                        options[found, 1] = RUN
                        options[found, 2], options[found, 3] = permutation, shape
                        found += 1
                else:
                    for qubit in range(size):
                        holder[layout[qubit]] = qubit
                    for i in range(arity):
                        slot = 0
                        while neighbours[layout[block[i]], slot] >= 0:
                            options[found, 1], options[found, 2] = SWAP, block[i]
                            options[found, 3] = holder[neighbours[layout[block[i]], slot]]
                            found += 1
                            slot += 1
                for option in range(first, found):
                    move, x, y = options[option, 1], options[option, 2], options[option, 3]
                    spread, price, ahead = 0.0, 0.0, 0.0
                    if move == RUN:
                        price = prices[index, y, x]
                        p, q = block[TRANSPOSITIONS[x, 0]], block[TRANSPOSITIONS[x, 1]]
                        r, s = block[TRANSPOSITIONS[x, 2]], block[TRANSPOSITIONS[x, 3]]
                        spread = _trade(layout, p, q, distance, partners, weights)
                        spread += _trade(layout, r, s, distance, partners, weights)
                        layout[r], layout[s] = layout[s], layout[r]
                        layout[p], layout[q] = layout[q], layout[p]
                    elif move != WAIT:
                        spread = _trade(layout, x, y, distance, partners, weights)
                        new_gap, _ = _gap_and_shape(layout, block, distance)
                        layout[x], layout[y] = layout[y], layout[x]
                        ahead = new_gap * swap_prices[0] + prices[index, 1, 0]
                        if move == SWAP:
                            price = swap_prices[zero[x] + zero[y]]
                            ahead = ahead if new_gap < gap else np.inf
                    end, idle = 0.0, 0.0
                    if move >= SWAP:
                        busy = arity if move == RUN else 2
                        for i in range(busy):
                            node = layout[block[i] if move == RUN else options[option, 2 + i]]
                            end = max(end, clocks[now, state, node] + price)
                            idle -= clocks[now, state, node]
                        price += depth_weight * (idle + busy * end) / size
                    options[option, 0] = state
                    changes[option, 0], changes[option, 1] = price, end
                    spread += spreads[now, state]
                    scores[option] = costs[now, state] + price + ahead + pull * spread
            if operand < arity:
                group[block[operand]] = -1

            count, new, waiting = 0, 1 - now, False
            if written + room > len(history):
                history = np.concatenate((history, history, history[:room]))
            while count < width:
                option = _smallest(scores, found)
                if scores[option] == np.inf:
                    break
                scores[option] = np.inf
                state, move = options[option, 0], options[option, 1]
                x, y = options[option, 2], options[option, 3]
                layout = layouts[new, count]
                for qubit in range(size):
                    layout[qubit] = layouts[now, state, qubit]
                    clocks[new, count, qubit] = clocks[now, state, qubit]
                spread = spreads[now, state]
                if move == RUN:
                    for i in range(arity):
                        clocks[new, count, layout[block[i]]] = changes[option, 1]
                    for i in (0, 2):
                        p, q = block[TRANSPOSITIONS[x, i]], block[TRANSPOSITIONS[x, i + 1]]
                        spread += _trade(layout, p, q, distance, partners, weights)
                elif move != WAIT:
                    spread += _trade(layout, x, y, distance, partners, weights)
                    if move == SWAP:
                        clocks[new, count, layout[x]] = changes[option, 1]
                        clocks[new, count, layout[y]] = changes[option, 1]
                done = 1 if move == RUN else finished[now, state]
                key = done
                for qubit in range(size):
                    key = key * 1_000_003 + layout[qubit]
                repeated = False
                for earlier in range(count):
                    repeated |= keys[earlier] == key
                if repeated:
                    continue
                keys[count], finished[new, count], spreads[new, count] = key, done, spread
                costs[new, count] = costs[now, state] + changes[option, 0]
                rows[new, count] = rows[now, state]
                if move >= SWAP:
                    history[written, 0], history[written, 1] = rows[now, state], move
                    # A swap is recorded by its nodes, as its qubits may yet be renamed.
                    history[written, 2] = x if move == RUN else layout[x]
                    history[written, 3] = y if move == RUN else layout[y]
                    rows[new, count] = written
                    written += 1
                waiting |= done == 0
                count += 1
            now = new
        for i in range(arity):
            zero[block[i]] = 0
    return layouts[now, :count], costs[now, :count], rows[now, :count], history[:written]
