import csv
import json

import numpy as np
import pyproj
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st

from depm_engine import AssessmentFailedError, InvalidInputError, assess
from depm_engine.methods.area_biomass.fitting import fit
from depm_engine.methods.area_biomass.forms import make_form
from depm_engine.methods.area_biomass.tables import AreaYear
from tests.support import EXAMPLES

SERIES = list(csv.DictReader((EXAMPLES / "pilchard-area" / "series.csv").read_text().splitlines()))
BIOMASS, AREA = (np.array([float(row[key]) for row in SERIES]) for key in ("biomass_t", "spawning_area_km2"))
TRUTHS = {
    "proportional": [0.02],
    "linear": [0.012, 50_000],
    "power": [100, 0.46],
    "exponential": [70_000, 8e-8],
    "saturating": [0.13, 1.5e-7],
}


def run(data, **options):
    return assess("area_biomass", data, options)


def series(biomass, area):
    pairs = enumerate(zip(biomass, area, strict=True))
    return {"series": [{"year": 2000 + i, "biomass_t": b, "spawning_area_km2": a} for i, (b, a) in pairs]}


def codes(result):
    return {warning.code for warning in result.warnings}


def square_km2(south):
    lon = np.linspace(0, 1, 101)
    return (
        pyproj.Geod(ellps="WGS84").polygon_area_perimeter([*lon, *lon[::-1]], [south] * 101 + [south + 1] * 101)[0]
        / 1e6
    )


def tow(name, longitude, latitude, **eggs):
    return {"station": name, "longitude": longitude, "latitude": latitude, "stage_1": 0, "stage_2": 0, **eggs}


STATIONS = [
    tow("early", 140.2, 30.5, stage_1=3),
    tow("empty beside early", 140.7, 30.5),
    tow("late", 141.5, 31.5, stage_2=1),
    tow("unstaged", 142.5, 32.5, unstaged=4),
    tow("empty", 143.5, 33.5),
]


@pytest.fixture(scope="module")
def pilchard():
    return run({"series": SERIES}, survey_area_km2=640_000, predict_area_km2=[114_000, 20_000, 700_000])


# R 4.2: m <- nls(log(A) ~ log(f(B, u1, u2))); AIC(m); summary(m). Limits by uniroot(), on the sum of squares that
# optimize() leaves for the other parameter, at deviance(m) * exp(qchisq(0.95, 1) / 18). Value, se, low, high.
@pytest.mark.parametrize(
    ("name", "aic", "u1", "u2"),
    [
        (
            "linear",
            10.526928,
            (0.0124195885, 0.0021678846, 0.0082898082, 0.0170904843),
            (40981.950, 8008.2028, 25911.099, 58468.066),
        ),
        (
            "saturating",
            11.234084,
            (0.124245433, 0.040176380, 0.066272428, 0.270803797),
            (1.03900493e-7, 2.7667822e-8, 6.5620645e-8, 2.14562301e-7),
        ),
    ],
)
def test_nonlinear_fits_agree_with_r(pilchard, name, aic, u1, u2):
    found = pilchard.fits[name]
    assert found.aic == pytest.approx(aic, rel=1e-6)
    for estimate, expected in ((found.u1, u1), (found.u2, u2)):
        assert (estimate.value, estimate.se, estimate.low, estimate.high) == pytest.approx(expected, rel=1e-5, abs=0)


@pytest.mark.parametrize(("name", "scale"), [("power", np.log), ("exponential", np.asarray)])
def test_log_linear_fits_and_their_inverse_limits_agree_with_statsmodels(pilchard, name, scale):
    line, found = sm.OLS(np.log(AREA), sm.add_constant(scale(BIOMASS))).fit(), pilchard.fits[name]
    assert (np.log(found.u1.value), found.u2.value) == pytest.approx(line.params, rel=1e-6, abs=0)
    assert (found.aic, found.r_squared) == pytest.approx((line.aic + 2, line.rsquared))
    biomass = found.predictions[0].biomass
    top = line.get_prediction([[1, scale(biomass.high)]]).conf_int(obs=True)[0, 0]
    assert np.exp(top) == pytest.approx(114_000)


def test_the_best_fit_predicts_with_the_limits_of_r(pilchard):
    # R 4.2: uniroot() on each limit of predict(lm(log(A) ~ log(B)), interval = "prediction") less log(114000).
    biomass = pilchard.predictions[0].biomass
    assert pilchard.best == pilchard.base_relationship == "power"
    assert (biomass.value, biomass.low, biomass.high) == pytest.approx((5168588.8, 1562054.7, 18066641), rel=1e-6)
    assert pilchard.biomass is None  # three areas were asked for, so none is the year's


def test_areas_beyond_the_data_or_the_curve_are_flagged(pilchard):
    assert [each.extrapolated for each in pilchard.predictions] == [False, True, True]
    assert "extrapolation" in codes(pilchard)
    assert pilchard.fits["linear"].predictions[1].biomass is None
    assert pilchard.fits["saturating"].predictions[2].biomass is None
    assert set(json.loads(json.dumps(pilchard.tables, allow_nan=False))) == {"series", "curves"}


@pytest.mark.parametrize("name", TRUTHS)
def test_each_form_is_recovered_and_chosen(name):
    area = np.exp(make_form(name, 640_000).log_area(np.array(TRUTHS[name]), BIOMASS))
    result = run(series(BIOMASS, area), survey_area_km2=640_000, predict_area_km2=[float(area[0])])
    assert result.best == name
    assert result.fits[name].u1.value == pytest.approx(TRUTHS[name][0], rel=1e-5)
    assert result.biomass.value == pytest.approx(BIOMASS[0], rel=1e-5)
    assert "exact_fit" in codes(result)


def test_form_five_is_the_papers():
    area = np.exp(make_form("saturating", 640).log_area(np.array([0.1283, 0.0001516]), np.array([5000.0])))
    assert area == pytest.approx(640 * (1 - (0.1283 / (0.1283 + 0.0001516 * 5000)) ** 0.1283))


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.sampled_from(list(TRUTHS)), st.integers(-6, 3), st.integers(-4, 2))
def test_units_do_not_change_a_fit(name, biomass_power, area_power):
    b, a = 10.0**biomass_power, 10.0**area_power
    plain, scaled = (
        fit(make_form(name, 640_000), BIOMASS, AREA),
        fit(make_form(name, 640_000 * a), BIOMASS * b, AREA * a),
    )
    assert scaled.aic == pytest.approx(plain.aic)
    assert scaled.relation.biomass(1e5 * a).high == pytest.approx(plain.relation.biomass(1e5).high * b, rel=1e-4)


def test_prediction_limits_hold_a_new_years_biomass():
    rng, form, held = np.random.default_rng(1), make_form("power"), 0
    for _ in range(400):
        biomass = rng.lognormal(15, 1, 9)
        area = 100 * biomass**0.46 * rng.lognormal(0, 0.2, 9)
        found = fit(form, biomass[1:], area[1:]).relation.biomass(area[0])
        held += found.low <= biomass[0] <= (found.high or np.inf)
    assert held / 400 == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / 400))


def test_a_flat_series_sets_no_upper_limit_and_a_falling_one_no_biomass():
    options = {"relationships": ["power"], "predict_area_km2": [105]}
    flat = run(series([1, 2, 3, 4, 5], [100, 120, 90, 125, 104]), **options)
    assert (flat.biomass.low, flat.biomass.high) == (0, None)
    assert {"unbounded_interval", "weak_relationship", "few_years"} <= codes(flat)
    falling = run(series([1, 2, 3, 4], [130, 110, 100, 80]), **options)
    assert falling.biomass is None
    assert "no_biomass_for_area" in codes(falling)


def test_a_fit_with_no_optimum_is_not_a_result():
    convex = series([1, 2, 3, 4, 5], [10, 42, 88, 165, 240])
    result = run(convex, survey_area_km2=1000)
    assert (result.fits["saturating"].status, result.fits["saturating"].aic) == ("no_optimum", None)
    assert "no_optimum" in codes(result)
    with pytest.raises(AssessmentFailedError, match="saturating"):
        run(convex, survey_area_km2=1000, base_relationship="saturating")


def test_years_without_biomass_are_predicted(pilchard):
    result = run({"series": [{"year": 1996, "spawning_area_km2": 114_000}, *SERIES]}, relationships=["power"])
    assert [(each.source, each.year) for each in result.predictions] == [("series", 1996)]
    assert result.predictions[0].biomass == pilchard.predictions[0].biomass


def test_presets_give_the_published_figures():
    def biomass(preset, area_km2, **options):
        return run({}, preset=preset, predict_area_km2=[area_km2], **options).biomass

    a1 = biomass("pilchard-zenitani-a1", 114_000)
    assert a1.value == pytest.approx(0.135 * 114**2.1691 * 1000, rel=1e-3)
    assert a1.low < a1.value / 2 < a1.value * 2 < a1.high
    assert 12.304 * (biomass("pilchard-zenitani-a2", 144_000).value / 1000) ** 0.3156 == pytest.approx(144)
    ward = biomass("sardine-ward", 57_000)
    assert (ward.value, ward.high) == (pytest.approx(256_500), None)
    assert biomass("sardine-ward", 57_000, residual_sd=0.2).high == pytest.approx(
        256_500 * np.exp(1.96 * 0.2), rel=1e-4
    )


def test_a1_and_a2_come_from_whole_degree_squares():
    result = run({"stations": STATIONS}, preset="pilchard-zenitani-a1")
    assert result.spawning_area == result.early_egg_area
    assert result.early_egg_area.value == pytest.approx(square_km2(30), rel=1e-5)
    assert result.any_egg_area.value == pytest.approx(sum(map(square_km2, (30, 31, 32))), rel=1e-5)
    assert result.survey_area.value == pytest.approx(sum(map(square_km2, (30, 31, 32, 33))), rel=1e-5)
    assert result.any_egg_area.se == pytest.approx(result.survey_area.value * np.sqrt(0.75 * 0.25 / 3), rel=0.03)
    assert result.biomass.value == pytest.approx(135 * (square_km2(30) / 1000) ** 2.1691, rel=1e-3)
    assert {"early_eggs_unknown", "eggs_at_edge", "extrapolation"} <= codes(result)
    assert "area_measure_differs" in codes(run({"stations": STATIONS}, preset="pilchard-zenitani-a1", eggs="any"))


def test_stations_alone_give_areas_and_no_eggs_give_no_biomass():
    alone = run({"stations": STATIONS}, early_stages=[1, 2])
    assert alone.early_egg_area.value == pytest.approx(square_km2(30) + square_km2(31), rel=1e-5)
    assert "no_relationship" in codes(alone)
    empty = run({"stations": [STATIONS[1], STATIONS[4]]}, preset="pilchard-zenitani-a2")
    assert (empty.spawning_area.value, empty.biomass) == (0, None)
    assert "no_eggs" in codes(empty)


def test_a_presence_survey_is_measured_as_the_stored_series_was():
    def stored(biomass, area):
        return {
            "biomass": biomass and {"value": biomass},
            "spawning_area": {"value": area},
            "survey_area": {"value": 3e4},
        }

    rows = [AreaYear.from_version(2000 + i, "depm", stored(4.5 * a, a)) for i, a in enumerate([3e3, 9e3, 2e4])]
    stations = [
        {"station": f"{x} {y}", "longitude": x / 4 - 30, "latitude": y / 4, "unstaged": int(1 < x < 4 and 1 < y < 4)}
        for x in range(6)
        for y in range(6)
    ]
    result = run({"series": rows, "stations": stations})
    assert (result.diagnostics.area_kind, result.early_egg_area) == ("voronoi", None)
    assert result.biomass.value == pytest.approx(4.5 * square_km2(0) / 4, rel=1e-3)
    assert AreaYear.from_version(2003, "area_biomass", stored(1, 1)) is None
    assert AreaYear.from_version(2003, "depm", stored(None, 1)) is None


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ({"series": SERIES[:2]}, {}, "cannot identify a two-parameter curve"),
        (series([5, 5, 5], [1, 2, 3]), {}, "biomass_t: is all but the same in every year"),
        ({"series": SERIES}, {"survey_area_km2": 640}, "series, row 1, spawning_area_km2: is larger"),
        ({"series": SERIES}, {"relationships": ["saturating"]}, "/options/survey_area_km2"),
        ({"series": SERIES}, {"preset": "sardine-ward"}, "/options/preset"),
        ({"series": [SERIES[0], *SERIES]}, {}, "row 2"),
        ({}, {"predict_area_km2": [1000]}, "/data/series"),
        ({}, {"preset": "sardine-ward"}, "no area to predict from"),
        ({"stations": STATIONS}, {"eggs": "early", "early_stages": [3]}, "needs stage 3"),
    ],
)
def test_input_that_identifies_nothing_is_refused(data, options, message):
    with pytest.raises(InvalidInputError, match=message):
        run(data, **options)
