"""The intervals `jackknife` and `local`, and the warning that points to them."""

import numpy as np
import pytest

from depm_engine import Run
from depm_engine.methods.depm import inputs
from tests.engine.depm.sardine import ADULTS, NO_EGGS, STAGES, STATIONS, adults_only, changed, codes, refusal, sardine

SOME = changed(STATIONS[::8], area_km2=100)
QUICK = {"area": {"clip_land": False}, "bootstrap": {"replicates": 100}}


def jackknife_variance(values):
    return (len(values) - 1) * np.var(values)


def log_variance(estimate):
    return np.log1p(estimate.cv**2)


def scaled(rows, factor):
    return [row | {stage: factor(row) * float(row[stage]) for stage in STAGES} for row in rows]


def test_the_variance_is_that_of_assessments_without_each_station():
    whole = sardine(SOME, None, interval="jackknife", **QUICK)
    without = [sardine(SOME[:out] + SOME[out + 1 :], None, **QUICK) for out in range(len(SOME))]
    production = np.log([each.total_egg_production.value for each in without])
    assert log_variance(whole.total_egg_production) == pytest.approx(jackknife_variance(production), rel=1e-5)
    assert whole.z.se**2 == pytest.approx(jackknife_variance([each.z.value for each in without]), rel=1e-5)
    assert whole.p0.low * whole.p0.high == pytest.approx(whole.p0.value**2)


def test_and_without_each_haul():
    hauls = sorted({fish["haul"] for fish in ADULTS})[:6]
    rows = [fish for fish in ADULTS if fish["haul"] in hauls]
    without = [adults_only([fish for fish in rows if fish["haul"] != haul]).biomass.value for haul in hauls]
    found = adults_only(rows, interval="jackknife").biomass
    assert log_variance(found) == pytest.approx(jackknife_variance(np.log(without)), rel=1e-6)


def test_in_a_large_survey_it_agrees_with_the_bootstrap():
    ours, theirs = (sardine(interval=each, bootstrap={}).biomass for each in ("jackknife", "bootstrap"))
    assert (ours.value, ours.se) == (theirs.value, pytest.approx(theirs.se, rel=0.1))


def test_given_errors_are_added_to_first_order():
    def biomass(z, z_se=0, sex_ratio_cv=0):
        given = {"z": {"value": z, "se": z_se}, "sex_ratio": {"value": 0.5, "cv": sex_ratio_cv}}
        return sardine(SOME, given=given, interval="jackknife", **QUICK).biomass

    by_z = np.log(biomass(0.51).value / biomass(0.49).value) / 0.02
    added = log_variance(biomass(0.5, 0.2, 0.1)) - log_variance(biomass(0.5))
    assert added == pytest.approx(np.log1p((0.2 * by_z) ** 2 + 0.1**2), rel=1e-3)


def test_neither_seed_nor_threads_change_it():
    first = sardine(interval="local", run=Run(threads=1))
    assert first == sardine(interval="local", run=Run(threads=3), bootstrap={"seed": 9})
    assert first.diagnostics.replicates == len(STATIONS) + 30
    assert "draws" not in first.tables


def test_local_differences_credit_a_grid_for_the_edge_of_the_spawning_ground():
    rows = [row | NO_EGGS if float(row["latitude"]) > -38 else row | {"stage_6": 3} for row in STATIONS]
    local, plain = (sardine(rows, None, interval=each).spawning_area for each in ("local", "jackknife"))
    assert local.se < 0.3 * plain.se


def test_an_estimate_that_hangs_on_one_haul_has_no_limits_and_says_so():
    rows = [fish if fish["haul"] == "H01" else fish | {"pof_day": "none", "hydrated": False} for fish in ADULTS]
    result = adults_only(rows, interval="jackknife")
    assert (result.biomass.low, result.diagnostics.failed_replicates) == (None, 1)
    assert any("Leaving out" in notice.message for notice in result.warnings)


def test_what_it_cannot_do_is_refused(monkeypatch):
    assert "not transects" in refusal(sardine, interval="local", bootstrap={"unit": "transect"}).detail
    monkeypatch.setattr(inputs, "MAX_LEFT_OUT", 200)
    assert "use bootstrap" in refusal(sardine, interval="jackknife").detail


def test_a_few_rich_stations_are_warned_of():
    assert "patchy_eggs" not in codes(sardine())
    rows = scaled(STATIONS, lambda row: 100 if row["transect"] == "T01" else 1)
    result = sardine(rows, weights="equal")
    cohorts = result.tables["cohorts"]
    caught = np.bincount(np.unique(cohorts["station"], return_inverse=True)[1], cohorts["density_m2"])
    assert result.diagnostics.effective_stations == pytest.approx(caught.sum() ** 2 / (caught**2).sum())
    for assessed, advised in ((result, True), (sardine(rows, interval="jackknife"), False)):
        (message,) = (notice.message for notice in assessed.warnings if notice.code == "patchy_eggs")
        assert ("jackknife" in message) == advised


def test_uneven_stations_are_warned_of_but_not_strata_with_grids_of_their_own():
    rows = [row | {"area_km2": 100 + 150 * (i % 2), "stratum": "ab"[i % 2]} for i, row in enumerate(STATIONS)]
    assert "uneven_stations" in codes(sardine(rows, None, **QUICK))
    assert "uneven_stations" not in codes(sardine(rows, None, interval="jackknife", **QUICK))
    assert "uneven_stations" not in codes(sardine(rows, None, strata={}, **QUICK))
