"""Noise models: Cirq channels on a compiled, scheduled circuit."""
