"""IQM, whose SDK takes plain OpenQASM through Qiskit."""

from transpile.registry import Vendor

# The times are those of the Garnet model in iqm-client 36.
VENDOR = Vendor("iqm", machines=("iqm:garnet",), gate_ns=(20.0, 40.0))
