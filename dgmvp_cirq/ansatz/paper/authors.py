"""The circuit that the paper's authors ran."""

from collections.abc import Sequence

from dgmvp_cirq.ansatz.paper.mixer import exchanges_and_carries
from dgmvp_cirq.ansatz.paper.model import Ansatz
from dgmvp_cirq.ansatz.steps import Rotation
from dgmvp_cirq.problem import Problem


class AuthorsAnsatz(Ansatz):
    """The paper's circuit as its authors' code has it (github.com/HomoY/QGMVP).

    A cost layer is exp(−iγ f/2), exchanges turn by −β/2 and carries by β/2, and `pair_mixer` has
    another order.

    Args:
        problem, layers, initial, reach, seed: As for `Ansatz`.
        cost_scale: The cost's divisor. The default is 1, since the authors do not rescale.

    Raises:
        InputError: If an argument is unusable, or the problem has a cap.
    """

    name = "authors"
    title = "the authors' circuit"
    angle_share = 0.5

    def __init__(
        self,
        problem: Problem,
        layers: int = 3,
        initial: str | Sequence[int] = "max-bias",
        reach: int = 1,
        cost_scale: float | None = None,
        seed: int = 0,
    ) -> None:
        scale = 1.0 if cost_scale is None else cost_scale
        super().__init__(problem, layers, initial, reach, scale, seed)

    @staticmethod
    def pair_mixer(bits: int) -> list[Rotation]:
        """The gates that move lots between two assets.

        Args:
            bits: As for `Ansatz.pair_mixer`.

        Returns:
            Each set of carries, even bits first, between two rounds of the exchanges at the bits
            that they carry into.
        """
        exchanges, carries = exchanges_and_carries(bits, sign=-1.0)
        return exchanges[1::2] + carries[0::2] + exchanges + carries[1::2] + exchanges[2::2]
