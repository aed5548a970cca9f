"""`dgmvp simulate`: the outcomes of the circuit at given angles, ideal or noisy."""

from typing import Annotated, Any

from typer import Option

from dgmvp_cirq.cli import noise_options as noisy
from dgmvp_cirq.cli import options
from dgmvp_cirq.cli.ansatz_options import AnsatzOptions, load_ansatz
from dgmvp_cirq.cli.data_options import DataOptions
from dgmvp_cirq.cli.flag_groups import with_flag_groups
from dgmvp_cirq.cli.outcomes import Top, print_outcomes
from dgmvp_cirq.cli.output import progress_bar
from dgmvp_cirq.cli.target_options import (
    SavedSeed,
    Synthesis,
    compile_options,
    load_target,
    saved_target,
)
from dgmvp_cirq.errors import InputError

Shots = Annotated[int | None, Option(min=1, metavar="N", help="Sample shots.  [default: exact]")]


@with_flag_groups
def command(
    data: DataOptions,
    circuit_flags: AnsatzOptions,
    noise_flags: noisy.NoiseOptions,
    result: options.ResultFile = None,
    shots: Shots = None,
    backend: noisy.Backend = "auto",
    postselect: noisy.Postselect = True,
    device: options.Device = None,
    gateset: options.Gateset = None,
    equivalence: options.Equivalence = None,
    minimize: options.Minimize = None,
    synthesis: Synthesis = None,
    top: Top = 10,
    seed: SavedSeed = None,
    json: options.Json = False,
) -> None:
    """Run the circuit at given or preset angles, ideally or under noise."""
    chosen = load_ansatz(data, circuit_flags, result, seed or 0)

    import numpy as np

    from dgmvp_cirq.simulate import make_simulator, summarize
    from dgmvp_cirq.simulate.backends import choose_backend
    from dgmvp_cirq.solving.classical import lowest_known_cost
    from dgmvp_cirq.solving.measures import angle_fields

    if seed is None:
        seed = chosen.result.seed if chosen.result else 0
    model = noise_flags.load(seed)
    backend = choose_backend(backend, model)
    ansatz, problem = chosen.ansatz, chosen.ansatz.problem
    angles = chosen.angles_or_preset()
    if angles is None:
        raise InputError(
            "no angles given; add --gammas 0.1,0.2 --betas 0.3,0.4, or --result with the "
            "result.json that `dgmvp solve --out DIR` writes"
        )
    vector = np.array([angles[name] for name in ansatz.parameter_names])
    ansatz.require_qubits()
    flags = compile_options(
        gateset=gateset, equivalence=equivalence, minimize=minimize, synthesis=synthesis
    )
    notes, target = [], None
    if device and chosen.result is None:
        ansatz = ansatz.for_device(device, gateset)
    if backend == "subspace" and (device or flags):
        load_target(device, ansatz.num_qubits)  # A bad device is refused all the same.
        notes.append(
            "without noise every target gives the same outcomes for one circuit, so nothing was "
            "compiled; --backend qsim runs the compiled circuit"
        )
    elif model or device or flags:
        flags = saved_target(chosen.result, device, **flags) | {"seed": seed}
        target = load_target(flags.pop("device"), ansatz.num_qubits, flags.get("gateset"))
    if not postselect and not model:
        notes.append(
            "without noise every outcome keeps the budget: --no-postselect changes nothing"
        )
    simulator: Any = make_simulator(ansatz, backend, model, target, **flags)
    with progress_bar("simulating") as progress:
        if backend == "qsim":
            simulator.progress = progress
        outcomes = simulator.run(vector, None, shots, np.random.default_rng(seed))

    heading = (
        f"{'Exact outcomes' if shots is None else f'{shots:,} shots'} on the {backend} back end"
    )
    circuit = None
    if target is not None:
        compiled = simulator.compiled.bind(ansatz.parameters(vector))
        gates = sum(len(op.qubits) == 2 for op in compiled.ops)
        circuit = {"device": target.name, "gateset": compiled.gateset, "two_qubit_gates": gates}
        heading += f": {gates:,} {compiled.gateset} gates on {target.name}"
    known = (
        lowest_known_cost(chosen.result) if chosen.result and chosen.result.restriction else None
    )
    print_outcomes(
        outcomes,
        summarize(outcomes, problem, postselect=postselect, f_min=known),
        ansatz.encoding,
        heading=f"{heading}; {model.describe() if model else 'no noise'}.",
        fields={
            **angle_fields(ansatz, vector),
            "backend": backend,
            "noise": model.to_dict() if model else None,
            "circuit": circuit,
            "seed": seed,
        },
        notes=notes,
        top=top,
        by_cost=False,
        json=json,
    )
