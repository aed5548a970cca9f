import pytest

from dgmvp_cirq import InputError
from dgmvp_cirq.simulate import Noise, QsimSimulator, SubspaceSimulator, make_simulator
from tests.simulate.support import small_ansatz


def test_auto_takes_the_engine_unless_there_is_noise():
    assert isinstance(make_simulator(small_ansatz(), device="line"), SubspaceSimulator)
    assert isinstance(make_simulator(small_ansatz(), "qsim"), QsimSimulator)
    noisy = make_simulator(small_ansatz(), noise=Noise(), gateset="cz")
    assert noisy.compiled.gateset == "cz"


@pytest.mark.parametrize(
    ("backend", "noise", "message"),
    [
        ("aer", None, "unknown back end"),
        ("subspace", Noise(), "use the qsim"),
        ("qsim", "thermal", "Noise"),
    ],
)
def test_an_impossible_choice_is_refused(backend, noise, message):
    with pytest.raises(InputError, match=message):
        make_simulator(small_ansatz(), backend, noise)
