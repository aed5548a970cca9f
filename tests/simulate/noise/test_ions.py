import cirq
import numpy as np
import pytest

from dgmvp_cirq import InputError
from dgmvp_cirq.simulate import Noise, noisy_circuit
from dgmvp_cirq.simulate.qsim.noisy import NoisyRun
from tests.simulate.support import by_cirq, exact, fits
from tests.transpile.test_export import CIRCUIT, VALUES
from transpile import compile_circuit


@pytest.mark.parametrize("device", ["quantinuum:helios", "ionq:aria", "ionq:forte", "iqm:garnet"])
def test_device_noise_falls_on_the_gates_that_are_exported(device):
    symbolic, noise = compile_circuit(CIRCUIT, device), Noise("device", scale=8)
    bound, run = symbolic.bind(VALUES), NoisyRun(symbolic, noise, cores=1)
    expected = by_cirq(noisy_circuit(bound, noise, measure=False), bound)
    assert run.distribution(VALUES) == pytest.approx(expected, abs=2e-6)
    assert fits(run.sample_trajectories(VALUES, 1500, np.random.default_rng(0)), expected)


def test_a_waiting_ion_dephases_once_for_each_layer():
    a, b, c = cirq.LineQubit.range(3)
    chain = [(cirq.ZZ**0.3)(b, c), cirq.rx(0.4)(b)] * 5
    circuit = cirq.Circuit(
        cirq.H(a), cirq.CZ(a, b), chain, cirq.rx(-2.0)(b), (cirq.ZZ**1e-9)(a, b), cirq.H(a)
    )
    edges = [[0, 1], [1, 2], [0, 2]]
    exactly = {"two_qubit_error": 0, "one_qubit_error": 0, "readout_error": 0}
    trap = {"edges": edges, "gateset": "rzz", "trapped_ions": True, "memory_error": 0.02, **exactly}
    compiled = compile_circuit(circuit, trap, equivalence="unitary")
    assert compiled.resources().two_qubit_depth == 7
    # Seven phase flips of chance 3/2 × 0.02 each, between two Hadamard gates.
    flipped = (1 - (1 - 2 * 0.03) ** 7) / 2
    assert exact(compiled, Noise("device"))[1::2].sum() == pytest.approx(flipped, abs=1e-5)
    assert exact(compiled, Noise("device", idle=False))[1::2].sum() < 1e-6


@pytest.mark.parametrize(
    ("noise", "cause"),
    [(Noise("thermal"), "ion trap"), (Noise("device", 50, 70), "times .* unknown")],
)
def test_a_chips_times_never_stand_in(noise, cause):
    with pytest.raises(InputError, match=cause):
        NoisyRun(compile_circuit(CIRCUIT, "quantinuum:h1"), noise)
