import numpy as np
import pytest

from depm_engine import Run, assess
from depm_engine.methods.depm.options import DepmOptions
from tests.engine.depm.sardine import ADULTS, OPTIONS, STATIONS, adults_only, changed, codes, refusal, sardine

MANY = {"replicates": 4000}


def test_one_seed_gives_one_result_whatever_the_threads():
    def run(threads, seed):
        return sardine(run=Run(threads=threads), models=["nb2", "nb1"], bootstrap={"replicates": 1700, "seed": seed})

    assert run(1, 5) == run(3, 5) != run(3, 6)


def test_progress_rises_to_one_and_can_cancel():
    seen = []
    sardine(run=Run(progress=seen.append), bootstrap={"replicates": 1500})
    assert seen == sorted(seen)
    assert (len(seen) > 1, seen[-1]) == (True, 1)
    with pytest.raises(ZeroDivisionError):
        sardine(run=Run(progress=lambda share: share / 0))


@pytest.mark.parametrize("profile", ["default", "ward2022"])
def test_resolved_options_mean_the_same_when_read_again(profile):
    options = DepmOptions.model_validate(OPTIONS | {"profile": profile})
    assert DepmOptions.model_validate(options.model_dump(mode="json")) == options


def test_each_setting_of_a_profile_can_be_overridden():
    options = DepmOptions.model_validate(OPTIONS | {"profile": "ward2022", "adults": {"min_weight_g": 0}})
    assert (options.adults.min_weight_g, options.adults.fecundity) == (0, "measured_or_drawn")


def test_the_delta_method_agrees_with_the_bootstrap():
    delta, resampled = sardine(interval="delta", bootstrap=MANY), sardine(bootstrap=MANY)
    for name in ("se", "low", "high"):
        assert getattr(delta.biomass, name) == pytest.approx(getattr(resampled.biomass, name), rel=0.06)


def test_the_delta_method_counts_covariances_between_hauls():
    # Hauls rich in females have few spawners, so that R × S varies far less than either.
    rows = [
        {"haul": haul, "sex": "F" if index < females else "M", "mature": True, "weight_g": 50}
        | {"pof_day": 1 if index < 10 + haul % 2 else "none"}
        for haul, females in enumerate([20, 80, 30, 70, 25, 75, 35, 65] * 3)
        for index in range(100)
    ]
    options = {"given": {"relative_fecundity": {"value": 300, "se": 0}}, "adults": {"spawning_days": [1]}}
    delta, summed = (adults_only(rows, interval=interval, **options) for interval in ("delta", "sum_of_cv2"))
    spawners = np.array([10, 11] * 12)
    assert delta.biomass.cv == pytest.approx(spawners.std(ddof=1) / np.sqrt(24) / spawners.mean(), rel=1e-5)
    assert summed.biomass.cv > 10 * delta.biomass.cv
    assert delta.diagnostics.adult_correlations[0].correlation < -0.99


def test_the_area_varies_as_a_binomial_share():
    result = sardine(changed(STATIONS, area_km2=100), None, area={}, bootstrap=MANY)
    share = 131 / 203
    assert result.spawning_area.se == pytest.approx(20_300 * np.sqrt(share * (1 - share) / 203), rel=0.05)
    assert result.survey_area.se is None


def test_transects_are_redrawn_whole():
    copies = [
        row | {"station": f"{row['station']}{copy}", "transect": row["station"]} for row in STATIONS for copy in "abcd"
    ]
    by_station = sardine(STATIONS, None, bootstrap=MANY)
    assert sardine(copies, None, bootstrap=MANY | {"unit": "transect"}).p0.se == pytest.approx(
        by_station.p0.se, rel=1e-4
    )
    assert sardine(copies, None, bootstrap={"replicates": 500}).p0.se < 0.7 * by_station.p0.se
    assert refusal(sardine, changed(STATIONS, transect=None), bootstrap={"unit": "transect"}).column == "transect"


@pytest.mark.parametrize("interval", ["bootstrap", "jackknife", "local", "delta", "sum_of_cv2"])
def test_doubt_about_a_given_z_reaches_the_biomass(interval):
    exact, doubted = (sardine(given={"z": {"value": 0.5, "se": se}}, interval=interval) for se in (0, 0.3))
    assert doubted.biomass.value == exact.biomass.value
    assert doubted.biomass.se > 1.5 * exact.biomass.se


def test_exact_givens_give_no_interval_and_say_so():
    names = ("p0", "spawning_area", "sex_ratio", "spawning_fraction", "relative_fecundity")
    result = assess("depm", {}, {"given": {name: {"value": 0.5} for name in names}})
    assert (result.biomass.value, result.biomass.low, result.variance_shares) == (pytest.approx(2), None, {})
    assert codes(result) == {"given_without_error"}


def test_replicates_with_no_spawner_are_counted_and_leave_no_upper_limit():
    rows = [row if row["haul"] <= "H03" else row | {"pof_day": "none", "hydrated": False} for row in ADULTS]
    result = adults_only(rows, bootstrap=MANY)
    assert result.diagnostics.failed_replicates / 4000 == pytest.approx(0.9**30, abs=0.01)
    assert result.biomass.low > 0
    assert result.biomass.high is None
    assert "failed_replicates" in codes(result)


def test_variance_shares_and_sensitivity():
    result = sardine(sensitivity={"spawning_fraction": {"low": 0.04, "high": 0.18}})
    shares = result.variance_shares
    assert sum(shares.values()) == pytest.approx(1)
    assert shares["p0"] / shares["sex_ratio"] == pytest.approx((result.p0.cv / result.sex_ratio.cv) ** 2)
    ends = {each.parameter: each for each in result.sensitivity}
    assert (ends["p0"].low, ends["p0"].high) == (result.p0.low, result.p0.high)
    for name, end in ends.items():
        assert end.biomass_at_low_t == pytest.approx(sardine(given={name: {"value": end.low}}).biomass.value)
    assert ends["spawning_fraction"].low == 0.04


def test_the_stored_draws_give_the_limits():
    result = sardine()
    for name, draws in result.tables["draws"].items():
        estimate = getattr(result, name)
        assert np.quantile(draws, [0.025, 0.975]) == pytest.approx([estimate.low, estimate.high], rel=1e-5)
