import pytest

from dgmvp_cirq.cli.wording import as_flags


@pytest.mark.parametrize(
    ("python", "typed"),
    [
        ("`train_ideal`", "--train-ideal"),
        ('`circuit="rounding"` or `lots=100`', "--circuit rounding or --lots 100"),
        ("(`Settings(shots=256)`)", "(--shots 256)"),
        ('`Noise("thermal")`', "--noise thermal"),
        ("`postselect=False`", "--no-postselect"),
        ("`dgmvp solve` and `AAPL`", "`dgmvp solve` and `AAPL`"),
    ],
)
def test_an_argument_becomes_its_flag(python, typed):
    assert as_flags(python) == typed
