"""Starts the scripts that read a user's files."""

from dgmvp_cirq import InputError
from transpile import TranspileError


def run_script(main):
    """Bad input ends the script with one line, as it ends `dgmvp`."""
    try:
        main()
    except (InputError, TranspileError) as error:
        raise SystemExit(f"error: {error}") from None
