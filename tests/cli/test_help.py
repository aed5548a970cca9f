import re
import shlex
import subprocess
import sys

import pytest

from dgmvp_cirq.cli.app import COMMANDS
from dgmvp_cirq.cli.help import EXAMPLES
from dgmvp_cirq.cli.preflight import CHOICES
from dgmvp_cirq.optimize.settings import OBJECTIVES, OPTIMIZERS, SCHEDULES
from dgmvp_cirq.simulate.backends import BACKENDS
from dgmvp_cirq.simulate.noise.settings import MODELS
from transpile import compiler


@pytest.mark.parametrize("command", COMMANDS)
def test_flags_stand_under_headings_with_readable_placeholders(dgmvp, command):
    text = dgmvp(command, "--help").out
    sections = re.split(r"^\S.*:$", text, flags=re.MULTILINE)
    assert max(len(re.findall("^  -", section, re.MULTILINE)) for section in sections) <= 11
    assert set(re.findall(r"^  (--[\w-]+)", text.split("Other:")[1], re.MULTILINE)) <= {"--seed"}
    assert not re.search(r"^  --\S+ (<|INTEGER|TEXT|FLOAT|PATH)", text, re.MULTILINE)
    flags = [word for word in shlex.split(EXAMPLES[command]) if word.startswith("--")]
    assert EXAMPLES[command] in text and all(f"\n  {flag}" in text for flag in flags)


def test_the_quick_check_knows_the_real_names():
    real = {"objective": OBJECTIVES, "optimizer": OPTIMIZERS, "schedule": SCHEDULES}
    real |= {"backend": BACKENDS, "noise": ("none", *MODELS), **compiler._CHOICES}
    assert {name: tuple(listed.split()) for name, (_, listed) in CHOICES.items()} == real


def test_no_summary_is_cut_off(dgmvp):
    assert "..." not in dgmvp("--help").out.split("Commands:")[1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve --assets AAPL JPM BRK.B", "--assets AAPL,JPM,BRK.B"),
        ("solve --assets AAPL, JPM", "--assets AAPL,JPM"),
        ("solve --device ibm_fez", "did you mean ibm:fez"),
        ("simulate --noise thermel", "did you mean thermal"),
        ("solve --assets AAPL,JPN", "JPM"),
        ("simulate --assets AAPL,JPN", "JPM"),
        ("compile none.csv", "none.csv"),
        ("compile --assets AAPL,JPN", "JPM"),
        ("decode none.json --result none", "cannot read none"),
    ],
)
def test_slips_are_named_before_the_slow_imports(line, cause, tmp_path):
    script = (
        f"import sys; from dgmvp_cirq.cli import main; main({line.split()}); print(*sys.modules)"
    )
    run = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=tmp_path
    )
    assert cause in run.stderr
    assert not {"cirq", "numba"}.intersection(run.stdout.split())
