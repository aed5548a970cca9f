import numpy as np
import pytest
import qiskit.qasm2
from qiskit.primitives import StatevectorSampler

from dgmvp_cirq import Result, solve
from dgmvp_cirq.optimize import Settings
from dgmvp_cirq.simulate import Noise
from tests.ansatz.standard import market

PROBLEM = market(5, 1, choose=2)


@pytest.mark.parametrize("circuit", ["xy", "penalty"])
def test_from_training_to_a_devices_counts(circuit, tmp_path):
    preset = solve(PROBLEM, circuit=circuit, train=False).simulate()
    result = solve(PROBLEM, circuit=circuit, settings=Settings(evaluations=100), device="line")
    result.save(tmp_path / "result.json")
    stored = Result.load(tmp_path / "result.json")
    assert stored.ansatz().options() == result.ansatz().options()
    ideal = stored.simulate()
    assert ideal.chance_a_shot > preset.chance_a_shot
    assert (ideal.p_postselect == 1) == (circuit == "xy")
    assert (verdict := result.compiled.verify()), verdict.detail

    exported = qiskit.qasm2.loads(result.compiled.export())
    counts = StatevectorSampler(seed=0).run([exported], shots=4000).result()
    decoded = stored.decode(counts)
    np.testing.assert_allclose(
        [decoded.chance_a_shot, decoded.p_postselect],
        [ideal.chance_a_shot, ideal.p_postselect],
        atol=0.03,
    )
    noisy = stored.simulate(noise=Noise("depolarizing", two_qubit_error=0.01))
    assert 0.3 * ideal.chance_a_shot < noisy.chance_a_shot < ideal.chance_a_shot
