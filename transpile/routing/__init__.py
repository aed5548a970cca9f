"""Placing a program on a coupling graph."""
