"""The paper's encoding: each asset's lots above its minimum as a binary number."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dgmvp_cirq.errors import InputError
from dgmvp_cirq.problem.cost import Costed


@dataclass(frozen=True)
class Ising:
    """f = offset + Σ fields[i]·Z_i + Σ_{i<j} couplings[i, j]·Z_i·Z_j, with Z = +1 on bit 0.

    Attributes:
        offset: The constant.
        fields: One coefficient for each qubit.
        couplings: An upper triangular matrix.
    """

    offset: float
    fields: np.ndarray
    couplings: np.ndarray


class BinaryEncoded(Costed):
    """The part of a `Problem` that is about bits. Bit k of asset t is qubit `t * bits + k`."""

    @property
    def num_qubits(self) -> int:
        """The qubits of the paper's encoding only. A circuit's own are its ansatz's `num_qubits`.

        For 20 assets at 100 lots this is 140, where the rounding circuit takes about 10.
        """
        return self.num_assets * self.bits

    def encode(self, lots: ArrayLike) -> np.ndarray:
        """Lots in the paper's encoding. Any circuit's own is its `encoding`.

        Args:
            lots: One entry for each asset along the last axis, or labelled by asset.

        Returns:
            Bits in qubit order.
        """
        extra = self._whole_lots(lots) - self.min_lots
        if extra.size and not 0 <= extra.min() <= extra.max() < 2**self.bits:
            raise InputError(f"these lots do not fit {self.bits} bits above each asset's minimum")
        return (extra[..., None] >> np.arange(self.bits) & 1).reshape(*extra.shape[:-1], -1)

    def decode(self, bits: ArrayLike) -> np.ndarray:
        """The inverse of `encode`.

        Args:
            bits: In qubit order, along the last axis.

        Returns:
            Lots, whether or not they keep the budget.
        """
        array = checked_bits(bits, self.num_qubits)
        by_asset = array.reshape(*array.shape[:-1], self.num_assets, self.bits)
        return self.min_lots + by_asset @ (1 << np.arange(self.bits))

    def qubo(self) -> np.ndarray:
        """The cost on the bits z of the paper's encoding.

        Returns:
            The symmetric Q with f = zᵀQz, plus the cost of `min_lots` if there are any.
        """
        qubit_assets = np.repeat(np.arange(self.num_assets), self.bits)
        qubit_lots = np.tile(1 << np.arange(self.bits), self.num_assets)
        return self.cost_of_choices(self.min_lots, qubit_assets, qubit_lots)

    def ising(self) -> Ising:
        """The cost in the paper's encoding, in terms of Pauli Z operators.

        Returns:
            Its constant, fields and couplings.
        """
        qubo = self.qubo()
        offset = float((qubo.sum() + qubo.trace()) / 4 + self.cost(self.min_lots))
        return Ising(offset, -qubo.sum(axis=1) / 2, np.triu(qubo, 1) / 2)


def checked_bits(bits: ArrayLike, count: int) -> np.ndarray:
    array = np.asarray(bits)
    if array.shape[-1:] != (count,) or not ((array == 0) | (array == 1)).all():
        raise InputError(f"expected {count} bits, each 0 or 1")
    return array.astype(np.int64)
