"""Running on the user's own machine or emulator, through a Cirq or Qiskit sampler."""
