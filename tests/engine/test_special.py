"""The kernels' own exp, log and gamma functions, against NumPy and SciPy."""

import math

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import digamma, gammaln, polygamma

from depm_engine.stats import special

exp, log, log1p, gamma_differences = map(
    numba.njit, (special.exp, special.log, special.log1p, special.gamma_differences)
)


def each(function, values):
    return np.array([function(value) for value in values])


def test_exp_is_good_to_rounding_error():
    x = np.r_[np.linspace(-700, 700, 4001), np.linspace(-1, 1, 2001)]
    np.testing.assert_allclose(each(exp, x), np.exp(x), rtol=1e-15)


def test_exp_saturates_past_its_range():
    assert exp(1e9) == exp(np.inf) == exp(700.0)
    assert exp(-np.inf) == exp(-700.0) > 0


def test_log_is_good_to_rounding_error():
    x = np.r_[np.geomspace(1e-300, 1e300, 4001), np.linspace(0.5, 2, 2001), 1 + 1e-12, 1 - 1e-12]
    np.testing.assert_allclose(each(log, x), np.log(x), rtol=1e-15)


def test_log1p_keeps_its_digits_near_zero():
    x = np.r_[0, np.geomspace(1e-300, 1e300, 4001), np.linspace(0, 2, 2001)]
    np.testing.assert_allclose(each(log1p, x), np.log1p(x), rtol=1e-15)


@pytest.mark.parametrize("y", [0.0, 0.01, 0.5, 1.0, 7.3, 250.0, 1e6, 1e12])
def test_gamma_differences_match_scipy(y):
    k = np.geomspace(1e-8, 1e3, 300)
    found = np.array([gamma_differences(size, y) for size in k]).T
    for ours, function in zip(found, (gammaln, digamma, lambda x: polygamma(1, x)), strict=True):
        # SciPy's own difference loses digits in proportion to its two terms.
        scale = 1 + np.abs(function(k + y)) + np.abs(function(k))
        assert np.max(np.abs(ours - (function(k + y) - function(k))) / scale) < 1e-13


@settings(derandomize=True, deadline=None)
@given(log_k=st.floats(-8, 12), y=st.integers(1, 60))
def test_gamma_differences_of_whole_counts_are_finite_sums(log_k, y):
    terms = 10**log_k + np.arange(y)
    log_gamma, first, second = gamma_differences(10**log_k, float(y))
    assert log_gamma == pytest.approx(math.fsum(np.log(terms)), rel=1e-13, abs=1e-13)
    assert first == pytest.approx(math.fsum(1 / terms), rel=1e-12, abs=0)
    assert second == pytest.approx(-math.fsum(terms**-2), rel=1e-12, abs=0)
