import numpy as np
import pytest

from dgmvp_cirq.ansatz import Ansatz, AuthorsAnsatz
from dgmvp_cirq.simulate.subspace.tiled.rotations import block_rotations, most_rotations
from dgmvp_cirq.simulate.subspace.tiled.tables import UNROLLED_SIZE


@pytest.mark.parametrize("mixer", [Ansatz.pair_mixer, AuthorsAnsatz.pair_mixer])
@pytest.mark.parametrize("size", range(2, UNROLLED_SIZE + 1))
def test_unrolled_blocks_turn_alike_at_every_register_width(mixer, size):
    least = (size - 1).bit_length()
    expected = block_rotations(mixer, size, least)
    assert set(expected[:, :2].flat) == set(range(size))
    for bits in (least + 1, least + 2, 20):
        assert np.array_equal(block_rotations(mixer, size, bits), expected)
    assert len(expected) <= most_rotations(mixer, size, least)


def test_the_two_exchanges_of_a_single_lot_merge():
    assert block_rotations(Ansatz.pair_mixer, 2, 3).tolist() == [[1, 0, 2]]
