"""The `dgmvp` command."""

from dgmvp_cirq.cli.app import main

__all__ = ["main"]
