"""The subspace back end: argument checks, batches and threads around the kernel."""

from __future__ import annotations

import copy
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NoReturn, Self

import numba
import numpy as np
from numpy.typing import ArrayLike

from dgmvp_cirq.ansatz import Ansatz
from dgmvp_cirq.ansatz.model import checked_angles
from dgmvp_cirq.errors import InputError, whole_number
from dgmvp_cirq.simulate.protocol import Outcomes
from dgmvp_cirq.simulate.subspace.kernel import draw, evaluate
from dgmvp_cirq.simulate.subspace.tables import build_tables

MAX_BATCH_BYTES = 4 * 2**30
MAX_LISTED_SHOTS = 10**8
MAX_SHOTS = 10**15
# Amplitude updates (about a nanosecond each) that repay starting a thread.
_WORK_FOR_A_THREAD = 500_000
_NO_OBSERVABLES = np.empty((0, 0))
_NO_OBSERVABLES.setflags(write=False)


class SubspaceSimulator:
    """Exact, noise-free simulation that stores one amplitude for each feasible portfolio.

    Angles have shape (layers,), or (batch, layers) where a method says so. A row's result is the
    same to the last bit whatever the batch and the number of threads.

    Args:
        ansatz: The circuit to simulate.
        threads: How many threads may share a batch. The default is `NUMBA_NUM_THREADS`, or else
            the number of cores.
    """

    def __init__(self, ansatz: Ansatz, threads: int | None = None) -> None:
        if not isinstance(ansatz, Ansatz):
            raise InputError("a simulator needs an Ansatz; wrap the problem in Ansatz(problem)")
        self.ansatz = ansatz
        if threads is None:
            threads = vars(numba.config)["NUMBA_NUM_THREADS"]
        self._threads = whole_number("threads", threads, 1)
        self._tables = build_tables(ansatz)
        self._costs = ansatz.problem.costs

    def __repr__(self) -> str:
        return f"SubspaceSimulator({self.ansatz!r})"

    def with_layers(self, layers: int) -> Self:
        """The same simulator at another depth, sharing its tables."""
        other = copy.copy(self)
        other.ansatz = self.ansatz.with_layers(layers)
        return other

    def probabilities(self, gammas: ArrayLike, betas: ArrayLike) -> np.ndarray:
        """Probabilities in the order of `Problem.portfolios()`: (B,), or (batch, B)."""
        return self._evaluate(gammas, betas, None, len(self._costs))

    def expectation(self, gammas: ArrayLike, betas: ArrayLike, observable: ArrayLike) -> Any:
        """The mean of `observable`, which has a value for each portfolio: a float, or (batch,).

        A batch may also take one observable for each row, with shape (batch, B).
        """
        return self._evaluate(gammas, betas, self._observables(observable), 1).T[0]

    def expectation_and_gradient(
        self, gammas: ArrayLike, betas: ArrayLike, observable: ArrayLike
    ) -> tuple[Any, np.ndarray, np.ndarray]:
        """`expectation`, and its exact derivatives in the shapes of `gammas` and `betas`."""
        layers = self.ansatz.layers
        out = self._evaluate(gammas, betas, self._observables(observable), 1 + 2 * layers)
        return out.T[0], out[..., 1 : 1 + layers], out[..., 1 + layers :]

    def run(
        self,
        gammas: ArrayLike,
        betas: ArrayLike,
        shots: int | None = None,
        rng: np.random.Generator | None = None,
    ) -> Outcomes:
        """The portfolios seen in `shots` measurements, or without `shots` all of them, exactly."""
        problem = self.ansatz.problem
        shares = self._one_distribution(gammas, betas)
        if shots is None:
            return Outcomes(problem.portfolios(), shares, self._costs, _all_true(len(shares)), None)
        shots = whole_number("shots", shots, 1, MAX_SHOTS)
        possible = np.flatnonzero(shares)
        counts = np.random.default_rng(rng).multinomial(shots, shares[possible] / shares.sum())
        seen, counts = possible[counts > 0], counts[counts > 0]
        lots = problem.portfolios(seen)
        return Outcomes(lots, counts / shots, self._costs[seen], _all_true(len(seen)), shots)

    def sample_costs(
        self, gammas: ArrayLike, betas: ArrayLike, shots: int, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each shot's cost, and whether it keeps the budget, which without noise it does."""
        if type(shots) is not int or not 0 < shots <= MAX_LISTED_SHOTS:
            shots = whole_number("shots", shots, 1, MAX_LISTED_SHOTS)
        probabilities = self._one_distribution(gammas, betas)
        costs = rng.random(shots)
        draw(probabilities, costs, self._costs)
        return costs, _all_true(shots)

    def _one_distribution(self, gammas: ArrayLike, betas: ArrayLike) -> np.ndarray:
        probabilities = self._evaluate(gammas, betas, None, len(self._costs))
        if probabilities.ndim != 1:
            raise InputError("outcomes are of one set of angles; for a batch use probabilities()")
        return probabilities

    def _observables(self, observable: ArrayLike) -> np.ndarray:
        array, count = np.asarray(observable), len(self._costs)
        if array.dtype.kind not in "biuf" or array.ndim > 2 or array.shape[-1:] != (count,):
            raise InputError(
                f"an observable is {count:,} real numbers, one for each feasible portfolio; "
                f"got {array.dtype} of shape {array.shape}"
            )
        rows = np.ascontiguousarray(array, float).reshape(-1, count)
        rows.setflags(write=False)  # A writeable array would compile a second kernel.
        return rows

    def _evaluate(
        self, gammas: ArrayLike, betas: ArrayLike, observables: np.ndarray | None, columns: int
    ) -> np.ndarray:
        layers = self.ansatz.layers
        try:
            angles = np.array((gammas, betas), float, order="C")
        except (TypeError, ValueError):
            self._explain(gammas, betas, observables)
        if not 2 <= angles.ndim <= 3 or angles.shape[-1] != layers:
            self._explain(gammas, betas, observables)
        single = angles.ndim == 2
        rows = 1 if single else angles.shape[1]
        if observables is not None and len(observables) not in (1, rows):
            raise InputError(
                f"got {len(observables)} observables for {rows} sets of angles; "
                "give one, or one for each"
            )
        if 8 * rows * columns > MAX_BATCH_BYTES:
            raise InputError(
                f"a batch of {rows:,} × {columns:,} results is past the limit of "
                f"{MAX_BATCH_BYTES >> 30} GiB; pass fewer sets of angles at a time"
            )
        out = np.empty((rows, columns))
        arguments = (
            *self._tables,
            angles.reshape(2, rows, layers),
            _NO_OBSERVABLES if observables is None else observables,
            out,
        )
        if not (evaluate(*arguments, 0, 1) if single else self._share_out(arguments, rows)):
            self._explain(gammas, betas, observables)
        return out[0] if single else out

    def _share_out(self, arguments: tuple[Any, ...], rows: int) -> bool:
        # Python's threads, unlike numba's, survive a fork and may be used from other threads.
        work = rows * self.ansatz.layers * len(self._tables.members)
        room = MAX_BATCH_BYTES // (32 * len(self._costs))
        threads = min(self._threads, rows, work // _WORK_FOR_A_THREAD, room)
        if threads < 2:
            return evaluate(*arguments, 0, rows)
        ends = [rows * k // threads for k in range(threads + 1)]
        with ThreadPoolExecutor(threads - 1) as pool:
            jobs = [pool.submit(evaluate, *arguments, *ends[k : k + 2]) for k in range(1, threads)]
            return evaluate(*arguments, 0, ends[1]) and all(job.result() for job in jobs)

    def _explain(
        self, gammas: ArrayLike, betas: ArrayLike, observables: np.ndarray | None
    ) -> NoReturn:
        """Name what went wrong. Checking beforehand would take as long as a small evaluation."""
        checked_angles(gammas, betas, self.ansatz.layers)
        if observables is not None and not np.isfinite(observables).all():
            raise InputError("an observable must hold finite numbers")
        raise InputError("gamma times the cost is too large for a float; use smaller angles")


def _all_true(length: int) -> np.ndarray:
    flags = np.empty(length, bool)
    flags.fill(True)  # A third of the time of np.ones.
    return flags
