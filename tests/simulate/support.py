"""Small compiled circuits, and slow references for their noisy distributions."""

from functools import cache

import cirq
import numpy as np
from scipy.stats import chi2

from dgmvp_cirq import Ansatz
from dgmvp_cirq.simulate.qsim.noisy import NoisyRun
from tests.support import random_problem

GAMMAS, BETAS = [0.3, 1.9], [0.5, 0.9]


@cache
def small_ansatz(n=2, bits=2):
    return Ansatz(random_problem(n, bits), layers=2)


@cache
def bound(device="all-to-all", n=2, bits=2, **options):
    ansatz = small_ansatz(n, bits)
    return ansatz.compile(device, **options).bind(ansatz.parameters(GAMMAS, BETAS))


def exact(compiled, noise):
    """Our distribution; bit j of the index is logical qubit j."""
    return NoisyRun(compiled, noise).distribution({})


def by_cirq(circuit, compiled):
    """The same from Cirq's density-matrix simulator, for a circuit without measurements."""
    order = [compiled.device.cirq_qubit(qubit) for qubit in reversed(compiled.final_layout)]
    result = cirq.DensityMatrixSimulator(dtype=np.complex128).simulate(circuit, qubit_order=order)
    return result.final_density_matrix.diagonal().real


def fits(samples, shares):
    """Pearson's test at the 10⁻⁴ level, with the rare outcomes pooled."""
    seen, expected = np.bincount(samples, minlength=len(shares)), shares * len(samples)
    rare = expected < 5
    seen = np.append(seen[~rare], seen[rare].sum())
    expected = np.append(expected[~rare], expected[rare].sum())
    return ((seen - expected) ** 2 / np.maximum(expected, 1)).sum() < chi2.isf(1e-4, len(seen))
