import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dgmvp_cirq import InputError
from dgmvp_cirq.market.covariance import labelled_covariance
from tests.market.support import COVARIANCE, PRICES


@given(st.integers(2, 30), st.integers(1, 5), st.sampled_from([np.float32, float]), st.integers(0))
def test_singular_matrices_of_any_scale_pass(n, rank, precision, seed):
    rng = np.random.default_rng(seed)
    factors = rng.normal(size=(n, rank)) * 10.0 ** rng.integers(-4, 4, size=(n, 1))
    matrix = (factors @ factors.T).astype(precision)
    names, checked = labelled_covariance(matrix)
    assert names[-1] == f"A{n}"
    np.testing.assert_allclose(checked, matrix)


def test_rows_are_matched_to_columns_by_name():
    names, matrix = labelled_covariance(COVARIANCE[::-1])
    assert names == tuple(COVARIANCE)
    np.testing.assert_allclose(matrix, COVARIANCE)


@pytest.mark.parametrize(
    ("matrix", "assets", "message"),
    [
        ([[1, 0.5], [0.4, 1]], None, "not symmetric"),
        ([[1, 2], [2, 1]], None, "lowest eigenvalue is -1"),
        ([[0, 1], [1, 0]], None, "not positive semi-definite"),
        ([[0, 0.1], [0.1, 1]], None, "not positive semi-definite"),
        ([[1, 0], [0, -1e-9]], None, "not positive semi-definite"),
        ([[1e6, 0, 0], [0, 1e-6, 2e-6], [0, 2e-6, 1e-6]], None, "not positive semi-definite"),
        ([[1, np.nan], [np.nan, 1]], ["X", "Y"], r"finite, but entry \(X, Y\)"),
        (np.ma.masked_equal(np.eye(2), 0), None, "finite"),
        (1e200 * np.eye(2), None, "rescale"),
        (np.eye(2) * 1j, None, "real numbers"),
        ([[1, 0], [0]], None, "real numbers"),
        (PRICES, None, "must be square.*read_market"),
        (PRICES[:3], None, "same labels"),
        ("prices.csv", None, "read_market"),
        (np.eye(2), "XY", "list of 2 asset names"),
        (np.eye(2), ["X", "X"], "names must differ"),
        (np.eye(2), ["X", "\x1b[2J"], "control character"),
        (COVARIANCE, ["NA", "ALFA", "0005"], "already has labels"),
    ],
)
def test_refusals(matrix, assets, message):
    with pytest.raises(InputError, match=message):
        labelled_covariance(matrix, assets)


def test_default_pandas_labels_are_no_names():
    assert labelled_covariance(pd.DataFrame(np.eye(2)), ["X", "Y"])[0] == ("X", "Y")


def test_importing_it_does_not_load_pandas():
    code = "import sys, dgmvp_cirq.market.covariance; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
