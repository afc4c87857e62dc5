"""The compiled decay fits, against statsmodels and against SciPy's optimisers on SciPy's densities."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special
from statsmodels.discrete.discrete_model import NegativeBinomial
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM
from statsmodels.regression.linear_model import OLS

from depm_engine.stats.decay import DecayCurve
from depm_engine.stats.likelihood import LEAST_SQUARES, NB1, NB2, POISSON, STRAIGHT_LINE
from depm_engine.stats.newton import CONVERGED, NO_EGGS, NOT_CONVERGED, ONE_AGE, UNBOUNDED
from depm_engine.stats.resampling import Design

FAMILIES = {"poisson": POISSON, "nb1": NB1, "nb2": NB2, "least_squares": LEAST_SQUARES, "line": STRAIGHT_LINE}
every_family = pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
curved_families = pytest.mark.parametrize("family", [POISSON, NB1, NB2, LEAST_SQUARES], ids=list(FAMILIES)[:4])


@dataclass(frozen=True)
class Rows:
    y: np.ndarray
    age: np.ndarray
    offset: np.ndarray
    unit: np.ndarray
    group: np.ndarray

    def repeated(self, times):
        index = np.repeat(np.arange(len(self.y)), times.astype(int))
        return Rows(*(column[index] for column in vars(self).values()))

    def curve(self, family, **settings):
        groups = {"group": self.group, "groups": self.group.max() + 1}
        return DecayCurve(family, self.y, self.age, offset=self.offset, unit=self.unit, **groups, **settings)


def simulate(seed, stations=60, groups=1, level=3.0, shape=0.8):
    """Two daily cohorts a station, with the groups interleaved."""
    rng = np.random.default_rng(seed)
    unit = np.repeat(np.arange(stations), 2)
    age = rng.uniform(0.1, 1, stations)[unit] + np.tile([0, 1], stations)
    offset, group = rng.normal(0, 0.2, stations)[unit], unit % groups
    mean = np.exp(level + 0.5 * group - 0.6 * age + offset)
    return Rows(rng.poisson(mean * rng.gamma(shape, 1 / shape, len(age))).astype(float), age, offset, unit, group)


def reference(family, rows, z=None):
    """Levels, z and dispersion (NaN if there is none), from a cold start."""
    x = np.eye(rows.group.max() + 1)[rows.group]
    x, offset = (np.c_[x, -rows.age], rows.offset) if z is None else (x, rows.offset - z * rows.age)
    dispersion = np.nan
    if family == STRAIGHT_LINE:
        fit = OLS(rows.y - offset, x).fit()
        found, dispersion = fit.params, fit.scale
    else:
        found = GLM(rows.y, x, Poisson(), offset=offset).fit(tol=1e-12).params
    if family == LEAST_SQUARES:
        found = optimize.least_squares(
            lambda b: np.exp(x @ b + offset) - rows.y, found, "3-point", xtol=1e-15, ftol=1e-15, gtol=1e-15
        ).x
    if family in (NB1, NB2):
        model = NegativeBinomial(rows.y, x, offset=offset, loglike_method="nb1" if family == NB1 else "nb2")
        near = model.fit(np.r_[found, 1.0], method="nm", maxiter=5000, disp=0).params
        *found, dispersion = model.fit(near, method="newton", disp=0).params
    return np.r_[found, [] if z is None else z, dispersion]


def figures(fits, replicate=0):
    assert fits.status[replicate] == CONVERGED
    return np.r_[fits.level[replicate], fits.z[replicate], fits.dispersion[replicate]]


def log_likelihood(family, rows, weight, level, z, dispersion):
    mean = np.exp(level - z * rows.age + rows.offset)
    if dispersion == 0:
        return weight @ (rows.y * np.log(mean) - mean)
    size = mean / dispersion if family == NB1 else 1 / dispersion
    gammas = special.gammaln(rows.y + size) - special.gammaln(size)
    return weight @ (gammas - size * np.log1p(mean / size) - rows.y * np.log1p(size / mean))


@every_family
@pytest.mark.parametrize("groups", [1, 3])
@pytest.mark.parametrize("z", [None, 0.4])
def test_the_full_fit_matches_the_reference(family, groups, z):
    rows = simulate(1, groups=groups)
    np.testing.assert_allclose(figures(rows.curve(family, z=z).fit()), reference(family, rows, z), rtol=1e-6)


@every_family
def test_a_replicate_is_the_fit_to_the_rows_drawn(family):
    rows = simulate(2, groups=2)
    counts = Design(np.arange(60) % 2).draw(np.random.default_rng(3), 4)
    fits = rows.curve(family).refit(counts)
    for replicate, count in enumerate(counts):
        expected = reference(family, rows.repeated(count[rows.unit]))
        np.testing.assert_allclose(figures(fits, replicate), expected, rtol=1e-6)


@every_family
def test_each_replicate_can_have_its_own_z(family):
    rows, z = simulate(3), np.array([0.0, 0.5, 1.5])
    fits = rows.curve(family, z=0.5).refit(np.ones((3, 60)), z)
    for replicate in range(3):
        np.testing.assert_allclose(figures(fits, replicate), reference(family, rows, z[replicate]), rtol=1e-6)


@curved_families
def test_whole_weights_repeat_rows(family):
    rows, weight = simulate(4), np.random.default_rng(4).integers(0, 4, 120).astype(float)
    expected = reference(family, rows.repeated(weight))
    np.testing.assert_allclose(figures(rows.curve(family, weight=weight).fit()), expected, rtol=1e-6)


def test_a_weighted_line_has_the_weighted_mean_square_as_its_variance():
    rows, weight = simulate(5), np.random.default_rng(5).uniform(0.2, 3, 120)
    slope, level = np.polyfit(rows.age, rows.y - rows.offset, 1, w=np.sqrt(weight))
    variance = np.average((rows.y - rows.offset - level - slope * rows.age) ** 2, weights=weight) * 120 / 118
    np.testing.assert_allclose(figures(rows.curve(STRAIGHT_LINE, weight=weight).fit()), [level, -slope, variance])


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    family=st.sampled_from([NB1, NB2]),
    seed=st.integers(0, 1000),
    level=st.floats(0, 9),
    shape=st.floats(0.1, 30),
    raised=st.sampled_from([1.0, 0.37, 12.5]),
)
def test_no_optimiser_finds_a_higher_likelihood(family, seed, level, shape, raised):
    rows, weight = simulate(seed, level=level, shape=shape), np.random.default_rng(seed).uniform(0.2, 3, 120)
    rows = replace(rows, y=rows.y * raised)
    ours = log_likelihood(family, rows, weight, *figures(rows.curve(family, weight=weight).fit()))
    theirs = optimize.minimize(
        lambda p: -log_likelihood(family, rows, weight, p[0], p[1], np.exp(p[2])),
        [np.log(rows.y.mean()), 0.5, 0.0],
        method="Nelder-Mead",
        bounds=[(-20, 20), (-10, 10), (-8, 15)],
    )
    assert ours >= -theirs.fun - 1e-9 * abs(ours)


@pytest.mark.parametrize("family", [NB1, NB2])
def test_counts_steadier_than_poisson_give_the_poisson_fit(family):
    rows = simulate(6)
    rows = replace(rows, y=np.round(np.exp(3 - 0.6 * rows.age + rows.offset)))
    np.testing.assert_allclose(figures(rows.curve(family).fit()), [*reference(POISSON, rows)[:2], 0.0], rtol=1e-8)


@every_family
def test_a_group_with_no_eggs_has_no_level_and_leaves_the_rest_alone(family):
    rows = simulate(7, groups=2)
    found = figures(replace(rows, y=rows.y * (rows.group == 0)).curve(family).fit())
    assert found[1] == -np.inf
    np.testing.assert_allclose(np.delete(found, 1), reference(family, rows.repeated(rows.group == 0)), rtol=1e-6)


def assert_fails(fits, status):
    assert fits.status.tolist() == [status]
    assert np.isnan([*fits.level[0], fits.z[0], fits.dispersion[0]]).all()


@every_family
@pytest.mark.parametrize("size", [0, 5])
def test_no_eggs(family, size):
    assert_fails(DecayCurve(family, np.zeros(size), np.arange(size) / 2).fit(), NO_EGGS)


@every_family
def test_one_age_gives_no_z_but_will_do_with_z_given(family):
    y, age = np.array([3.0, 40, 0, 9]), np.full(4, 0.5)
    assert_fails(DecayCurve(family, y, age).fit(), ONE_AGE)
    level = 13 if family == STRAIGHT_LINE else np.log(13)
    if family != NB1:
        assert figures(DecayCurve(family, y, age, z=0.4).fit())[0] == pytest.approx(level + 0.2)


@curved_families
@pytest.mark.parametrize("end", [0, -1], ids=["youngest", "oldest"])
@pytest.mark.parametrize("age", [[0.2, 1.2], [0.2, 0.2, 1.2, 1.2], [0.2, 0.21, 1.2, 2.2], [5, 6, 7, 8, 9]], ids=str)
@pytest.mark.parametrize("eggs", [1.0, 5000.0])
def test_eggs_at_one_end_of_the_ages_alone_leave_z_unbounded(family, end, age, eggs):
    y = np.zeros(len(age))
    y[end] = eggs
    assert_fails(DecayCurve(family, y, np.array(age, float)).fit(), UNBOUNDED)


@every_family
def test_a_z_that_is_not_a_number_does_not_converge(family):
    assert_fails(simulate(8).curve(family, z=0.5).refit(np.ones((1, 60)), np.array([np.nan])), NOT_CONVERGED)


@every_family
def test_a_failed_replicate_does_not_touch_the_next(family):
    curve = simulate(9).curve(family)
    fits = curve.refit(np.array([np.zeros(60), np.ones(60)]))
    assert fits.status[0] == NO_EGGS
    np.testing.assert_allclose(figures(fits, 1), figures(curve.fit()))


def test_misuse_is_refused_before_it_reaches_the_kernel():
    curve = simulate(10).curve(NB2)
    with pytest.raises(ValueError, match="do not cover 60 sampling units"):
        curve.refit(np.ones((2, 59)))
    with pytest.raises(ValueError, match="this curve fits z"):
        curve.refit(np.ones((1, 60)), np.array([0.3]))


# From R 4.2.2, with weights and an offset: glmmTMB 1.1.5 (nbinom1), MASS 7.3-58.2 (glm.nb), glm and nls.
@pytest.mark.parametrize(
    ("family", "expected"),
    [
        (NB1, [4.8650935947, 2.3762390916, 13.9158157486]),
        (NB2, [5.0201037524, 2.4869810305, 0.8286368933]),
        (POISSON, [5.0587991744, 2.8127218206]),
        (LEAST_SQUARES, [6.1498669080, 6.6598823180]),
    ],
)
def test_the_fit_matches_r(family, expected):
    y = np.array([31.0, 4, 0, 12, 9, 55, 2, 7, 0, 0, 18, 3, 96, 21, 5, 1, 14, 0, 40, 11])
    age = np.array([20, 120, 220, 50, 150, 30, 130, 90, 190, 70, 40, 140, 15, 115, 60, 160, 80, 180, 35, 135]) / 100
    effort, weight = np.tile([0.5, 0.8, 0.6, 1.1], 5), np.tile([1, 0.5, 1.5, 2, 0.7], 4)
    found = figures(DecayCurve(family, y, age, offset=np.log(effort), weight=weight).fit())
    np.testing.assert_allclose(found[: len(expected)], expected, rtol=1e-5)


@pytest.mark.parametrize("family", [NB1, NB2])
def test_replicates_of_sparse_counts_converge_on_both_sides_of_the_poisson_limit(family):
    counts = Design(np.zeros(60, np.int64)).draw(np.random.default_rng(1), 2000)
    fits = simulate(11, level=0.3, shape=6).curve(family).refit(counts)
    assert (fits.status == CONVERGED).all()
    assert 0.02 < np.mean(fits.dispersion == 0) < 0.98
