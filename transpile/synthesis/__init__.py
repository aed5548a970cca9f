"""Circuits of CNOTs and one-qubit gates for each kind of block."""
