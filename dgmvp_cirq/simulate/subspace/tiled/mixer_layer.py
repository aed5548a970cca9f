"""Generated code for one pair mixer on all blocks of one size.

A *tile* is a few blocks side by side in one vector. Each amplitude is read once, undergoes all of
the pair's gates, and is written once.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from dgmvp_cirq.simulate.subspace.tiled.tables import (
    END_ROTATION,
    FIRST_ROTATION,
    SIZE,
    START,
)
from dgmvp_cirq.simulate.subspace.tiled.vectors import (
    Memory,
    RunningSum,
    Vector,
    integer,
    intrinsic,
)

_NARROW, _WIDE = 2, 4
# Doubles of scratch space for each amplitude of the largest block: a wide tile of two states.
SCRATCH = 2 * 2 * _WIDE

# For each kernel's fingerprint and each small block size, the rotations to compile in.
UNROLLED: dict[int, dict[int, list[list[int]]]] = {}


@intrinsic(prefer_literal=True)
def mix_group(
    _: Any,
    fingerprint: Any,
    states: Any,
    group: Any,
    count: Any,
    members: Any,
    rotations: Any,
    trig: Any,
    spare: Any,
) -> tuple[Any, Any]:
    """Mix the first `count` blocks of a row of `Tables.groups`.

    `trig` holds the cosine and sine of θ and of 2θ. Given (ψ,), this applies the mixer at β = θ
    and returns 0. Given (ψ, λ), it undoes the mixer at β = −θ on both and returns Re⟨λ|∂ψ/∂β⟩.
    """
    signature = types.float64(
        fingerprint, states, group, types.int64, members, rotations, trig, spare
    )

    def generate(context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> ir.Value:
        row, table, program, angles, scratch = (
            Memory.of(context, builder, signature.args[k], values[k]) for k in (2, 4, 5, 6, 7)
        )
        arrays = [builder.extract_value(values[1], k) for k in range(len(states))]
        memories = [Memory.of(context, builder, states.dtype, array) for array in arrays]
        start, size, first, end = (
            row.at(column).scalar() for column in (START, SIZE, FIRST_ROTATION, END_ROTATION)
        )
        slope = RunningSum(builder, 2)
        code = _GroupCode(builder, memories, table.at(start), values[3], angles, slope)
        done, large = builder.append_basic_block("done"), builder.append_basic_block("large")
        switch = builder.switch(size, large)
        for small, steps in UNROLLED[fingerprint.literal_value].items():
            case = builder.append_basic_block(f"size{small}")
            switch.add_case(integer(small), case)
            builder.position_at_end(case)
            code.in_registers(small, steps)
            builder.branch(done)
        builder.position_at_end(large)
        code.in_scratch(size, program.at(first, 3), builder.sub(end, first), scratch)
        builder.branch(done)
        builder.position_at_end(done)
        return slope.get().total()

    return signature, generate


@dataclass
class _Tile:
    """Each lane's row of `Tables.members`, and the two terms of the derivative so far."""

    lanes: list[Memory]
    gain: RunningSum
    loss: RunningSum

    def gather(self, state: Memory, row: int | ir.Value) -> Vector:
        return Vector.joined([state.at(lane.at(row).index()).load(2) for lane in self.lanes])

    def scatter(self, state: Memory, row: int | ir.Value, vector: Vector) -> None:
        for k, lane in enumerate(self.lanes):
            state.at(lane.at(row).index()).store(vector.pick([2 * k, 2 * k + 1]))

    def rotate(
        self, sources: list[Vector], targets: list[Vector], cos: Vector, sin: Vector, weight: Any
    ) -> tuple[list[Vector], list[Vector]]:
        if len(sources) == 2:
            self.gain.add(targets[1] * sources[0] * weight)
            self.loss.add(sources[1] * targets[0] * weight)
        both = list(zip(sources, targets, strict=True))
        return [cos * a - sin * b for a, b in both], [cos * b + sin * a for a, b in both]


@dataclass
class _GroupCode:
    builder: ir.IRBuilder
    states: list[Memory]
    members: Memory
    count: ir.Value
    trig: Memory
    slope: RunningSum

    def in_registers(self, size: int, steps: list[list[int]]) -> None:
        """Straight-line code."""
        if len(self.states) == 2:
            steps = steps[::-1]
        last_use = {row: step for step, rotation in enumerate(steps) for row in rotation[:2]}
        trig = {multiple: self._trig(multiple, _NARROW) for multiple in (1, 2)}
        with self._tiles(size, integer(0), self.count, _NARROW) as tile:
            rows: dict[int, list[Vector]] = {}
            for step, (source, target, multiple) in enumerate(steps):
                for row in (source, target):
                    if row not in rows:
                        rows[row] = [tile.gather(state, row) for state in self.states]
                rows[source], rows[target] = tile.rotate(
                    rows[source], rows[target], *trig[multiple], float(multiple)
                )
                for row in (source, target):
                    if last_use[row] == step:
                        for state, vector in zip(self.states, rows[row], strict=True):
                            tile.scatter(state, row, vector)

    def in_scratch(self, size: ir.Value, program: Memory, length: ir.Value, spare: Memory) -> None:
        """A loop over the table of rotations, on a copy of the tile that stays in the cache."""
        builder = self.builder
        # Wide tiles take the blocks, until a narrow one can hold the rest.
        split = builder.and_(builder.add(self.count, integer(_NARROW - 1)), integer(-_WIDE))
        for width, begin, end in ((_WIDE, integer(0), split), (_NARROW, split, self.count)):
            doubles = 2 * width
            stride = doubles * len(self.states)
            copies = [spare.at(k * doubles) for k in range(len(self.states))]
            with self._tiles(size, begin, end, width) as tile:
                with cgutils.for_range(builder, size) as row:
                    for state, copy in zip(self.states, copies, strict=True):
                        copy.at(row.index, stride).store(tile.gather(state, row.index))
                with cgutils.for_range(builder, length) as loop:
                    step = loop.index
                    if len(self.states) == 2:
                        step = builder.sub(builder.sub(length, integer(1)), step)
                    *ends, multiple = (program.at(step, 3).at(k).index() for k in range(3))
                    places = [[copy.at(row, stride) for copy in copies] for row in ends]
                    sources, targets = ([at.load(doubles) for at in side] for side in places)
                    weight = Vector.filled(
                        builder, builder.sitofp(multiple, ir.DoubleType()), doubles
                    )
                    turned = tile.rotate(sources, targets, *self._trig(multiple, width), weight)
                    for at, vector in zip(
                        places[0] + places[1], turned[0] + turned[1], strict=True
                    ):
                        at.store(vector)
                with cgutils.for_range(builder, size) as row:
                    for state, copy in zip(self.states, copies, strict=True):
                        tile.scatter(state, row.index, copy.at(row.index, stride).load(doubles))

    def _trig(self, multiple: int | ir.Value, width: int) -> tuple[Vector, Vector]:
        pair = self.trig.at(multiple, 2)
        cos, sin = (Vector.filled(self.builder, pair.at(k).scalar(), 2 * width) for k in (-2, -1))
        return cos, sin

    @contextmanager
    def _tiles(
        self, size: int | ir.Value, begin: ir.Value, end: ir.Value, width: int
    ) -> Iterator[_Tile]:
        """Loop over blocks. Spare lanes repeat the last block and stay out of the derivative."""
        builder = self.builder
        last = builder.sub(self.count, integer(1))
        with cgutils.for_range_slice(builder, begin, end, integer(width)) as (first, _):
            blocks = [builder.add(first, integer(lane)) for lane in range(width)]
            real = [builder.icmp_signed("<=", block, last) for block in blocks]
            lanes = [
                self.members.at(builder.select(is_real, block, last), size)
                for is_real, block in zip(real, blocks, strict=True)
            ]
            tile = _Tile(lanes, RunningSum(builder, 2 * width), RunningSum(builder, 2 * width))
            yield tile
            if len(self.states) == 2:
                change = tile.gain.get() - tile.loss.get()
                for lane, is_real in enumerate(real):
                    counted = Vector.filled(builder, builder.uitofp(is_real, ir.DoubleType()), 2)
                    self.slope.add(change.pick([2 * lane, 2 * lane + 1]) * counted)
