"""Ageing and the mortality models, through the whole method."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import curve_fit

from depm_engine import AssessmentFailedError, assess
from tests.engine.depm.sardine import NO_EGGS, STAGES, STATIONS, changed, codes, refusal, sardine

FOUR_DAYS = {"form": "table", "gives": "end_age", "rows": [{"hours": [24, 48, 72, 96]}]}
BY_STAGES = {"development": FOUR_DAYS, "ageing": {"kind": "stages"}, "bootstrap": {"replicates": 100}}


def tows(counts, **cells):
    """Tows that each sample one m² and stand for ten km²."""
    common = {"longitude": -30, "depth_m": 50, "volume_m3": 50, "area_km2": 10} | cells
    return [
        {"station": f"s{index}", "latitude": 40 + index / 10, **common}
        | {f"stage_{stage}": count for stage, count in enumerate(line, start=1)}
        for index, line in enumerate(counts)
    ]


def by_stages(counts, **options):
    return assess("depm", {"stations": tows(counts)}, BY_STAGES | options)


def arrays(result):
    return {name: np.array(values) for name, values in result.tables["cohorts"].items()}


@pytest.mark.parametrize("z", [None, 0.4])
def test_each_model_agrees_with_an_independent_fit(z):
    models = ["quasi_poisson", "log_linear", "nls", "nb2", "nb1"]
    result = sardine(models=models, weights="equal", given={} if z is None else {"z": {"value": z}})
    rows = arrays(result)
    age, rate, count = rows["age_days"], rows["density_m2"], rows["count"].round()
    effort = {row["station"]: float(row["volume_m3"]) / float(row["depth_m"]) for row in STATIONS}
    design = sm.add_constant(-age) if z is None else np.ones((len(age), 1))
    decay = -(z or 0) * age
    offset = np.log([effort[station] for station in rows["station"]]) + decay

    poisson = sm.GLM(count, design, sm.families.Poisson(), offset=offset).fit()
    logs = sm.OLS(np.log1p(rate) - decay, design).fit()
    squares = curve_fit(lambda x, *b: np.exp(design @ b + decay), age, rate, poisson.params, xtol=1e-12, ftol=1e-12)[0]
    expected = {"quasi_poisson": poisson.params, "log_linear": logs.params, "nls": squares}
    for name in ("nb1", "nb2"):
        model = sm.NegativeBinomial(count, design, loglike_method=name, offset=offset)
        *expected[name], dispersion = model.fit([*poisson.params, 3.0], gtol=1e-8, maxiter=500, disp=0).params
        assert result.models[name].dispersion == pytest.approx(dispersion, rel=1e-4)
    for name, (level, *slope) in expected.items():
        p0 = np.exp(level + logs.scale / 2) - 1 if name == "log_linear" else np.exp(level)
        assert result.models[name].p0.value == pytest.approx(p0, rel=1e-5), name
        assert result.models[name].z.value == pytest.approx(slope[0] if z is None else z, rel=1e-4), name


def test_back_correction_is_a_weighted_mean_over_stations():
    rows = tows([[8, 4, 0, 0], [0, 0, 0, 0], [2, 0, 0, 1]])
    rows[2]["area_km2"] = 30
    options = BY_STAGES | {"models": ["back_corrected"], "given": {"z": {"value": 0.5}}}
    result = assess("depm", {"stations": rows}, options)
    first, third = (8 * np.exp(0.25) + 4 * np.exp(0.75)) / 4, (2 * np.exp(0.25) + np.exp(1.75)) / 4
    assert result.p0.value == pytest.approx((10 * first + 30 * third) / 40)
    assert (result.spawning_area.value, result.survey_area.value) == (40, 50)
    assert result.total_egg_production.value == pytest.approx(result.p0.value * 40e6)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(p0=st.floats(5, 5000), z=st.floats(0.05, 1.2), model=st.sampled_from(["nb2", "nb1", "quasi_poisson", "nls"]))
def test_an_exact_decay_is_recovered(p0, z, model):
    result = by_stages([p0 * np.exp(-z * np.array([0.5, 1.5, 2.5, 3.5]))] * 5, models=[model])
    assert (result.p0.value, result.z.value) == pytest.approx((p0, z), rel=1e-5)


@settings(max_examples=5, deadline=None, derandomize=True)
@given(minutes=st.integers(-12 * 60, 14 * 60))
def test_one_instant_gives_one_result_however_it_is_written(minutes):
    zone = timezone(timedelta(minutes=minutes))
    moved = [row | {"time": datetime.fromisoformat(row["time"]).astimezone(zone).isoformat()} for row in STATIONS]
    assert sardine(moved, None) == sardine(STATIONS, None)


def test_the_peak_is_in_solar_time_unless_an_offset_is_given():
    # 30° W is two hours behind Greenwich, so 10:00 UTC is 08:00 solar: six hours after a peak at 02:00.
    rows = tows([[9, 5, 2, 1]] * 3, time=datetime(2020, 5, 1, 10, tzinfo=UTC).isoformat())
    for offset, first_h in (({}, 6), ({"utc_offset_hours": 0}, 8)):
        ageing = {"kind": "cohorts", "peak_hour": 2, **offset}
        found = arrays(assess("depm", {"stations": rows}, BY_STAGES | {"ageing": ageing}))
        assert found["age_days"][:4] * 24 == pytest.approx(first_h + 24 * np.arange(4))
        assert found["density_m2"][:4].tolist() == [9, 5, 2, 1]


def test_a_blank_count_removes_its_row_and_is_no_zero():
    result = by_stages([[8, None, 2, 1], [8, 4, 2, 0]])
    assert result.tables["cohorts"]["stage"] == [1, 3, 4, 1, 2, 3, 4]
    assert "blank_counts" in codes(result)
    whole, gapped = sardine(STATIONS, None), sardine(changed(STATIONS, 0, stage_5=None), None)
    assert gapped.diagnostics.fitted_rows == whole.diagnostics.fitted_rows - 1


def test_stages_beyond_the_model_count_for_area_only_if_the_fitted_ones_are_listed():
    counts = [[8, 4, 2, 1, 0], [0, 0, 0, 0, 3]]
    fault = refusal(by_stages, counts)
    assert (fault.table, fault.row, fault.column) == ("stations", 2, "stage_5")
    assert by_stages(counts, ageing={"kind": "stages", "stages": [1, 2, 3, 4]}).spawning_area.value == 20


@pytest.mark.parametrize(
    ("counts", "stages", "code"),
    [([[5, 0, 0, 0]] * 3, "all", "unbounded_mortality"), ([[5, 0, 0, 0]] * 3, [2, 3], "no_eggs_to_fit")],
)
def test_a_failed_fit_is_no_result(counts, stages, code):
    with pytest.raises(AssessmentFailedError) as caught:
        by_stages(counts, ageing={"kind": "stages", "stages": stages})
    assert caught.value.code == code


def test_a_failed_model_beside_the_base_is_reported():
    result = by_stages([[5, 0, 0, 0], [7, 0, 0, 0]], models=["log_linear", "quasi_poisson"])
    assert (result.models["quasi_poisson"].status, result.models["quasi_poisson"].p0) == ("unbounded_mortality", None)
    assert "model_failed" in codes(result)


def test_doubtful_fits_are_warned_of():
    assert {"negative_z", "few_positive_stations"} <= codes(by_stages([[1, 2, 4, 8], [2, 3, 3, 9]]))
    assert "models_disagree" in codes(sardine(profile="ward2022"))
    assert not {"negative_z", "few_positive_stations", "models_disagree"} & codes(sardine(models=["nb2", "nls"]))


@pytest.mark.parametrize("interval", ["bootstrap", "jackknife", "local", "delta", "sum_of_cv2"])
def test_a_survey_with_no_eggs_gets_a_plain_answer(interval):
    result = sardine(changed(STATIONS, **NO_EGGS), interval=interval)
    assert (result.biomass.value, result.biomass.high, result.p0, result.z) == (0, None, None, None)
    assert codes(result) == {"no_eggs"}


def test_only_a_station_with_eggs_needs_its_temperature():
    empty = next(i for i, row in enumerate(STATIONS) if not any(float(row[stage]) for stage in STAGES))
    assert sardine(changed(STATIONS, empty, temperature_c=None)).biomass == sardine().biomass
    blank = changed(STATIONS, 0, temperature_c=None)
    fault = refusal(sardine, blank)
    assert (fault.row, fault.column) == (1, "temperature_c")
    skipped = sardine(blank, skip_invalid_rows=True)
    assert skipped.spawning_area.value == sardine().spawning_area.value
    assert skipped.diagnostics.fitted_stations == skipped.diagnostics.positive_stations - 1
    assert "stations_not_fitted" in codes(skipped)


@pytest.mark.parametrize(
    ("options", "pointer"),
    [
        ({"models": ["back_corrected"]}, "/options/given/z"),
        ({"models": ["nb2", "nb2"]}, "/options/models"),
        ({"base_model": "nls"}, "/options/base_model"),
        ({"development": None}, "/options/development"),
        ({"ageing": None}, "/options/ageing"),
        ({"ageing": {"kind": "stages", "stages": [1]}}, "/options/ageing/stages"),
        ({"ageing": {"kind": "stages", "stages": [1, 13]}}, "/options/ageing/stages"),
        ({"ageing": {"kind": "cohorts", "peak_hour": 2, "stages": [2, 4]}}, "/options/ageing/stages"),
        ({"ageing": {"kind": "cohorts"}}, "/options/ageing/peak_hour"),
        ({"given": {"sex_ratio": {"value": 0.5, "low": -0.1, "high": 0.6}}}, "/options/given/sex_ratio"),
        ({"profile": "ward2022", "adults": 3}, "/options/adults"),
        ({"given": {"sex_ratio": {"value": 55}}}, "/options/given/sex_ratio"),
    ],
)
def test_options_that_cannot_work_are_refused_where_they_stand(options, pointer):
    assert refusal(sardine, **options).pointer == pointer


def test_a_tow_whose_eggs_are_all_unstaged_is_area_and_no_zero():
    rows = tows([[8, 4, 2, 1], [16, 8, 4, 2], [0, 0, 0, 0]])
    result = assess("depm", {"stations": changed(rows, 2, unstaged=1)}, BY_STAGES)
    assert result.p0.value == pytest.approx(assess("depm", {"stations": rows}, BY_STAGES).p0.value)
    assert result.spawning_area.value == 30
    assert "stations_not_staged" in codes(result)


def test_a_long_table_may_leave_out_a_stage_that_was_never_found():
    wide = tows([[8, 4, 2, 0], [9, 0, 1, 0]])
    long = [
        {key: cell for key, cell in row.items() if key not in STAGES} | {"stage": stage, "count": count}
        for row in wide
        for stage in (1, 2, 3, 4)
        if (count := row[f"stage_{stage}"])
    ]
    found = assess("depm", {"stations": long}, BY_STAGES | {"missing_counts": "zero"})
    assert found.p0 == assess("depm", {"stations": wide}, BY_STAGES).p0


@pytest.mark.parametrize("weights", ["area", "equal"])
def test_stations_beyond_the_boundary_stay_out_of_the_fit(weights):
    ring = [[152.0, -42.0], [152.91, -42.0], [152.91, -38.51], [152.0, -38.51], [152.0, -42.0]]
    options = {"area": {"boundary": {"type": "Polygon", "coordinates": [ring]}}, "weights": weights}
    inside = [row for row in STATIONS if float(row["latitude"]) < -38.5]
    assert sardine(**options).p0.value == pytest.approx(sardine(inside, **options).p0.value, rel=1e-4)
    with pytest.raises(AssessmentFailedError, match="eggs_outside_area"):
        sardine([row | NO_EGGS if row in inside else row for row in STATIONS], **options)
