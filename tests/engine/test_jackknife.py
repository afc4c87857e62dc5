"""The jackknife, against the textbook variances of means and ratios."""

import numpy as np
import pytest
from scipy import stats

from depm_engine.run import Run
from depm_engine.stats.jackknife import Jackknife, Variance, neighbours
from depm_engine.stats.resampling import Design

GRID = np.array([(x, y) for x in range(20) for y in range(20)], dtype=float)


def variance_of_total(y, group=None, places=None):
    jackknife = Jackknife(Design(np.zeros(len(y), np.int64) if group is None else group), places)
    return jackknife.variance(jackknife.leave_each_out(lambda counts: {"y": counts @ y}, Run(), len(y))["y"])


def test_of_a_light_tailed_sample_it_gives_students_interval():
    y = np.random.default_rng(1).random(12)
    low, high = stats.ttest_1samp(y, 0).confidence_interval()
    assert variance_of_total(y).half_width / 12 == pytest.approx((high - low) / 2)


def test_of_two_groups_it_gives_welchs_interval():
    rng = np.random.default_rng(2)
    a, b = 5 * rng.random(8), rng.random(700)
    low, high = stats.ttest_ind(a, b, equal_var=False).confidence_interval()
    order = rng.permutation(708)
    found = variance_of_total(np.r_[a / 8, -b / 700][order], np.repeat([0, 1], [8, 700])[order])
    assert found.half_width == pytest.approx((high - low) / 2)


def test_a_variance_that_one_unit_dominates_has_about_two_degrees_of_freedom():
    found = variance_of_total(np.r_[1000, np.random.default_rng(3).random(199)])
    assert found.half_width / np.sqrt(found.value) == pytest.approx(stats.t(2).ppf(0.975), rel=0.03)


def test_a_stated_variance_has_normal_limits():
    assert (Variance(9) + Variance(16)).half_width == pytest.approx(5 * stats.norm.ppf(0.975))


def test_a_unit_alone_in_its_group_or_in_none_is_never_left_out():
    y = np.array([1.0, 3, 50, 70])
    assert variance_of_total(y, np.array([0, 0, 1, -1])).value == pytest.approx(2 * y[:2].var(ddof=1))


@pytest.mark.parametrize("group", [[0, 0, 0], [0, 1, 2]], ids=str)
def test_a_figure_that_fails_without_some_unit_has_no_variance(group):
    assert np.isnan(Jackknife(Design(np.array(group))).variance(np.array([1, np.inf, 2])).half_width)


def test_local_differences_keep_the_noise_and_lose_the_trend():
    noise = np.random.default_rng(4).normal(size=(30, 400))
    found = [variance_of_total(y + GRID[:, 0] / 4, places=GRID).value for y in noise]
    assert np.mean(found) == pytest.approx(400, rel=0.08)
    assert variance_of_total(noise[0] + GRID[:, 0] / 4).value > 1000


def test_neighbours_reach_across_widely_spaced_transects():
    first, second = neighbours(GRID * [10, 1])
    assert np.mean(GRID[first, 0] != GRID[second, 0]) > 0.6


@pytest.mark.parametrize("places", [GRID[:2], GRID[:3], GRID[:20], np.zeros((6, 2)), GRID[np.arange(90) // 2]])
def test_every_place_has_a_neighbour_even_in_a_line_or_at_one_spot(places):
    first, second = neighbours(places)
    assert set(first) == set(second) == set(range(len(places)))
    assert (first != second).all()
