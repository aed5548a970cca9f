"""The even superposition of all strings with K ones, from exchanges between neighbours.

The method is Bärtschi and Eidenbenz's (arXiv:1904.07358), and the two halves are those of Aktar et
al. (arXiv:2112.12435). A line of m qubits that begins with l ones keeps its first 1 with the chance
l/m. Otherwise the 0 behind the ones moves to the front, and the rest of the line goes on alike:

    1 1 1 0 0   →   1 1 1 0 0   or   0 1 1 1 0
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dgmvp_cirq.ansatz.steps import ExchangeStep, SignStep

DickeSteps = Iterator[ExchangeStep | SignStep]


def dicke_bits(size: int, ones: int) -> list[int]:
    """The basis state that `dicke_steps` act on: the rarer bit comes first."""
    return sorted([1] * ones + [0] * (size - ones), reverse=2 * ones <= size)


def dicke_steps(size: int, ones: int, halves: bool) -> list[ExchangeStep | SignStep]:
    """With `halves`, two lines work at once, which is shorter if their heads lie side by side."""
    if 2 * ones > size:  # Reversing each step's qubits gives the zeros the part of the ones.
        steps = dicke_steps(size, size - ones, halves)
        return [replace(step, qubits=step.qubits[::-1]) for step in steps]
    if not halves:
        return list(_spread(range(size), ones, ones))
    left, right = range(size // 2), range(size // 2, size)
    return [*_share(left, right, ones), *_spread(left, 0, ones), *_spread(right, 0, ones)]


def _share(left: Sequence[int], right: Sequence[int], ones: int) -> DickeSteps:
    """Moves each number of ones from the left line to the right one, with its right chance."""
    ways = [math.comb(len(right), m) * math.comb(len(left), ones - m) for m in range(ones + 1)]
    for moved in range(ones, 0, -1):
        stays = sum(ways[:moved]) / sum(ways[: moved + 1])
        yield from _move(left[ones - moved], right[moved - 1], stays, right[moved:ones])


def _spread(line: Sequence[int], least: int, most: int) -> DickeSteps:
    """For a line that begins with `least` to `most` ones."""
    for first in range(len(line) - 1):
        rest = line[first : first + most + 1]
        for ones in range(len(rest) - 1, 0, -1):
            if ones < least - first:
                yield from _move(rest[ones - 1], rest[ones], 0.0, ())
            else:
                stays = ones / (len(line) - first)
                yield from _move(rest[ones - 1], rest[ones], stays, rest[ones + 1 :])


def _move(a: int, b: int, stays: float, behind: Sequence[int]) -> DickeSteps:
    """A 1 on `a` stays with this chance, unless one has just moved to the first qubit `behind`."""
    angle = math.acos(math.sqrt(stays))
    if not behind:
        yield ExchangeStep((a, b), angle)
        return
    # The sign reverses the second exchange, so that the two make a quarter turn.
    yield ExchangeStep((a, b), angle / 2 + math.pi / 4)
    yield SignStep((behind[0], b))
    yield ExchangeStep((a, b), angle / 2 - math.pi / 4)
