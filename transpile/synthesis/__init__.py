"""Circuits of CNOTs and one-qubit gates for each kind of block."""

__all__: list[str] = []
