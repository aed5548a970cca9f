"""The one vectorised loop that all of the kernel's arithmetic goes through.

Most blocks have 2 to 50 rows, where a call to BLAS or LAPACK costs more than the arithmetic.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from dgmvp_cirq.simulate.subspace.tiled.vectors import Memory, RunningSum, integer, intrinsic

# `combine` reads and writes up to this many numbers past the end of a row.
OVERRUN = 4


@intrinsic
def combine(
    typing: Any,
    out: Any,
    to: Any,
    factors: Any,
    first: Any,
    rows: Any,
    start: Any,
    steps: Any,
    count: Any,
    length: Any,
) -> Any:
    """out[to:][:length] = Σ factors[first + k]·rows[start + k·steps:][:length] over k < count.

    The three arrays are flat and complex. If `steps` is an array, row k is at start + steps[k].
    """
    listed, whole = isinstance(steps, types.Array), types.int64
    signature = types.void(
        out, whole, factors, whole, rows, whole, steps if listed else whole, whole, whole
    )

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        out, factors, rows = (
            Memory.of(context, builder, signature.args[k], values[k]).at(values[k + 1])
            for k in (0, 2, 4)
        )
        steps, count, length = values[6:]
        parts = Memory(builder, builder.bitcast(factors.pointer, ir.DoubleType().as_pointer()))

        def chunk(column: ir.Value, width: int) -> None:
            real, imaginary = RunningSum(builder, 2 * width), RunningSum(builder, 2 * width)
            with cgutils.for_range(builder, count) as loop:
                if listed:
                    table = Memory.of(context, builder, signature.args[6], steps)
                    row = rows.at(table.at(loop.index).scalar())
                else:
                    row = rows.at(loop.index, steps)
                entries = row.at(column).load(2 * width)
                for part, total in enumerate((real, imaginary)):
                    factor = parts.at(loop.index, 2).at(part).load(1)
                    total.add(entries * factor.pick([0] * 2 * width))
            turned = imaginary.get().pick(k ^ 1 for k in range(2 * width))
            alternate = (k + k % 2 * 2 * width for k in range(2 * width))
            out.at(column).store((real.get() - turned).pick(alternate, real.get() + turned))

        wide = builder.lshr(builder.add(length, integer(3)), integer(3))
        with cgutils.for_range(builder, wide) as loop:
            chunk(builder.mul(loop.index, integer(8)), 8)
        done = builder.mul(wide, integer(8))
        with builder.if_then(builder.icmp_signed("<", done, length)):
            chunk(done, 4)

    return signature, generate
