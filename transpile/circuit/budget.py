"""A sum of binary registers that a circuit conserves."""

from dataclasses import dataclass

import numpy as np

from transpile.errors import TranspileError

_MAX_REGISTER_BITS = 40


@dataclass(frozen=True)
class Budget:
    """The numbers held in `registers` add up to `total` once the leading X gates have run.

    That is, `Σ_r Σ_k 2^k·z[registers[r][k]] = total`. The compiler relies on it only up to
    the first gate that could break it.

    Attributes:
        registers: For each number, its logical qubits, least significant first. No qubit is in
            two registers; one that is in none is not constrained.
        total: What the numbers add up to.

    Examples:
        >>> Budget(registers=((0, 1), (2, 3)), total=3).weights(5).tolist()
        [1, 2, 1, 2, 0]
    """

    registers: tuple[tuple[int, ...], ...]
    total: int

    def weights(self, qubits: int) -> np.ndarray:
        """What each logical qubit adds to the sum.

        Args:
            qubits: How many qubits the circuit has.

        Returns:
            2^k for bit k of a register, and 0 for a qubit outside the registers.

        Raises:
            TranspileError: If the registers overlap, do not fit the circuit, are empty or longer
                than 40 qubits, or cannot hold `total`.
        """
        listed = [qubit for register in self.registers for qubit in register]
        if len(set(listed)) < len(listed) or not set(listed) <= set(range(qubits)):
            raise TranspileError(f"a budget's registers must be distinct qubits below {qubits}")
        if not all(0 < len(register) <= _MAX_REGISTER_BITS for register in self.registers):
            raise TranspileError(f"a budget's register has 1 to {_MAX_REGISTER_BITS} qubits")
        weights = np.zeros(qubits, np.int64)
        for register in self.registers:
            weights[list(register)] = 1 << np.arange(len(register))
        if not 0 <= self.total <= weights.sum():
            raise TranspileError(f"the budget's registers cannot add up to {self.total}")
        return weights
