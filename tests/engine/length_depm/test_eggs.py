"""Cruises, the season, temperature and production."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.sprat_world import World
from depm_engine import AssessmentFailedError
from tests.engine.length_depm.sprat import TOTALS, refusal, run, totals
from tests.engine.per_capita import codes

DAYS = [80, 108, 138, 166, 192]
STATIONS = World().stations(np.random.default_rng(0))
CASTS = [
    {"station": cast, "temperature_c": temperature, "salinity_psu": salinity}
    for cast, temperature, salinity in zip(
        [1, 1, 1, 2, 2, 3, 4, 4, 1, 4, 5, 5],
        [4.1, 4.6, 5.2, 5.5, 6.1, 3.9, 4.8, 5.6, 15, 9, 20, None],
        [8, 9, 12, 10, 11, 10, 9, 11, 7.9, 12.1, None, 10],
        strict=True,
    )
]


def season(eggs, days=DAYS):
    rows = [row for i, n in enumerate(eggs) for row in totals(n * 1e12, n * 4e11, n * 2e11, cruise=f"c{i}")]
    return {"stage_totals": rows, "cruises": [{"cruise": f"c{i}", "day_of_year": day} for i, day in enumerate(days)]}


def mapped(stations=STATIONS, **options):
    return run({"stage_totals": None, "stations": stations}, **options)


def test_the_season_agrees_with_r_and_the_fullest_cruise_is_assessed():
    # day <- c(80,108,138,166,192); eggs <- c(0.9,3.1,5.6,2.4,0.8)
    # summary(nls(eggs ~ a*exp(-((day-m)/s)^2/2), start=list(a=5,m=135,s=28), control=list(tol=1e-7)))
    result = run(season([0.9, 3.1, 5.6, 2.4, 0.8]))
    found = [result.season.peak_eggs, result.season.peak_day, result.season.sd_days]
    assert [each.value for each in found] == pytest.approx([5.487858982e12, 134.380284969, 26.065520659], rel=1e-5)
    assert [each.se for each in found] == pytest.approx([0.3717262525e12, 2.0250202006, 1.9525882131], rel=1e-4)
    assert (result.cruise, result.stages[0].eggs.value) == ("c2", 5.6e12)


def test_a_named_cruise_off_the_peak_is_warned_of():
    result = run(season([0.9, 3.1, 5.6, 2.4, 0.8]), cruise="c1")
    assert result.stages[0].eggs.value == 3.1e12
    assert "off_peak" in codes(result)
    assert "/options/cruise: stage_totals has no C1 (did you mean 'c1'?)" in refusal(season([1, 2]), cruise="C1")


@pytest.mark.parametrize("eggs", [[1, 2], [1, 2, 4, 8, 16], [5, 1, 1, 1, 5.1], [0, 0, 3, 0, 0], [2, 2, 2, 2]])
def test_cruises_that_show_no_peak_give_no_season(eggs):
    result = run(season(eggs))
    assert result.season is None
    assert "no_season" in codes(result)


def test_dates_come_from_the_stations_and_run_past_the_new_year():
    times = {"a": "2019-12-01T00:00Z", "b": "2020-01-05T12:00Z"}
    result = mapped([row | {"cruise": name, "time": time} for name, time in times.items() for row in STATIONS])
    assert [each.day_of_year for each in result.cruises] == [335, 370.5]


def test_only_the_assessed_cruise_needs_every_stage():
    rows = [row | {"cruise": "peak"} for row in TOTALS]
    assert run({"stage_totals": rows + totals(1e12, cruise="early")}).z.value == run().z.value
    assert "cruise early has no row for stage 2, 3, 4" in refusal({"stage_totals": rows + totals(9e12, cruise="early")})


def test_the_salinity_layer_agrees_with_r():
    # confint(svymean(~t, svydesign(~cast, data=the_first_eight, weights=~1)), df=3)
    found = run({"ctd": CASTS}, temperature_c=None).temperature
    assert (found.value, found.se, found.low, found.high) == pytest.approx(
        (4.975, 0.3269572475, 3.93447612, 6.01552388)
    )
    assert run({"ctd": CASTS}, temperature_c=None, salinity_layer_psu=[7, 7.95]).temperature.value == 15


def test_the_temperature_is_that_of_the_assessed_cruise():
    casts = [{"cruise": f"c{i}", "temperature_c": 3 + i, "salinity_psu": 10} for i in range(3)]
    assert run(season([1, 3, 1]) | {"ctd": casts}, temperature_c=None).temperature.value == 4
    assert "several cruises" in refusal(season([1, 3, 1]) | {"ctd": CASTS}, temperature_c=None)
    assert "takes one cruise" in refusal({"ctd": casts}, temperature_c=None)


def test_stations_without_eggs_do_not_count_towards_the_temperature():
    empty = {f"stage_{stage}": 0 for stage in (1, 2, 3, 4)} | {"temperature_c": 12}
    stations = [STATIONS[0] | empty] + [row | {"temperature_c": 4} for row in STATIONS[1:]]
    assert mapped(stations, temperature_c=None).temperature.value == 4


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(1e3, 1e15), st.floats(-0.2, 1.2), st.floats(2, 15))
def test_totals_on_a_curve_give_it_back(production, z, temperature):
    edges = 5.58 * np.exp(-0.1153 * temperature) * np.arange(5) ** 0.87
    eggs = production * np.exp(-z * (edges[1:] + edges[:-1]) / 2) * np.diff(edges)
    result = run({"stage_totals": totals(*eggs)}, temperature_c=temperature)
    assert result.total_egg_production.value == pytest.approx(production)
    assert result.z.value == pytest.approx(z, abs=1e-6)
    assert abs(z) < 1e-6 or ("negative_z" in codes(result)) == (z < 0)


def test_a_given_z_corrects_one_stage_back_to_spawning():
    result = run(stages=[1], given={"z": {"value": 0.3, "low": 0.2, "high": 0.4}}, mapping_allowance=0)
    days, stock = result.stages[0].duration_days, result.stock_numbers
    assert result.total_egg_production.value == pytest.approx(4.557e12 / days * np.exp(0.3 * days / 2))
    assert result.envelope.high / stock.value == pytest.approx(np.exp(0.1 * days / 2))
    assert stock.low < stock.value < stock.high


def test_a_shared_error_is_drawn_and_without_any_there_are_no_limits():
    assert run(stages=[1, 2]).stock_numbers.se is None
    assert "partial_uncertainty" in codes(run(stages=[1, 2]))
    shared = run(stages=[1, 2], abundance_cv=0.2, bootstrap={"replicates": 2000})
    assert shared.stock_numbers.cv == pytest.approx(0.2, rel=0.06)


@pytest.mark.parametrize(("eggs", "code"), [((0, 0, 0), "no_eggs"), ((5e9, 0, 0), "mortality_not_fitted")])
def test_eggs_that_give_no_curve_say_so(eggs, code):
    with pytest.raises(AssessmentFailedError, match=code):
        run({"stage_totals": totals(*eggs)})


def test_a_doubtful_map_is_warned_of():
    assert not codes(mapped()) - {"partial_uncertainty"}
    assert "low_coverage" in codes(mapped(mapping={"scale_km": 10}))
    assert "negative_cells" in codes(mapped(mapping={"scale_km": 60}))
    assert {"eggs_at_edge", "eggs_extrapolated"} <= codes(mapped(STATIONS[:24], mapping={"scale_km": 45}))
    assert "unstaged_eggs" in codes(mapped([STATIONS[0] | {"unstaged": 3}, *STATIONS[1:]]))
    assert "few_positive_stations" in codes(mapped(STATIONS[18:30]))
    two = [row | {"cruise": "all"} for row in STATIONS] + [row | {"cruise": "part"} for row in STATIONS[:18]]
    assert "unequal_cruises" in codes(mapped(two))


@pytest.mark.parametrize(
    ("tables", "options", "words"),
    [
        ({"stage_totals": None}, {}, "exactly one of the tables"),
        ({"stations": STATIONS}, {}, "exactly one of the tables"),
        ({}, {"stages": [1]}, "one stage cannot show mortality"),
        ({}, {"stages": [1, 7]}, "/options/stages: stage_totals has no stage 7"),
        ({"stage_totals": totals(5, 4, 3, 2, 1)}, {}, "the development model ends at stage 4"),
        ({}, {"temperature_c": None}, "needs the temperature"),
        ({"ctd": CASTS}, {}, "keep one"),
        ({"ctd": CASTS}, {"temperature_c": None, "salinity_layer_psu": [30, 35]}, "no temperature at a salinity of 30"),
        ({"ctd": [CASTS[5], CASTS[9] | {"salinity_psu": 9}]}, {"temperature_c": None}, "are so wide"),
        ({}, {"temperature_limits_c": [6, 7]}, "lies between them"),
        (season([1, 2, 3], DAYS[:2]), {}, "no row for cruise c2"),
        ({"stage_totals": None, "stations": STATIONS[:4]}, {}, "fewer than 5 stations"),
    ],
)
def test_unusable_eggs_are_refused(tables, options, words):
    assert words in refusal(tables, **options)
