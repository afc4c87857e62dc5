"""Published figures, and figures from R 4.2 (glmmTMB, survey, sf) on the simulated sardine survey."""

from pathlib import Path

import numpy as np
import pytest

from depm_engine import assess
from tests.engine.depm.sardine import read, sardine
from tests.support import ROOT

WARD_2022 = {
    "p0": {"value": 81.5, "low": 47.5, "high": 131.4},
    "spawning_area": {"value": 41017},
    "sex_ratio": {"value": 0.55, "low": 0.52, "high": 0.58},
    "spawning_fraction": {"value": 0.11, "low": 0.10, "high": 0.12},
    "relative_fecundity": {"value": 305.41, "low": 303.8, "high": 306.3},
}
SNAPPER = {  # the South Australian example of the R package DEPM
    "p0": {"value": 2.033312, "se": 0.39057148},
    "spawning_area": {"value": 2822.201039},
    "sex_ratio": {"value": 0.4478643, "se": 0.09757133},
    "spawning_fraction": {"value": 0.722488, "se": 0.05456875},
    "female_weight": {"value": 1166.5, "se": 176.4353},
    "batch_fecundity": {"value": 80851.33, "se": 15242.76},
}


@pytest.fixture(scope="module")
def default():
    return sardine(models=["nb2", "quasi_poisson"], bootstrap={"replicates": 10_000})


@pytest.fixture(scope="module")
def ward():
    return sardine(profile="ward2022", bootstrap={"replicates": 4000})


@pytest.mark.parametrize(("given", "value", "se"), [(WARD_2022, 180918.46, 48510.572), (SNAPPER, 255.86593, 98.594549)])
def test_published_parameters_give_their_biomass(given, value, se):
    biomass = assess("depm", {}, {"given": given, "interval": "sum_of_cv2"}).biomass
    assert biomass.value == pytest.approx(value, rel=1e-6)
    assert biomass.se == pytest.approx(se, rel=1e-3)
    assert (biomass.low, biomass.high) == pytest.approx((value - 1.96 * se, value + 1.96 * se), rel=1e-3)


def test_the_default_profile(default):
    assert default.spawning_area.value == pytest.approx(41226.474, rel=2e-3)
    assert (default.p0.value, default.z.value) == pytest.approx((82.731339, 0.5771376), rel=1e-3)
    poisson = default.models["quasi_poisson"]
    assert (poisson.p0.value, poisson.z.value) == pytest.approx((83.460133, 0.57763826), rel=1e-3)
    biomass = default.biomass
    assert biomass.value == pytest.approx(249519.53, rel=5e-3)
    assert (biomass.se, biomass.low, biomass.high) == pytest.approx((53321, 162223, 369346), rel=0.1)


def test_wards_profile_takes_the_lower_model(ward):
    logs = ward.models["log_linear"]
    assert (logs.p0.value, logs.z.value) == pytest.approx((75.772882, 0.48441), rel=1e-4)
    assert ward.base_model == "nb1"
    assert (ward.p0.value, ward.z.value) == pytest.approx((55.033908, 0.25905266), rel=1e-3)
    assert ward.p0.se == pytest.approx(7.6075605, rel=0.1)
    assert ward.biomass.value == pytest.approx(165983.47, rel=0.012)
    assert ward.spawning_area.se is None
    factors = (ward.p0, ward.sex_ratio, ward.spawning_fraction, ward.relative_fecundity)
    assert ward.biomass.cv**2 == pytest.approx(sum(factor.cv**2 for factor in factors))


def test_adult_parameters_have_the_ratio_estimators_errors(default):
    # survey::svymean and svyratio, on svydesign(~haul)
    assert (default.female_weight.value, default.female_weight.se) == pytest.approx((59.135414, 1.170233633), rel=1e-6)
    assert (default.sex_ratio.value, default.sex_ratio.se) == pytest.approx((0.44756803824, 0.02407142949), rel=1e-6)
    fraction = default.spawning_fraction
    assert (fraction.value, fraction.se) == pytest.approx((0.09508432, 0.0074056727), rel=1e-6)
    line = default.diagnostics.fecundity_line
    assert (line.intercept, line.slope, line.females) == pytest.approx((-4619.033654, 420.316743, 54))
    assert default.relative_fecundity.value == pytest.approx(321.19867, rel=1e-6)


@pytest.mark.parametrize(
    ("profile", "path"),
    [
        ("default", Path(__file__).with_name("sardine-default.cohorts.csv")),
        ("ward", ROOT / "benchmarks/sardine-ward.cohorts.csv"),
    ],
)
def test_cohorts_agree_row_by_row(profile, path, request):
    found, expected = request.getfixturevalue(profile).tables["cohorts"], read(path)
    assert list(zip(found["station"], found["night"], strict=True)) == [
        (row["station"], int(row["night"])) for row in expected
    ]
    for column in ("age_days", "count", "density_m2"):
        np.testing.assert_allclose(found[column], [float(row[column]) for row in expected], rtol=1e-9)
