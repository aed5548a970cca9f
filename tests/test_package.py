"""The package as others get it."""

import importlib
import json
import pkgutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

import dgmvp_cirq
import transpile

ROOT = Path(__file__).parent.parent
PACKAGES = [
    name
    for top in (dgmvp_cirq, transpile)
    for name in (
        top.__name__,
        *(m.name for m in pkgutil.iter_modules(top.__path__, f"{top.__name__}.") if m.ispkg),
    )
]


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("name", PACKAGES)
def test_every_public_name_exists(name):
    package = importlib.import_module(name)
    assert all(hasattr(package, public) for public in getattr(package, "__all__", ()))
    assert not hasattr(package, "no_such_name")


def test_a_subpackage_needs_no_import_of_its_own(tmp_path):
    script = "import transpile; print(transpile.devices.load_device('line', 3).name)"
    assert run(sys.executable, "-c", script, cwd=tmp_path) == "line\n"


def test_help_imports_nothing_heavy(tmp_path):
    script = "import sys; from dgmvp_cirq.cli import main; main(['--help']); print(*sys.modules)"
    words = run(sys.executable, "-c", script, cwd=tmp_path).split()
    assert "solve" in words
    assert not {"numpy", "cirq", "pandas", "numba", "matplotlib"}.intersection(words)


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_main_job_runs_when_installed_elsewhere(source, tmp_path):
    pip = (sys.executable, "-m", "pip")
    if source == "wheel":
        run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT, cwd=tmp_path)
        requirement = next(tmp_path.glob("*.whl"))
    elif (ROOT / ".git").exists():
        requirement = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("not a git checkout")
    venv.create(tmp_path / "env")
    python = tmp_path / "env" / "bin" / "python"
    run(*pip, "--python", python, "install", "--no-deps", requirement, cwd=tmp_path)
    # The dependencies are borrowed. That leaves out this checkout, which only a .pth file links.
    packages = next((tmp_path / "env").glob("lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert str(packages) in run(python, "-c", "import transpile; print(transpile)", cwd=tmp_path)
    command = ("solve", "--bits", 2, "--layers", 2, "--device", "line", "--out", "out", "--json")
    result = json.loads(run(python.with_name("dgmvp"), *command, cwd=tmp_path))
    assert result["best"]["lots"] == result["exact"]["lots"]
    written = {path.suffix for path in (tmp_path / "out").iterdir()}
    assert written == {".json", ".qasm", ".html", ".lp"}
