"""`dgmvp decode`: a device's counts as portfolios."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from dgmvp_cirq.cli.noise_options import Postselect
from dgmvp_cirq.cli.options import Json
from dgmvp_cirq.cli.outcomes import Top, print_outcomes
from dgmvp_cirq.errors import InputError


def command(
    counts: Annotated[
        Path, Argument(metavar="COUNTS.json", help="Counts saved from Qiskit, Cirq or Braket.")
    ],
    result: Annotated[Path, Option(help="The result.json that the circuit came from.")],
    bit_order: Annotated[
        str | None,
        Option(
            metavar="VENDOR",
            help="qiskit (c[0] last), cirq or braket (c[0] first).  [default: what the file "
            "says, else qiskit for bit strings and cirq for lists of bits]",
        ),
    ] = None,
    layout: Annotated[
        str | None,
        Option(
            metavar="3,0,1",
            help="The circuit's final_layout, for a Braket result that lists its measured "
            "qubits.  [default: the result's]",
        ),
    ] = None,
    postselect: Postselect = True,
    top: Top = 10,
    json: Json = False,
) -> None:
    """Turn a device's counts into portfolios, best first."""
    from dgmvp_cirq.simulate import decode_counts, summarize
    from dgmvp_cirq.solving.classical import lowest_known_cost
    from dgmvp_cirq.solving.result import Result

    saved = Result.load(result)
    encoding = saved.ansatz().encoding
    qubits = saved.compilation.final_layout if saved.compilation else None
    if layout is not None:
        try:
            qubits = tuple(map(int, layout.strip("[] ").split(",")))
        except ValueError:
            raise InputError(f"--layout takes qubits such as 3,0,1; got {layout!r}") from None
    decoded = decode_counts(counts, encoding, bit_order and bit_order.lower(), qubits)
    if layout is not None and decoded.layout is None:
        raise InputError(
            f"{counts} does not list measured qubits, so --layout has no effect; leave it out"
        )
    outcomes = decoded.outcomes
    size = "Probabilities" if outcomes.shots is None else f"{outcomes.shots:,} shots"
    print_outcomes(
        outcomes,
        summarize(
            outcomes, encoding.problem, postselect=postselect, f_min=lowest_known_cost(saved)
        ),
        encoding,
        heading=f"{size} from {counts}, in {decoded.bit_order} bit order.",
        fields={"bit_order": decoded.bit_order},
        notes=decoded.notes,
        top=top,
        by_cost=True,
        json=json,
    )
