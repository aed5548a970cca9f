"""Checking that a compiled circuit keeps its promise."""

__all__: list[str] = []
