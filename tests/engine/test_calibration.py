"""A small seeded calibration. benchmarks/calibration.py is the full one.

Each bound is a target widened by three standard errors of so few surveys, so that it catches a broken interval or a
gross bias and does not depend on the seed.
"""

import pytest

from depm_engine import assess

SURVEYS = 120
SMALL = {"stations": [150], "hauls": [20], "sampling": {"fish_per_haul": 20}, "bootstrap": {"replicates": 300}}


def calibrate(surveys=SURVEYS, **options):
    return assess("survey_design", {}, SMALL | {"surveys": surveys} | options).designs[0]


def test_the_default_profile_is_nearly_unbiased_and_its_intervals_are_as_wide_as_its_errors():
    found = calibrate()
    assert found.failed_surveys == 0
    assert abs(found.bias.value) < 5 + 3 * found.bias.se
    assert found.coverage.value > 93 - 300 * (0.93 * 0.07 / SURVEYS) ** 0.5
    assert found.interval_width.value / 3.92 == pytest.approx(found.cv.value, abs=3 * found.cv.se)


@pytest.mark.parametrize("peak_hour", [2, None], ids=["cohorts", "stages"])
def test_with_little_noise_the_whole_chain_recovers_the_biomass(peak_hour):
    spawning = {"occupied_share": 0.8, "patch_cv": 0.2, "night_cv": 0.1, "stock_night_cv": 0, "peak_hour": peak_hour}
    adults = {"spawning_fraction": 0.3, "haul_spawning_fraction_cv": 0.02, "haul_sex_ratio_cv": 0.02}
    found = calibrate(20, world={"spawning": spawning, "adults": adults}, analysis={"interval": "jackknife"})
    assert found.bias.se < 2
    assert abs(found.bias.value) < 5


def test_it_tells_a_biased_recipe_from_the_default():
    found = calibrate(20, analysis={"profile": "ward2022"})
    assert found.bias.high < -5
    assert found.coverage.high < 93
