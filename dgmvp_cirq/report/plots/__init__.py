"""Plots. Each takes a matplotlib axis, or makes one, and returns it."""
