import numpy as np
import pytest
from scipy import stats

from depm_engine.stats.intervals import failed_replicates, lognormal_estimate, normal_estimate, percentile_estimate


def test_normal_limits_match_scipy_and_stay_in_bounds():
    found = normal_estimate(10, 2, "t")
    assert (found.low, found.high, found.cv) == pytest.approx((*stats.norm(10, 2).interval(0.95), 0.2), rel=1e-4)
    share = normal_estimate(0.5, 0.4, "", bounds=(0, 1))
    assert (share.low, share.high) == (0, 1)


def test_lognormal_limits_are_those_of_a_lognormal_with_that_cv():
    truth = stats.lognorm(0.6, scale=50)
    found = lognormal_estimate(50, 50 * truth.std() / truth.mean(), "t")
    assert (found.low, found.high) == pytest.approx(truth.interval(0.95), rel=1e-4)


@pytest.mark.parametrize("make", [normal_estimate, lognormal_estimate])
@pytest.mark.parametrize("se", [None, np.nan, np.inf])
def test_an_unknown_error_gives_no_limits(make, se):
    assert make(3, se, "t").model_dump(exclude_none=True) == {"value": 3, "unit": "t"}


def test_percentiles_leave_out_failures_until_they_pass_a_tenth():
    truth = stats.gamma(5)
    draws = truth.ppf((np.arange(9000) + 0.5) / 9000)
    found = percentile_estimate(5, np.r_[draws, np.full(999, np.nan), np.inf], "t")
    assert (found.low, found.high, found.se) == pytest.approx((*truth.interval(0.95), truth.std()), rel=2e-3)
    assert percentile_estimate(5, np.r_[draws, np.full(1001, np.nan)], "t").low is None


def test_the_warning_says_what_failures_did_to_the_limits():
    assert failed_replicates(0, 1000, "z", "Give z.") == []
    assert "may be too narrow" in failed_replicates(100, 1000, "z", "Give z.")[0].message
    assert "no limits" in failed_replicates(101, 1000, "z", "Give z.")[0].message
