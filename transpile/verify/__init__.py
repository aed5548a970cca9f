"""Checking that a compiled circuit keeps its promise."""
