"""`dgmvp decode`: a device's counts as portfolios."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from dgmvp_cirq.cli.noise_options import Postselect
from dgmvp_cirq.cli.options import Json
from dgmvp_cirq.cli.outcomes import Top, print_outcomes
from dgmvp_cirq.cli.output import note
from dgmvp_cirq.errors import InputError


def command(
    counts: Annotated[
        Path,
        Argument(
            metavar="COUNTS.json", help="Counts, or a whole result saved from a vendor's SDK."
        ),
    ],
    result: Annotated[Path, Option(help="The result.json that the circuit came from.")],
    bit_order: Annotated[
        str | None,
        Option(
            metavar="VENDOR",
            help="qiskit, quantinuum or ionq (c[0] last); cirq, pytket or braket (c[0] first).  "
            "[default: what the file says, else qiskit for bit strings and cirq for lists of bits]",
        ),
    ] = None,
    layout: Annotated[
        str | None,
        Option(
            metavar="FILE|3,0,1",
            help="For Braket's bits, which are listed by device qubit: the circuit file that ran, "
            "or its final_layout.  [default: that of the program in COUNTS, else the result's]",
        ),
    ] = None,
    postselect: Postselect = True,
    top: Top = 10,
    json: Json = False,
) -> None:
    """Turn a device's counts into portfolios, best first."""
    from dgmvp_cirq.simulate.decoding.counts import decode_quietly
    from dgmvp_cirq.solving.assessment import assess
    from dgmvp_cirq.solving.plan import make_plan
    from dgmvp_cirq.solving.result import Result
    from dgmvp_cirq.solving.running import Runner

    saved = Result.load(result)
    plan = make_plan(saved.problem(), saved, compiles=False, postselect=postselect)
    ran = None if layout is None else _layout(layout)
    decoded = decode_quietly(counts, saved, bit_order and bit_order.lower(), ran)
    if isinstance(ran, tuple) and decoded.layout is None:
        raise InputError(
            f"{counts} does not list measured qubits, so --layout has no effect; leave it out"
        )
    if ran is not None and decoded.layout is None:
        note(f"note: {counts} does not list measured qubits, so --layout has no effect")
    outcomes = decoded.outcomes
    size = "Probabilities" if outcomes.shots is None else f"{outcomes.shots:,} shots"
    print_outcomes(
        outcomes,
        assess(Runner(plan), outcomes, decoded.notes),
        plan.ansatz,
        heading=f"{size} from {counts}, in {decoded.bit_order} bit order.",
        fields={"bit_order": decoded.bit_order},
        top=top,
        by_cost=True,
        json=json,
    )


def _layout(text: str) -> Path | tuple[int, ...]:
    try:
        return tuple(map(int, text.strip("[] ").split(",")))
    except ValueError:
        if os.path.exists(text):
            return Path(text)
    raise InputError(f"--layout takes a circuit file, or qubits such as 3,0,1; got {text!r}")
