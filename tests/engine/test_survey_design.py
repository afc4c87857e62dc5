import numpy as np
import pytest
from scipy import stats

from depm_engine import InvalidInputError, Run, assess
from depm_engine.methods.depm.options import DepmOptions
from depm_engine.methods.survey_design.options import Analysis
from depm_engine.methods.survey_design.performance import figures, performance
from depm_engine.methods.survey_design.trial import as_data, assess_biomass, depm_options
from depm_engine.results import Estimate
from depm_engine.simulation import Sampling, World, simulate

QUICK = {"surveys": 20, "bootstrap": {"replicates": 100}, "sampling": {"fish_per_haul": 20}}


def design(run=None, **options):
    return assess("survey_design", {}, QUICK | {"stations": [30], "hauls": [5]} | options, run=run)


def codes(result):
    return {notice.code for notice in result.warnings}


@pytest.mark.parametrize(
    "analysis", [Analysis(), Analysis(profile="ward2022"), Analysis(model="back_corrected", given_z_cv=0.2)]
)
def test_a_trial_gives_the_biomass_that_depm_gives(analysis):
    rng = np.random.default_rng(1)
    rows, options = simulate(World(), Sampling(), 80, 8, rng), depm_options(World(), analysis, 200, rng)
    assert assess_biomass(as_data(rows), DepmOptions(**options)).biomass == assess("depm", rows, options).biomass


def test_performance_recovers_the_figures_of_a_known_distribution():
    truth = stats.lognorm(0.3, scale=100)
    values = truth.ppf((np.arange(2000) + 0.5) / 2000)
    found = performance(np.array([values, values / 1.5, values * 1.5]), 100, np.random.default_rng(1))
    expected = truth.mean() - 100, 100 * truth.std() / truth.mean(), 100 * (truth.cdf(150) - truth.cdf(100 / 1.5))
    assert (found.bias.value, found.cv.value, found.coverage.value) == pytest.approx(expected, abs=0.1)
    assert (found.median_error.value, found.interval_width.value) == pytest.approx((0, 150 - 100 / 1.5), abs=0.01)
    assert found.bias.se == pytest.approx(truth.std() / np.sqrt(2000), rel=0.1)
    limits = stats.binomtest(round(20 * found.coverage.value), 2000).proportion_ci()
    assert (found.coverage.low, found.coverage.high) == pytest.approx(100 * np.array(limits))


def test_a_survey_with_no_interval_is_a_miss_and_one_open_above_is_not():
    estimates = [None, Estimate(value=0, unit="t"), Estimate(value=20, low=5, unit="t")]
    found = performance(
        figures([*estimates, Estimate(value=10, low=8, high=12, unit="t")]), 10, np.random.default_rng(1)
    )
    assert (found.coverage.value, found.failed_surveys, found.bias.value) == (50, 1, 0)
    assert found.interval_width is None


def test_more_stations_and_more_hauls_each_narrow_the_interval():
    shares = []
    # Each is judged where the other is plentiful: with few hauls, 20 surveys are too few to show what stations add.
    result = design(Run(progress=shares.append), stations=[360, 30], hauls=[5, 60])
    width = {(each.stations, each.hauls): each.interval_width.value for each in result.designs}
    assert list(width) == [(30, 5), (30, 60), (360, 5), (360, 60)]
    assert 1.25 * width[360, 60] < min(width[360, 5], width[30, 60])
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert {"few_surveys", "default_patchiness"} <= codes(result)
    first = np.array(result.tables["surveys"]["biomass_t"][:20])
    assert result.designs[0].bias.value == pytest.approx(100 * (first.mean() / 200_000 - 1))


def test_a_seed_gives_one_result_whatever_the_threads_and_the_other_designs():
    alone = design(Run(threads=1)).designs[0]
    assert design(Run(threads=2), stations=[10, 30]).designs[1] == alone
    assert design(bootstrap={"replicates": 100, "seed": 2}).designs[0] != alone


def test_a_survey_too_small_to_assess_is_counted_and_explained():
    result = design(stations=[10], hauls=[2], world={"biomass_t": 500}, sampling={"fish_per_haul": 4})
    assert result.designs[0].failed_surveys == result.tables["surveys"]["biomass_t"].count(None) > 0
    assert {"failed_surveys", "low_coverage"} <= codes(result)


@pytest.mark.parametrize(
    ("options", "pointer", "words"),
    [
        ({"stations": [2000], "surveys": 2000}, "/options/surveys", "4,000,000 stations"),
        ({"stations": [10, 11, 12], "surveys": 10_000}, "/options/surveys", "30,000 surveys"),
        ({"stations": [30, 5]}, "/options/stations/1", "10"),
        ({"world": {"biomass_t": 1e9, "region": {"width_km": 1}}}, "/options/world/biomass_t", "eggs per m²"),
        ({"world": {"adults": {"spawning_fraction": 0.7}}}, "/options/world/adults", "lower follicle_days"),
        ({"world": {"adults": {"sex_ratio": 0.95}}}, "/options/world/adults", "haul_sex_ratio_cv below 0.229"),
        ({"analysis": {"model": "back_corrected"}}, "/options/analysis", "set given_z_cv"),
    ],
)
def test_what_cannot_be_simulated_is_refused(options, pointer, words):
    with pytest.raises(InvalidInputError, match=words) as caught:
        design(**options)
    assert caught.value.faults[0].pointer == pointer
