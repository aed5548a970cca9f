"""The flags for noise and running that `simulate` and `solve` share."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Option

from dgmvp_cirq.errors import InputError

if TYPE_CHECKING:
    from dgmvp_cirq.simulate import Noise

Backend = Annotated[
    str, Option(metavar="NAME", help="auto (the fastest that suits), subspace, qsim or mps.")
]
MaxBond = Annotated[
    int | None, Option(metavar="N", help="mps: the largest bond.  [default: 512; 128 under noise]")
]
Cutoff = Annotated[
    float | None,
    Option(
        metavar="X", help="mps: the weight a split may drop.  [default: 1e-8; 1e-5 under noise]"
    ),
]
NoiseModel = Annotated[
    str, Option("--noise", metavar="MODEL", help="none, thermal, depolarizing or device.")
]
T1 = Annotated[
    float | None,
    Option("--t1", metavar="US", help="T1 of every qubit in µs.  [default: the model's]"),
]
T2 = Annotated[float | None, Option("--t2", metavar="US", help="T2 in µs, at most twice T1.")]
NoIdleNoise = Annotated[
    bool, Option("--no-idle-noise", help="Qubits do not relax while they wait.")
]
NoiseScale = Annotated[
    float | None, Option("--noise-scale", help="Multiplies the noise's strength.  [default: 1]")
]
TwoQubitError = Annotated[
    float | None, Option(help="Depolarizing: a two-qubit gate's infidelity.  [default: 0.005]")
]
OneQubitError = Annotated[
    float | None, Option(help="Depolarizing: a one-qubit pulse's infidelity.  [default: 0.0005]")
]
ReadoutError = Annotated[
    float | None, Option(help="Depolarizing: the chance of a wrong bit.  [default: 0.01]")
]
Postselect = Annotated[
    bool,
    Option("--postselect/--no-postselect", help="Count only the shots that keep the budget."),
]
Repair = Annotated[
    bool, Option("--repair", help="Also bring each shot back to the budget, a lot at a time.")
]


@dataclass(frozen=True)
class RunOptions:
    backend: Backend = "auto"
    max_bond: MaxBond = None
    cutoff: Cutoff = None
    postselect: Postselect = True
    repair: Repair = False


@dataclass(frozen=True)
class NoiseOptions:
    noise: NoiseModel = "none"
    t1: T1 = None
    t2: T2 = None
    no_idle_noise: NoIdleNoise = False
    noise_scale: NoiseScale = None
    two_qubit_error: TwoQubitError = None
    one_qubit_error: OneQubitError = None
    readout_error: ReadoutError = None

    def load(self, seed: int) -> "Noise | None":
        """The settings that the flags describe; None for `--noise none`."""
        from dgmvp_cirq.simulate import Noise

        if self.noise != "none":
            return Noise(
                self.noise,
                t1=self.t1,
                t2=self.t2,
                idle=not self.no_idle_noise,
                scale=1.0 if self.noise_scale is None else self.noise_scale,
                seed=seed,
                two_qubit_error=self.two_qubit_error,
                one_qubit_error=self.one_qubit_error,
                readout_error=self.readout_error,
            )
        for flag, value, needed in (
            ("--t1", self.t1, "thermal"),
            ("--t2", self.t2, "thermal"),
            ("--no-idle-noise", self.no_idle_noise or None, "thermal"),
            ("--noise-scale", self.noise_scale, "thermal"),
            ("--two-qubit-error", self.two_qubit_error, "depolarizing"),
            ("--one-qubit-error", self.one_qubit_error, "depolarizing"),
            ("--readout-error", self.readout_error, "depolarizing"),
        ):
            if value is not None:
                raise InputError(f"{flag} has no effect without noise; add --noise {needed}")
        return None
