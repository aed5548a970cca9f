"""The compiled loops: evolve a state, take its adjoint gradient, draw shots."""

import inspect
import zlib
from collections.abc import Callable

import numpy as np
from numba import njit

from dgmvp_cirq.ansatz import mixer
from dgmvp_cirq.simulate.subspace import cost_layer, mixer_layer, rotations, tables, vectors
from dgmvp_cirq.simulate.subspace.cost_layer import shift_phases
from dgmvp_cirq.simulate.subspace.mixer_layer import SCRATCH, mix_group
from dgmvp_cirq.simulate.subspace.tables import LIVE, SIZE


def _build_evaluate(fingerprint: int) -> Callable[..., bool]:
    """numba's cache watches only this file and the closure, so the rest goes in a fingerprint."""

    # One entry point, because numba compiles the generated code anew for every caller.
    @njit(cache=True, nogil=True)
    def evaluate(
        groups: np.ndarray,
        members: np.ndarray,
        program: np.ndarray,
        reached: np.ndarray,
        turns: np.ndarray,
        initial: int,
        angles: np.ndarray,
        observables: np.ndarray,
        out: np.ndarray,
        first_row: int,
        end_row: int,
    ) -> bool:
        """Fill rows of `out` for the `Tables` and `angles` of shape (2, batch, layers).

        With no observables a row is the probabilities. Otherwise it is the expectation, followed
        by the derivatives in γ and in β if it has room. False means a result is not finite.
        """
        _ = fingerprint
        layers, last_column = angles.shape[2], groups.shape[1] - 1
        with_gradient = len(observables) > 0 and out.shape[1] > 1
        state = np.empty(2 * len(turns))
        adjoint = np.empty(2 * len(turns) if with_gradient else 0)
        spare, trig = np.empty(SCRATCH * groups[-1, SIZE]), np.empty(4)
        for row in range(first_row, end_row):
            for k in range(len(state)):
                state[k] = 0.0
            state[2 * initial] = 1.0
            for layer in range(layers):
                gamma, column = angles[0, row, layer], min(LIVE + layer, last_column)
                if not (np.isfinite(gamma) and np.isfinite(angles[1, row, layer])):
                    return False
                if layer:  # On one portfolio the first cost layer is a global phase.
                    for chunk in range(len(reached)):
                        if reached[chunk] <= layer:
                            shift_phases((state,), turns, chunk, gamma)
                _set_trig(trig, angles[1, row, layer])
                for group in range(len(groups)):
                    live = groups[group, column]
                    mix_group((state,), groups[group], live, members, program, trig, spare)

            if len(observables) == 0:
                if not np.isfinite(_probabilities(state, out[row])):
                    return False
                continue
            observable = observables[row % len(observables)]
            out[row, 0] = _expectation(state, observable)
            if not np.isfinite(out[row, 0]):
                return False
            if not with_gradient:
                continue

            for k in range(len(observable)):
                adjoint[2 * k] = observable[k] * state[2 * k]
                adjoint[2 * k + 1] = observable[k] * state[2 * k + 1]
            for k in range(2 * len(observable), len(adjoint)):
                adjoint[k] = 0.0
            both = (state, adjoint)
            for layer in range(layers - 1, -1, -1):
                gamma, column = angles[0, row, layer], min(LIVE + layer, last_column)
                _set_trig(trig, -angles[1, row, layer])
                by_beta = by_gamma = 0.0
                for group in range(len(groups) - 1, -1, -1):
                    live = groups[group, column]
                    by_beta += mix_group(both, groups[group], live, members, program, trig, spare)
                if layer:
                    for chunk in range(len(reached)):
                        if reached[chunk] <= layer:
                            by_gamma += shift_phases(both, turns, chunk, -gamma)
                out[row, 1 + layer] = 4 * np.pi * by_gamma
                out[row, 1 + layers + layer] = 2 * by_beta
        return True

    return evaluate


@njit(cache=True)
def _set_trig(trig: np.ndarray, angle: float) -> None:
    cos, sin = np.cos(angle), np.sin(angle)
    trig[0], trig[1], trig[2], trig[3] = cos, sin, (cos - sin) * (cos + sin), 2 * sin * cos


@njit(cache=True, fastmath={"reassoc"})
def _probabilities(state: np.ndarray, out: np.ndarray) -> float:
    total = 0.0
    for k in range(len(out)):
        out[k] = probability = state[2 * k] ** 2 + state[2 * k + 1] ** 2
        total += probability
    return total


@njit(cache=True, fastmath={"reassoc"})
def _expectation(state: np.ndarray, observable: np.ndarray) -> float:
    total = 0.0
    for k in range(len(observable)):
        total += observable[k] * (state[2 * k] ** 2 + state[2 * k + 1] ** 2)
    return total


@njit(cache=True)
def draw(probabilities: np.ndarray, uniforms: np.ndarray, values: np.ndarray) -> None:
    """Replace each number in [0, 1) by the value that it selects. Overwrites `probabilities`."""
    total = 0.0
    for k in range(len(probabilities)):
        total += probabilities[k]
        probabilities[k] = total
    # All binary searches advance together, so that none waits for its own last step.
    places, left = np.zeros(len(uniforms), np.uint32), len(probabilities)
    while left > 1:
        half = left >> 1
        below = probabilities[half - 1 :]
        for shot in range(len(uniforms)):
            places[shot] += half * (below[places[shot]] <= uniforms[shot] * total)
        left -= half
    for shot in range(len(uniforms)):
        uniforms[shot] = values[places[shot]]


_GENERATORS = (mixer, cost_layer, mixer_layer, rotations, tables, vectors)
evaluate = _build_evaluate(zlib.crc32("".join(map(inspect.getsource, _GENERATORS)).encode()))
