import numpy as np
import pytest

from dgmvp_cirq.simulate.subspace.rotations import block_rotations, most_rotations
from dgmvp_cirq.simulate.subspace.tables import UNROLLED_SIZE


@pytest.mark.parametrize("size", range(2, UNROLLED_SIZE + 1))
def test_unrolled_blocks_turn_alike_at_every_register_width(size):
    least = (size - 1).bit_length()
    expected = block_rotations(size, least)
    assert set(expected[:, :2].flat) == set(range(size))
    for bits in (least + 1, least + 2, 20):
        assert np.array_equal(block_rotations(size, bits), expected)
    assert len(expected) <= most_rotations(size, least)


def test_the_two_exchanges_of_a_single_lot_merge():
    assert block_rotations(2, 3).tolist() == [[1, 0, 2]]
