"""What every circuit family provides, and all that follows from it."""

from __future__ import annotations

import copy
import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from dgmvp_cirq.ansatz.encoding import Encoding
from dgmvp_cirq.ansatz.steps import CircuitStep, ExchangeStep, Parameter, PhaseStep
from dgmvp_cirq.errors import InputError, whole_number
from dgmvp_cirq.names import FAMILIES
from dgmvp_cirq.problem import Problem

if TYPE_CHECKING:
    import cirq

    from transpile import CompiledCircuit, Device

MAX_LAYERS = 1000
MAX_CIRCUIT_QUBITS = 512
MAX_CIRCUIT_TERMS = 1_000_000


class BaseAnsatz(ABC):
    """A family of circuits: an encoding, the bits to start from, and a list of steps.

    The Cirq circuit, the simulators, the optimisers and decoding read only those. A new family
    subclasses this, writes `start_bits` and `steps`, and overrides what else differs: `encoding`,
    `parameter_list`, `preset`, and `options` if its constructor takes more arguments.

    Args:
        problem: What to minimise.
        layers: The depth.
        cost_scale: The cost's divisor, in the steps and in training. The default is the worst
            portfolio's cost less that of equal weights, so that no angle depends on Σ's units.

    Attributes:
        name: What `solve` and result files call the family; by default the class's name.
        least_layers: The smallest depth that makes sense.
        how_to_shrink: The advice for a circuit that is too large.

    Raises:
        InputError: If an argument is unusable.
    """

    name: ClassVar[str]
    least_layers: ClassVar[int] = 1
    how_to_shrink: ClassVar[str] = "use fewer assets (--assets) or bits"

    def __init_subclass__(cls) -> None:
        # An inherited name would make a stored result open as the parent's circuit.
        cls.name = vars(cls).get("name", cls.__name__)
        if cls.name in FAMILIES and FAMILIES[cls.name].__module__ != cls.__module__:
            raise InputError(f"there is already a circuit family called {cls.name!r}")
        FAMILIES[cls.name] = cls

    def __init__(self, problem: Problem, layers: int = 1, cost_scale: float | None = None) -> None:
        self.problem = require_problem(problem)
        self.layers = whole_number("layers", layers, self.least_layers, MAX_LAYERS)
        if cost_scale is None:
            cost_scale = _cost_spread(problem)
        if not isinstance(cost_scale, Real) or not 0 < cost_scale < math.inf:
            raise InputError(f"cost scale must be a positive number, not {cost_scale!r}")
        self.cost_scale: float = float(cost_scale)
        if not problem.cost_size / self.cost_scale < 1e100:
            raise InputError(f"cost scale {cost_scale!r} is too small for this covariance")

    @classmethod
    def with_options(cls, problem: Problem, /, **options: Any) -> Self:
        """The constructor, for options that come from a user or a file.

        Args:
            problem: What to minimise.
            **options: The constructor's other arguments.

        Returns:
            The ansatz.

        Raises:
            InputError: For an option that the family does not have.
        """
        for name in options:
            if not takes_option(cls, name):
                owner = next((f for f in FAMILIES.values() if takes_option(f, name)), None)
                remedy = f", or use --circuit {owner.name}" if owner else ""
                raise InputError(
                    f"the {cls.name} circuit has no {name.replace('_', ' ')} option; "
                    f"leave it out{remedy}"
                )
        return cls(problem, **options)

    @cached_property
    def encoding(self) -> Encoding:
        """Portfolios as bits; by default as in the paper."""
        return Encoding.binary(self.problem)

    @abstractmethod
    def start_bits(self) -> Sequence[int]:
        """The basis state that the steps act on.

        Returns:
            A bit for each qubit. They must keep the budget.
        """

    @abstractmethod
    def steps(self) -> Sequence[CircuitStep]:
        """The whole circuit after its starting bits.

        Returns:
            `ExchangeStep`s, `CarryStep`s and `PhaseStep`s in time order.
        """

    def parameter_list(self) -> Sequence[Parameter]:
        """The parameter vector.

        Returns:
            By default `gamma_1`, `gamma_2`, …, then `beta_1`, `beta_2`, ….
        """
        return _gammas_and_betas(self.layers)

    def preset(self) -> np.ndarray | None:
        """Angles that need no training.

        Returns:
            A parameter vector, or None if the family has none at this depth.
        """
        return None

    def options(self) -> dict[str, Any]:
        """What a result stores to build this very circuit again.

        Returns:
            The constructor's arguments beyond `problem`, `layers` and `cost_scale`, as JSON values.
        """
        return {}

    def resumed(self, problem: Problem, changes: dict[str, Any]) -> BaseAnsatz:
        """This circuit for a solve that goes on from its result.

        Args:
            problem: That solve's problem, with the same assets and budget.
            changes: Constructor arguments that it gives anew.

        Returns:
            An ansatz of the same family.
        """
        kept = {"layers": self.layers, "cost_scale": self.cost_scale, **self.options()}
        return type(self).with_options(problem, **kept | changes)

    def notes(self) -> list[str]:
        """What a user should know before running this circuit.

        Returns:
            Sentences without a full stop.
        """
        return []

    def for_device(self, device: str | Device | Any, gateset: str | None = None) -> Self:
        """The circuit of this family that suits a device best. `solve` calls it.

        Args:
            device: Anything that `transpile.load_device` takes.
            gateset: By default the device's.

        Returns:
            By default this ansatz itself.
        """
        return self

    def for_training(self) -> BaseAnsatz:
        """The ansatz that a search should run on.

        Returns:
            The same circuit, perhaps in other units.
        """
        return self

    @property
    def num_qubits(self) -> int:
        """The encoding's qubits. A circuit uses no others."""
        return self.encoding.num_qubits

    @property
    def has_gammas_and_betas(self) -> bool:
        """Whether the parameters are one γ and one β for each layer."""
        default = type(self).parameter_list is BaseAnsatz.parameter_list
        return default or self.parameter_names == [p.name for p in _gammas_and_betas(self.layers)]

    @property
    def parameter_names(self) -> list[str]:
        """The symbols, in the order of the parameter vector."""
        return [parameter.name for parameter in self.parameter_list()]

    def with_layers(self, layers: int) -> Self:
        """The same ansatz at another depth.

        Args:
            layers: The new depth.

        Returns:
            A copy.
        """
        other = copy.copy(self)
        other.layers = whole_number("layers", layers, self.least_layers, MAX_LAYERS)
        return other

    def vector(self, gammas: ArrayLike, betas: ArrayLike | None = None) -> np.ndarray:
        """Angles as the flat parameter vector. Wherever angles are taken, both forms will do.

        Args:
            gammas: One γ for each layer or, without `betas`, the whole vector. Rows make a batch.
            betas: One β for each layer.

        Returns:
            Finite floats of shape (parameters,) or (batch, parameters).

        Raises:
            InputError: If the shape is wrong or a value is not a finite number.
        """
        if betas is not None and self.has_gammas_and_betas:
            return np.concatenate(checked_angles(gammas, betas, self.layers), axis=-1)
        names = self.parameter_names
        try:
            vector = np.array(gammas, float)
        except (TypeError, ValueError):
            raise InputError("parameters must be a list of real numbers") from None
        if betas is not None or vector.ndim not in (1, 2) or vector.shape[-1] != len(names):
            shown = ", ".join(names[:8]) + ", …" * (len(names) > 8)
            raise InputError(f"expected one list of {len(names)} parameters: {shown}")
        if not np.isfinite(vector).all():
            raise InputError("angles must be finite numbers")
        return vector

    def split(self, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        """The inverse of `vector`.

        Args:
            vector: Parameters along the last axis.

        Returns:
            Gammas and betas if the family has those, and otherwise the vector and None.
        """
        if self.has_gammas_and_betas:
            return vector[..., : self.layers], vector[..., self.layers :]
        return vector, None

    def parameters(self, gammas: ArrayLike, betas: ArrayLike | None = None) -> dict[str, float]:
        """Values for the symbols of `circuit()` and `compile()`.

        Args:
            gammas, betas: One set of angles, as for `vector`.

        Returns:
            A number for each symbol's name, layer by layer.
        """
        vector = self.vector(gammas, betas)
        if vector.ndim != 1:
            raise InputError("a circuit takes one set of angles, not a batch")
        pairs = zip(self.parameter_list(), vector.tolist(), strict=True)
        return {p.name: value for p, value in sorted(pairs, key=lambda pair: pair[0].layer)}

    def circuit(self) -> cirq.Circuit:
        """The starting bits and the steps, in Cirq.

        Returns:
            A circuit on `cirq.LineQubit`s with a sympy symbol for each parameter, and without
            measurements.

        Raises:
            InputError: Past 512 qubits or a million terms.
        """
        import cirq
        import sympy

        from transpile.gates import CarryGate, ExchangeGate, QuadraticPhaseGate

        self.require_qubits()
        self._require_buildable()
        qubits = cirq.LineQubit.range(self.num_qubits)
        start, steps = checked_steps(self)
        operations = [cirq.X(qubit) for qubit, bit in zip(qubits, start, strict=True) if bit]
        for step in steps:
            angle: Any = step.angle
            if step.parameter:
                angle = sympy.Symbol(step.parameter) * (1 if angle == 1 else angle)
            if isinstance(step, PhaseStep):
                operations.append(QuadraticPhaseGate(step.matrix, angle).on(*qubits))
            else:
                gate = ExchangeGate if isinstance(step, ExchangeStep) else CarryGate
                operations.append(gate(angle).on(*(qubits[q] for q in step.qubits)))
        touched = {qubit for operation in operations for qubit in operation.qubits}
        return cirq.Circuit(operations, cirq.I.on_each(q for q in qubits if q not in touched))

    def compile(self, device: str | Device | Any = "all-to-all", **options: Any) -> CompiledCircuit:
        """The symbolic circuit in a device's native gates.

        Args:
            device: Anything that `transpile.load_device` takes.
            **options: Those of `transpile.compile_circuit`, over `compile_defaults`.

        Returns:
            The compiled circuit; `bind(ansatz.parameters(…))` gives it angles.

        Raises:
            TranspileError: If the device is too small or an option is unknown.
        """
        from transpile import Budget, compile_circuit, load_device

        budget = Budget(tuple(self.encoding.registers.values()), self.encoding.spare_lots)
        circuit = self.circuit()
        target = load_device(device, self.num_qubits)
        options = self.compile_defaults(target) | options
        return compile_circuit(circuit, target, budget=budget, **options)

    def compile_defaults(self, device: Device) -> dict[str, Any]:
        """The compiler's options that suit this family.

        Args:
            device: The target.

        Returns:
            Arguments of `transpile.compile_circuit`. The rounding circuit merges gates when it is
            bound, and minimises `error` if the device is calibrated.
        """
        return {}

    def require_qubits(self) -> None:
        """Refuse to go on with a circuit that has nothing to decide.

        Raises:
            InputError: If there are no qubits. It gives the one portfolio that is left.
        """
        if not self.num_qubits:
            held = self.problem.portfolio(self.encoding.base_lots).holdings
            lots = ", ".join(f"{name} {count}" for name, count in held.items())
            raise InputError(
                f"nothing is left to decide, so there is no circuit; the lots are {lots}"
            )

    def _terms_in_a_layer(self) -> int:
        return self.num_qubits * (self.num_qubits - 1) // 2

    def _require_buildable(self) -> None:
        if self.num_qubits > MAX_CIRCUIT_QUBITS:
            raise InputError(
                f"the circuit would have {self.num_qubits:,} qubits, past the limit of "
                f"{MAX_CIRCUIT_QUBITS}; {self.how_to_shrink}"
            )
        if (terms := self.layers * self._terms_in_a_layer()) > MAX_CIRCUIT_TERMS:
            raise InputError(
                f"the circuit would have {terms:,} cost terms and mixer gates, past the limit of "
                f"{MAX_CIRCUIT_TERMS:,}; use fewer layers, or {self.how_to_shrink}"
            )


def takes_option(family: type[BaseAnsatz], name: str) -> bool:
    parameters = inspect.signature(family).parameters
    passes_on = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    return name != "problem" and (passes_on or name in parameters)


def require_problem(problem: Problem) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError("an ansatz needs a Problem; wrap the matrix in Problem(covariance)")
    return problem


def require_steps(ansatz: BaseAnsatz) -> None:
    """For a simulator that reads the steps and would miss a change made after them."""
    if not isinstance(ansatz, BaseAnsatz):
        raise InputError("a simulator needs an Ansatz; wrap the problem in Ansatz(problem)")
    if type(ansatz).circuit is not BaseAnsatz.circuit:
        raise InputError(
            f"{type(ansatz).__name__} overrides circuit(), and this simulator runs steps(); "
            "override steps() instead, or run the compiled circuit: "
            "QsimSimulator(ansatz, device='all-to-all')"
        )


def checked_steps(ansatz: BaseAnsatz) -> tuple[np.ndarray, list[CircuitStep]]:
    """The starting bits and the steps, provided that they keep the budget."""
    encoding, names = ansatz.encoding, {None, *ansatz.parameter_names}
    start, steps = np.array(ansatz.start_bits()), list(ansatz.steps())
    if encoding.decode(start).sum() != ansatz.problem.total_lots:
        raise InputError(f"the starting bits of {ansatz.name} do not keep the budget")
    worth, qubits = encoding.qubit_lots.tolist(), set(range(encoding.num_qubits))
    for place, step in enumerate(steps, 1):
        if not isinstance(step, CircuitStep):
            fault = f"is a {type(step).__name__}, not an ExchangeStep, CarryStep or PhaseStep"
        elif step.parameter not in names:
            fault = f"has the parameter {step.parameter!r}, which is not in parameter_list()"
        elif not math.isfinite(step.angle):
            fault = "has an angle that is not finite"
        elif isinstance(step, PhaseStep):
            if np.shape(step.matrix) == (len(qubits),) * 2:
                continue
            fault = f"needs a {len(qubits)} × {len(qubits)} matrix"
        elif not len(step.qubits) == len(qubits.intersection(step.qubits)) == len(step.source):
            fault = f"needs {len(step.source)} different qubits below {len(qubits)}"
        elif worth[step.qubits[0]] != sum(worth[q] for q in step.qubits[1:]):
            fault = (
                f"breaks the budget: its qubits are worth {[worth[q] for q in step.qubits]} lots"
            )
        else:
            continue
        raise InputError(f"step {place} of {ansatz.name} {fault}")
    return start, steps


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


def _gammas_and_betas(layers: int) -> list[Parameter]:
    return [
        Parameter(f"{letter}_{layer}", layer)
        for letter in ("gamma", "beta")
        for layer in range(1, layers + 1)
    ]


def _cost_spread(problem: Problem) -> float:
    covariance, linear, least, _ = problem.in_lots()
    total = problem.total_lots
    even = covariance.mean() + linear.mean() / total
    if least.any():
        lots = least + (total - least.sum()) / len(least)
        even = (lots @ covariance + linear) @ lots / total**2
    spread = problem.max_cost - float(even)
    # With no spread every portfolio costs the same, and any scale will do.
    return spread if spread > 1e-12 * problem.cost_size else problem.cost_size or 1.0
