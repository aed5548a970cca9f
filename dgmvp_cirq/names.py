"""The names that options take. They stand apart so that a slip is named before any slow import."""

from collections.abc import Collection
from typing import Any

from dgmvp_cirq.errors import InputError
from transpile.names import unknown_name

OBJECTIVES = ("gibbs", "cvar", "mean")
OPTIMIZERS = ("gradient", "evolution", "dual-annealing", "cobyla")
SCHEDULES = ("fixed", "frozen", "unfrozen")
PROTOCOLS = ("default", "paper")
BACKENDS = ("auto", "qsim", "subspace")
NOISE_MODELS = ("thermal", "depolarizing", "device")
INITIAL_STATES = ("max-bias", "warm-start", "equal", "random")
BIT_ORDER_NAMES = ("qiskit", "cirq", "braket", "pytket", "quantinuum", "ionq")
PRESETS = ("quick", "paper")
STUDIES = (
    "landscape",
    "traces",
    "optimizers",
    "annealing-budget",
    "layerwise",
    "initial-states",
    "scaling",
    "noise",
)
BUILT_IN_CIRCUITS = ("paper", "authors", "rounding")
# Every circuit family that has been defined, by the name that `solve` and result files use.
FAMILIES: dict[str, Any] = {}


def check_name(what: str, given: object, known: Collection[str], remedy: str = "") -> None:
    if not isinstance(given, str) or given not in known:
        raise InputError(unknown_name(what, given, known) + remedy)


def check_circuit(given: object) -> None:
    known = dict.fromkeys((*BUILT_IN_CIRCUITS, *FAMILIES))
    check_name("circuit", given, known, ", or in Python import the module that defines it")


def check_initial(given: str) -> None:
    """Only the name is checked; an asset or lots need the problem."""
    if given.partition(":")[0] != "max-bias" and not _is_lots(given):
        check_name("initial state", given, INITIAL_STATES, ", or lots such as 7,0,0")


def _is_lots(text: str) -> bool:
    try:
        list(map(int, text.split(",")))
    except ValueError:
        return False
    return True
