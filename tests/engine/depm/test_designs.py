"""Strata and pooled years, each checked against plain assessments of their parts."""

import numpy as np
import pytest
import statsmodels.api as sm

from tests.engine.depm.sardine import ADULTS, NO_EGGS, STAGES, STATIONS, changed, codes, refusal, sardine

TOWS = [row | {"stratum": "north" if float(row["latitude"]) > -38.5 else "south", "area_km2": 300} for row in STATIONS]
FISH = [row | {"stratum": "north" if row["haul"] > "H15" else "south"} for row in ADULTS]
PLAIN = {"area": {}, "bootstrap": {"replicates": 200}}


def of(rows, stratum):
    return [row for row in rows if row["stratum"] == stratum]


def equation(found):
    adults = found.sex_ratio.value * found.spawning_fraction.value * found.relative_fecundity.value
    return found.p0.value * found.spawning_area.value / adults


@pytest.mark.parametrize("interval", ["bootstrap", "delta"])
def test_separate_strata_are_separate_assessments_added_up(interval):
    given = {"relative_fecundity": {"value": 320, "se": 0}}
    options = {"area": {}, "given": given, "interval": interval, "bootstrap": {"replicates": 3000}}
    result = sardine(TOWS, FISH, strata={"z": "separate"}, **options)
    parts = [sardine(of(TOWS, name), of(FISH, name), **options) for name in ("north", "south")]
    for stratum, alone in zip(result.strata, parts, strict=True):
        for name in ("biomass", "p0", "z", "spawning_area", "sex_ratio", "spawning_fraction", "female_weight"):
            assert getattr(stratum, name).value == pytest.approx(getattr(alone, name).value, rel=1e-6)
            assert getattr(stratum, name).se == pytest.approx(getattr(alone, name).se, rel=0.1)
    assert result.biomass.value == pytest.approx(sum(part.biomass.value for part in parts), rel=1e-6)
    assert result.biomass.se == pytest.approx(np.hypot(*(part.biomass.se for part in parts)), rel=0.1)


def test_a_shared_z_is_one_slope_with_an_intercept_for_each_stratum():
    result = sardine(TOWS, FISH, strata={}, models=["quasi_poisson"], response="densities", **PLAIN)
    rows = {name: np.array(values) for name, values in result.tables["cohorts"].items()}
    design = np.column_stack([rows["stratum"] == "north", rows["stratum"] == "south", -rows["age_days"]])
    north, south, z = sm.GLM(rows["density_m2"], design, sm.families.Poisson()).fit().params
    assert [stratum.p0.value for stratum in result.strata] == pytest.approx(np.exp([north, south]), rel=1e-6)
    assert [result.z.value, *(stratum.z.value for stratum in result.strata)] == pytest.approx([z] * 3, rel=1e-6)


@pytest.mark.parametrize("interval", ["bootstrap", "jackknife", "local", "delta", "sum_of_cv2"])
@pytest.mark.parametrize("strata", [{}, {"z": "separate"}, {"adults": "shared"}])
def test_the_equation_holds_for_the_total_and_each_stratum(strata, interval):
    result = sardine(TOWS, FISH, strata=strata, interval=interval, **PLAIN)
    for found in (result, *result.strata):
        assert found.biomass.value == pytest.approx(equation(found))
        assert found.batch_fecundity.value == pytest.approx(found.relative_fecundity.value * found.female_weight.value)
        assert found.biomass.low < found.biomass.value < found.biomass.high


@pytest.mark.parametrize("z", ["shared", "separate"])
def test_a_stratum_with_no_eggs_needs_no_fish_but_one_with_eggs_does(z):
    tows = [*of(TOWS, "north"), *changed(of(TOWS, "south"), **NO_EGGS)]
    result = sardine(tows, of(FISH, "north"), strata={"z": z}, **PLAIN)
    assert result.biomass.value == pytest.approx(sardine(of(TOWS, "north"), of(FISH, "north"), **PLAIN).biomass.value)
    assert (result.strata[1].biomass.value, result.diagnostics.failed_replicates) == (0, 0)
    assert result.biomass.high is not None
    lacking = sardine(TOWS, of(FISH, "north"), strata={"z": z}, **PLAIN)
    assert lacking.biomass is None
    assert "in stratum south" in lacking.warnings[0].message


def test_strata_must_be_known_and_hauls_lie_in_one():
    assert refusal(sardine, STATIONS, FISH, strata={}).column == "stratum"
    assert "did you mean 'north'" in refusal(sardine, TOWS, changed(FISH, 0, stratum="North"), strata={}).detail
    assert "two strata" in refusal(sardine, TOWS, changed(FISH, 1, stratum="north"), strata={}).detail


def test_pooled_years_give_the_rates_and_this_year_gives_the_area():
    this_year, other_year = of(TOWS, "north"), of(TOWS, "south")
    pooled = {"pooled_stations": [other_year], "pooled_adults": [of(FISH, "south")]}
    result = sardine(this_year, of(FISH, "north"), pooled=pooled, **PLAIN)
    together, alone = sardine(TOWS, FISH, **PLAIN), sardine(this_year, None, **PLAIN)
    for name in ("p0", "z", "sex_ratio", "spawning_fraction", "relative_fecundity"):
        assert getattr(result, name).value == pytest.approx(getattr(together, name).value, rel=1e-6)
    assert result.spawning_area.value == alone.spawning_area.value
    assert result.p0.cv < alone.p0.cv
    assert "pooled" in codes(result)


def test_a_survey_of_presence_alone_takes_its_rates_from_other_years():
    presence = [
        {key: row[key] for key in ("station", "latitude", "longitude")}
        | {"unstaged": sum(float(row[stage]) for stage in STAGES)}
        for row in STATIONS
    ]
    result = sardine(presence, None, pooled={"pooled_stations": [STATIONS], "pooled_adults": [ADULTS]}, weights="equal")
    assert result.biomass.value == pytest.approx(sardine(weights="equal").biomass.value)
    assert result.biomass.high is not None


def test_hauls_of_one_name_in_two_years_are_two_hauls():
    result = sardine(pooled={"pooled_adults": [changed(ADULTS, length_cm=17)]})
    assert result.diagnostics.hauls == 60


def test_a_year_cannot_be_pooled_with_itself():
    assert refusal(sardine, pooled={"pooled_stations": [STATIONS[::-1]]}).pointer == "/data/pooled_stations/0"
    every_year = [*changed(ADULTS, haul="older"), *ADULTS]
    assert refusal(sardine, pooled={"pooled_adults": [every_year]}).pointer == "/data/pooled_adults/0"


def test_tables_of_one_haul_each_are_redrawn_together():
    first, *others = ([row for row in ADULTS if row["haul"] == f"H{haul:02}"] for haul in range(1, 31))
    assert sardine(fish=first, pooled={"pooled_adults": others}).biomass == sardine().biomass


def test_a_pooled_table_of_females_alone_leaves_the_sex_ratio_as_it_is():
    females = [row | {"length_cm": 17} for row in ADULTS if row["sex"] == "F"]
    result = sardine(pooled={"pooled_adults": [females]})
    assert result.sex_ratio.value == pytest.approx(sardine().sex_ratio.value)
    assert "one_sex" in codes(result)


def test_a_stratum_of_females_alone_is_warned_of():
    fish = [row for row in FISH if row["sex"] == "F" or row["stratum"] == "north"]
    assert "lopsided_sex_ratio" in codes(sardine(TOWS, fish, strata={}, **PLAIN))
