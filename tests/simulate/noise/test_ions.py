import numpy as np
import pytest

from dgmvp_cirq import InputError
from dgmvp_cirq.simulate import Noise, noisy_circuit
from dgmvp_cirq.simulate.qsim.noisy import NoisyRun
from tests.simulate.support import by_cirq, exact, fits
from tests.transpile.export.test_export import CIRCUIT, VALUES
from tests.transpile.handmade import handmade
from transpile import compile_circuit
from transpile.circuit.native import Op


@pytest.mark.parametrize("device", ["quantinuum:helios", "ionq:aria", "ionq:forte", "iqm:garnet"])
def test_device_noise_falls_on_the_gates_that_are_exported(device):
    symbolic, noise = compile_circuit(CIRCUIT, device), Noise("device", scale=8)
    bound, run = symbolic.bind(VALUES), NoisyRun(symbolic, noise, cores=1)
    expected = by_cirq(noisy_circuit(bound, noise, measure=False), bound)
    assert run.distribution(VALUES) == pytest.approx(expected, abs=2e-6)
    assert fits(run.sample_trajectories(VALUES, 1500, np.random.default_rng(0)), expected)


def test_a_waiting_ion_dephases_once_for_each_layer():
    # Qubit 0 is turned out and back around seven layers, of which it joins the first and last.
    layers = [Op("rzz", pair, (0.0,)) for pair in [(0, 1), *[(1, 2)] * 5, (0, 1)]]
    ops = [Op("prx", (0,), (np.pi / 2, 0.0)), *layers, Op("prx", (0,), (-np.pi / 2, 0.0))]
    edges = [[0, 1], [1, 2], [0, 2]]
    exactly = {"two_qubit_error": 0, "one_qubit_error": 0, "readout_error": 0}
    trap = {"edges": edges, "gateset": "rzz", "trapped_ions": True, "memory_error": 0.02, **exactly}
    compiled = handmade(ops, trap, "rzz")
    # Seven phase flips of chance 3/2 × 0.02 each.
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
