"""Placing a program on a coupling graph."""

__all__: list[str] = []
