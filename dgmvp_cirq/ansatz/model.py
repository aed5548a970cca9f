"""The parameterised circuit for one problem."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from dgmvp_cirq.ansatz.initial import initial_lots
from dgmvp_cirq.ansatz.mixer import mixer_gates
from dgmvp_cirq.errors import InputError, whole_number
from dgmvp_cirq.problem import Problem

if TYPE_CHECKING:
    import cirq

    from transpile import CompiledCircuit, Device

MAX_LAYERS = 1000
MAX_CIRCUIT_QUBITS = 512
MAX_CIRCUIT_TERMS = 1_000_000


class Ansatz:
    """An initial portfolio, then `layers` times exp(−iγ f/cost_scale) and the mixer at β.

    Args:
        problem: What to minimise.
        layers: The number of cost and mixer layers.
        initial: `max-bias` (or `max-bias:ASSET`), `warm-start`, `equal`, `random`, or lots.
        reach: The largest distance around the ring of assets at which the mixer pairs two.
        cost_scale: The cost's divisor. 1 is the paper's raw cost. The default is the variance of
            the riskiest asset less that of equal weights, which makes γ independent of Σ's units.
        seed: Chooses the `random` initial state.
    """

    def __init__(
        self,
        problem: Problem,
        layers: int = 3,
        initial: str | Sequence[int] = "max-bias",
        reach: int = 1,
        cost_scale: float | None = None,
        seed: int = 0,
    ) -> None:
        if not isinstance(problem, Problem):
            raise InputError("an ansatz needs a Problem; wrap the matrix in Problem(covariance)")
        self.problem = problem
        self.layers = whole_number("layers", layers, 1, MAX_LAYERS)
        n = problem.num_assets
        self.reach = whole_number(f"reach for {n} assets", reach, 1, n // 2)
        self.initial_lots = initial_lots(problem, initial, seed)
        if cost_scale is None:
            cost_scale = _default_cost_scale(problem)
        if not isinstance(cost_scale, Real) or not 0 < cost_scale < math.inf:
            raise InputError(f"cost scale must be a positive number, not {cost_scale!r}")
        self.cost_scale: float = float(cost_scale)
        if not problem.max_variance / self.cost_scale < 1e100:
            raise InputError(f"cost scale {cost_scale!r} is too small for this covariance")

    def __repr__(self) -> str:
        return (
            f"Ansatz({self.problem!r}, layers={self.layers}, initial={list(self.initial_lots)}, "
            f"reach={self.reach}, cost_scale={self.cost_scale!r})"
        )

    def with_layers(self, layers: int) -> Ansatz:
        """The same ansatz at another depth."""
        return Ansatz(self.problem, layers, self.initial_lots, self.reach, self.cost_scale)

    def parameters(self, gammas: ArrayLike, betas: ArrayLike) -> dict[str, float]:
        """Values for the symbols `gamma_1`, `beta_1`, … of `circuit()` and `compile()`."""
        gamma, beta = checked_angles(gammas, betas, self.layers)
        if gamma.ndim != 1:
            raise InputError("a circuit takes one set of angles, not a batch")
        values = {}
        for layer in range(self.layers):
            values[f"gamma_{layer + 1}"] = float(gamma[layer])
            values[f"beta_{layer + 1}"] = float(beta[layer])
        return values

    def circuit(self) -> cirq.Circuit:
        """The symbolic circuit on `cirq.LineQubit`s in logical order, without measurements."""
        import cirq
        import sympy

        from transpile.gates import CarryGate, ExchangeGate, QuadraticPhaseGate

        problem = self.problem
        self._require_buildable()
        qubits = cirq.LineQubit.range(problem.num_qubits)
        start = problem.encode(self.initial_lots)
        operations = [cirq.X(qubit) for qubit, bit in zip(qubits, start, strict=True) if bit]
        qubo = problem.qubo() / self.cost_scale
        mixer = mixer_gates(problem.num_assets, problem.bits, self.reach)
        for layer in range(1, self.layers + 1):
            gamma, beta = sympy.symbols(f"gamma_{layer} beta_{layer}")
            gates = {"exchange": ExchangeGate(beta), "carry": CarryGate(beta)}
            operations.append(QuadraticPhaseGate(qubo, gamma).on(*qubits))
            operations += [gates[kind].on(*(qubits[q] for q in on)) for kind, on in mixer]
        return cirq.Circuit(operations)

    def compile(self, device: str | Device | Any = "all-to-all", **options: Any) -> CompiledCircuit:
        """The symbolic circuit on a device; `options` are those of `transpile.compile_circuit`."""
        from transpile import Budget, compile_circuit

        bits = self.problem.bits
        registers = [range(t * bits, (t + 1) * bits) for t in range(self.problem.num_assets)]
        budget = Budget(tuple(map(tuple, registers)), self.problem.total_lots)
        return compile_circuit(self.circuit(), device, budget=budget, **options)

    def _require_buildable(self) -> None:
        qubits = self.problem.num_qubits
        if qubits > MAX_CIRCUIT_QUBITS:
            raise InputError(
                f"the circuit would have {qubits:,} qubits, past the limit of "
                f"{MAX_CIRCUIT_QUBITS}; use fewer assets or bits"
            )
        terms = self.layers * (qubits * (qubits - 1) // 2 + 3 * qubits * self.reach)
        if terms > MAX_CIRCUIT_TERMS:
            raise InputError(
                f"the circuit would have {terms:,} cost terms and mixer gates, past the limit of "
                f"{MAX_CIRCUIT_TERMS:,}; use fewer layers, assets or bits"
            )


def checked_angles(
    gammas: ArrayLike, betas: ArrayLike, layers: int
) -> tuple[np.ndarray, np.ndarray]:
    """Finite float angles of one shape, (layers,) or (batch, layers)."""
    try:
        gamma, beta = np.asarray(gammas, float), np.asarray(betas, float)
    except (TypeError, ValueError):
        raise InputError("gammas and betas must be lists of real numbers") from None
    if gamma.shape != beta.shape or gamma.ndim not in (1, 2) or gamma.shape[-1] != layers:
        raise InputError(
            f"expected {layers} gammas and {layers} betas, one for each layer; "
            f"got shapes {gamma.shape} and {beta.shape}"
        )
    if not (np.isfinite(gamma).all() and np.isfinite(beta).all()):
        raise InputError("angles must be finite numbers")
    return gamma, beta


def _default_cost_scale(problem: Problem) -> float:
    spread = problem.max_variance - float(problem.covariance.mean())
    # With no spread every portfolio costs the same, and any scale will do.
    return spread if spread > 1e-12 * problem.max_variance else problem.max_variance or 1.0
