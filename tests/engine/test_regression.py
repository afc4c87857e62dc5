"""Lines against R, and their compiled refits against statsmodels."""

import numpy as np
import pytest

from depm_engine.stats.regression import fit_line
from depm_engine.stats.resampling import Design

X = np.array([31.5, 36.4, 41, 44.2, 50.3, 55.1, 58.8, 63, 70.4, 82.9])
Y = np.array([9100.0, 12800, 10400, 16900, 14200, 21000, 16300, 24800, 20100, 31500])
# Coefficients and standard errors from R 4.2.2: lm, glm with Gamma("identity"), and glm on log(x) with Gamma("log").
FROM_R = {
    "linear": [-3041.451368310, 388.895265523, 3559.233130226, 64.161099717],
    "gamma": [-2423.816932143, 376.933243026, 2916.140626093, 63.316662881],
    "power": [5.177434359277, 1.155844806737, 0.736028191553, 0.186488531544],
}
every_form = pytest.mark.parametrize("form", FROM_R)


@every_form
def test_the_fit_matches_r(form):
    line = fit_line(form, X, Y)
    np.testing.assert_allclose([*line.coefficients, *np.sqrt(np.diag(line.covariance))], FROM_R[form], rtol=1e-6)


def test_r_squared_is_the_squared_correlation():
    assert fit_line("linear", X, Y).r_squared == pytest.approx(np.corrcoef(X, Y)[0, 1] ** 2)
    assert fit_line("linear", X, np.ones(10)).r_squared is None


@every_form
@pytest.mark.parametrize("shape", [2, 30])
def test_a_replicate_is_the_fit_to_the_points_drawn(form, shape):
    rng = np.random.default_rng(1)
    x, unit = rng.uniform(25, 90, 80), np.arange(80) % 16
    y = (380 * x - 2400) * rng.gamma(shape, 1 / shape, 80)
    counts = Design(np.zeros(16, np.int64)).draw(rng, 8)
    line = fit_line(form, x, y)
    for count, found in zip(counts.astype(int), line.refit(unit, counts), strict=True):
        expected = fit_line(form, np.repeat(x, count[unit]), np.repeat(y, count[unit]))
        np.testing.assert_allclose(type(line)(form, x, y, found, None).predict(x), expected.predict(x), rtol=1e-5)


@every_form
def test_a_replicate_with_no_spread_in_x_fails_alone(form):
    line = fit_line(form, X, Y)
    found = line.refit(np.arange(10), np.array([np.zeros(10), 10 * np.eye(10)[3], np.ones(10)]))
    assert np.isnan(found[:2]).all()
    np.testing.assert_allclose(found[2], FROM_R[form][:2], rtol=1e-6)


@every_form
def test_totals_sum_each_units_predictions(form):
    line = fit_line(form, X, Y)
    lines = line.coefficients * np.array([[1, 1], [0.9, 1.1]])
    shift, follows, unit = np.linspace(-20_000, 5000, 10), np.arange(10) < 8, np.arange(10) % 3
    for (a, b), found in zip(lines, line.totals(lines, X, shift, follows, unit, 4), strict=True):
        predicted = np.exp(a) * X**b if form == "power" else a + b * X
        each = np.where(follows, predicted + shift, shift)
        np.testing.assert_allclose(found, np.bincount(unit, each, minlength=4))


@every_form
def test_points_that_do_not_determine_a_line_give_none(form):
    assert fit_line(form, X[:2], Y[:2]) is None
    assert fit_line(form, np.full(10, 40.0), Y) is None
    assert (fit_line(form, X, Y - 9100) is None) == (form != "linear")


def test_counts_that_miss_a_unit_are_refused():
    with pytest.raises(ValueError, match="do not cover"):
        fit_line("linear", X, Y).refit(np.arange(10), np.ones((1, 9)))
