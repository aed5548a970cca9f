"""The rounding circuit: one qubit for each asset that the continuous optimum leaves undecided."""
