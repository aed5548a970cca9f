"""Flags that several commands share. Nothing heavy is imported here.

A flag that a result file would also settle defaults to None, so that a clash can be reported.
"""

from pathlib import Path
from typing import Annotated

from typer import Option

Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Seed = Annotated[int, Option(min=0, max=2**32 - 1, metavar="N", help="Seeds all that is random.")]

Bits = Annotated[
    int | None, Option(help="Bits for each asset; the budget is 2^bits - 1 lots.  [default: 3]")
]
Layers = Annotated[int | None, Option(help="Cost and mixer layers.  [default: 3]")]
Reach = Annotated[
    int | None, Option(help="How far apart two assets may be for the mixer.  [default: 1]")
]
Initial = Annotated[
    str | None,
    Option(
        help="max-bias, max-bias:ASSET, warm-start, equal, random, or lots such as 7,0,0.  "
        "[default: max-bias]"
    ),
]
CostScale = Annotated[
    float | None, Option(help="The cost's divisor; 1 is the paper's.  [default: the cost's spread]")
]

Gammas = Annotated[str | None, Option(help="Cost angles, one for each layer: 0.1,0.2.")]
Betas = Annotated[str | None, Option(help="Mixer angles, one for each layer: 0.3,0.4.")]
ResultFile = Annotated[
    Path | None, Option("--result", help="A result.json: restores problem, ansatz and angles.")
]

Device = Annotated[
    str | None,
    Option(help="A name from `dgmvp devices`, or a JSON file.  [default: all-to-all]"),
]
Gateset = Annotated[
    str | None,
    Option(help="cx, cz, ecr, sqrt-iswap, sycamore, rzz or ms.  [default: the device's]"),
]
Equivalence = Annotated[
    str | None,
    Option(help="What the compiler keeps: measured, feasible or unitary.  [default: measured]"),
]
Minimize = Annotated[str | None, Option(help="Two-qubit gates or depth.  [default: gates]")]
