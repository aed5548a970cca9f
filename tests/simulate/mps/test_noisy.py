"""Trajectories of matrix product states, against qsim's density matrix."""

import numpy as np
import pytest

from dgmvp_cirq import InputError, Noise
from dgmvp_cirq.errors import TooLargeError
from dgmvp_cirq.simulate.mps import limits, noisy
from dgmvp_cirq.simulate.mps.simulator import MpsSimulator
from tests.simulate.support import BETAS, GAMMAS, bound, exact, fits, small_ansatz


def shots_of(compiled, noise, shots, n=2, seed=0, **options):
    """Each shot as an integer whose bit j is qubit j."""
    simulator = MpsSimulator(small_ansatz(n), noise, compiled=compiled, **options)
    return codes(simulator.run(GAMMAS, BETAS, shots, np.random.default_rng(seed)))


def codes(outcomes):
    counts = np.rint(outcomes.probabilities * outcomes.shots).astype(int)
    return np.repeat(outcomes.lots @ 4 ** np.arange(outcomes.lots.shape[1]), counts)


@pytest.mark.parametrize(
    ("device", "n", "noise"),
    [
        ("all-to-all", 3, Noise("thermal", t1=60, t2=100)),
        ("line", 2, Noise("depolarizing", scale=2)),
        ("iqm:garnet", 2, Noise("device")),
        ("quantinuum:h2", 2, Noise("device", scale=6)),
        pytest.param("willow_pink", 2, Noise("device", scale=3), marks=pytest.mark.slow),
    ],
)
def test_shots_follow_the_density_matrix(device, n, noise):
    compiled = bound(device, n)
    shots = shots_of(compiled, noise, 3000, n)
    assert fits(shots, exact(compiled, noise))
    assert not fits(shots, exact(compiled, Noise(**noise.to_dict() | {"scale": noise.scale / 2})))


def test_overwhelming_relaxation_leaves_all_zeros():
    assert not shots_of(bound(), Noise("thermal", scale=1e6), 20).any()


def test_shots_depend_on_the_seed_and_not_on_cores_or_snapshots(monkeypatch):
    monkeypatch.setattr(noisy, "_LARGEST_BATCH", 16)
    first = shots_of(bound(), Noise("thermal"), 200, cores=1)
    monkeypatch.setattr(noisy, "_SNAPSHOT_BYTES", 5000)
    assert np.array_equal(first, shots_of(bound(), Noise("thermal"), 200, cores=3))
    assert not np.array_equal(first, shots_of(bound(), Noise("thermal"), 200, seed=1))


@pytest.mark.parametrize("cores", [1, 2])
def test_ctrl_c_keeps_a_fair_sample(monkeypatch, cores):
    monkeypatch.setattr(noisy, "_LARGEST_BATCH", 100)
    noise = Noise("depolarizing")
    simulator = MpsSimulator(small_ansatz(), noise, cores=cores, compiled=bound())

    def progress(done, total):
        if done >= 600:
            raise KeyboardInterrupt

    simulator.progress = progress
    with pytest.raises(KeyboardInterrupt) as caught:
        simulator.run(GAMMAS, BETAS, 100_000, np.random.default_rng(0))
    assert caught.value.partial.shots == 600
    assert fits(codes(caught.value.partial), exact(bound(), noise))


def test_the_truncation_is_that_of_the_shots():
    simulator = MpsSimulator(small_ansatz(3), Noise("thermal"), max_bond=2, compiled=bound(n=3))
    simulator.run(GAMMAS, BETAS, 20, np.random.default_rng(0))
    assert (simulator.truncation.bond, simulator.truncation.setting) == (2, "max_bond")
    assert 0.05 < simulator.truncation.discarded <= 1
    shares = np.bincount(shots_of(bound(n=3), Noise("thermal"), 500, 3, max_bond=2), minlength=64)
    pairs = zip(shares / 500, exact(bound(n=3), Noise("thermal")), strict=True)
    assert all(abs(share - true) < simulator.truncation.error(share) for share, true in pairs)


def test_a_long_run_that_cannot_be_trusted_anyway_is_shortened(monkeypatch):
    monkeypatch.setattr(noisy, "_SHORT_SECONDS", 0)
    monkeypatch.setattr(noisy, "_LONG_SECONDS", 1e-6)
    monkeypatch.setattr(limits, "LEAST_BOND", 2)
    for most, used in ((3, 2), (8, 8)):
        monkeypatch.setattr(limits, "_NOISY_DEFAULTS", (most, 30))
        simulator = MpsSimulator(small_ansatz(3), Noise("thermal"), compiled=bound(n=3))
        simulator.run(GAMMAS, BETAS, 5)
        assert simulator.truncation.max_bond == used


def test_what_cannot_be_run_is_refused(monkeypatch):
    simulator = MpsSimulator(small_ansatz(), Noise("thermal"), compiled=bound())
    with pytest.raises(InputError, match="shots"):
        simulator.run(GAMMAS, BETAS)
    with pytest.raises(InputError, match="other angles"):
        simulator.run(BETAS, GAMMAS, 10)
    monkeypatch.setattr(noisy, "_MOST_SECONDS", 1)
    with pytest.raises(TooLargeError, match="hours"):
        simulator.run(GAMMAS, BETAS, 10**7)
