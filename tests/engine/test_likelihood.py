"""Each family's gradient and Hessian, against differences of its own objective, away from the maximum."""

import numba
import numpy as np
import pytest

from depm_engine.stats.likelihood import LEAST_SQUARES, NB1, NB2, POISSON, STRAIGHT_LINE, weighted_sums

ROWS = np.array([[0, 3, 1, 12.5, 40], [0.2, 1.2, 2.2, 0.7, 0.4], [0, 0.1, -0.3, 0.2, 0], [1, 2, 0.5, 1, 3]])


@numba.njit
def sums(family, rows, point):
    return np.array(weighted_sums(family, rows, 0, rows.shape[1], point[0], point[1], point[2]))


@pytest.mark.parametrize("family", [POISSON, NB1, NB2, LEAST_SQUARES, STRAIGHT_LINE])
@pytest.mark.parametrize("point", [(1.0, 0.3, 0.5), (4.0, -0.2, -3.0)], ids=str)
def test_derivatives_are_those_of_the_objective(family, point):
    slopes = np.array([sums(family, ROWS, point + h) - sums(family, ROWS, point - h) for h in 1e-5 * np.eye(3)]) / 2e-5
    expected = [*slopes[:, 0], *slopes[:, 1:4][np.triu_indices(3)]]
    np.testing.assert_allclose(sums(family, ROWS, np.array(point))[1:], expected, rtol=1e-6, atol=1e-7)
