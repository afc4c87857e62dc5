"""The simulator, against what its options promise. No estimator is used here."""

import ast
from datetime import datetime
from pathlib import Path

import numpy as np
import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from depm_engine import simulation
from depm_engine.simulation import Sampling, World, known_options, simulate
from depm_engine.simulation.adults import sample_adults
from depm_engine.simulation.cruise import plan_cruise
from depm_engine.simulation.sea import gaussian_field, make_sea
from depm_engine.simulation.world import Adults, Region
from depm_engine.tables.adults import Fish
from depm_engine.tables.stations import Station
from depm_engine.tables.validation import validate_table

EVEN = {"occupied_share": 1, "patch_cv": 0, "night_cv": 0, "stock_night_cv": 0}
STEADY = {"temperature_range_c": 0}
P0 = 200_000 * 0.5 * 0.11 * 320 / (700 * 90)  # tonnes to grams, and km² to m², cancel


def rng(seed=1):
    return np.random.default_rng(seed)


def densities(world, stations):
    """By station and stage; and each station's hour of the day."""
    rows = simulate(world, Sampling(tow_m2=100), stations, 2, rng())["stations"]
    counts = np.array([[row[f"stage_{stage + 1}"] for stage in range(world.eggs.stages)] for row in rows])
    times = [datetime.fromisoformat(row["time"]) for row in rows]
    effort = np.array([row["volume_m3"] / row["depth_m"] for row in rows])
    return counts / effort[:, None], np.array([time.hour + time.minute / 60 for time in times])


def test_it_imports_nothing_that_estimates():
    imported = {
        node.module
        for path in Path(simulation.__file__).parent.glob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("depm")
    }
    assert {module for module in imported if not module.startswith("depm_engine.simulation")} == {"depm_engine.schema"}


def test_the_sea_holds_exactly_the_stocks_eggs_in_the_stated_share_of_it():
    production = make_sea(World(), rng()).production
    assert production.mean() == pytest.approx(P0)
    assert (production > 0).mean() == pytest.approx(0.65, abs=1e-3)


def test_the_field_has_the_stated_correlation():
    fields = np.array([gaussian_field(Region(length_km=256, width_km=256), 20, rng(seed)) for seed in range(60)])
    assert fields.shape[1:] == (128, 128)
    assert np.mean(fields**2) == pytest.approx(1, abs=0.04)
    assert np.mean(fields[:, 10:] * fields[:, :-10]) == pytest.approx(np.exp(-1), abs=0.04)
    assert np.mean(fields[:, :, 0] * fields[:, :, -1]) == pytest.approx(0, abs=0.1)  # the edges do not join


def test_each_stage_holds_the_integral_of_the_decay_curve_over_its_ages():
    world = World(region=STEADY, spawning=EVEN | {"peak_hour": None}, eggs={"development_cv": 0})
    model = known_options(world)["development"]
    ends_days = model["a"] * np.exp(-model["b"] * 17) * np.arange(13) ** model["d"] / 24
    assert ends_days[-1] == pytest.approx(56 / 24)
    expected = -np.diff(P0 / 0.5 * np.exp(-0.5 * ends_days))
    np.testing.assert_allclose(densities(world, 2000)[0].mean(axis=0), expected, rtol=0.04)


def test_warm_water_hatches_eggs_sooner_as_the_stated_model_says():
    world = World(region={"temperature_range_c": 8}, spawning=EVEN | {"peak_hour": None}, eggs={"z": 0})
    standing = densities(world, 1000)[0].sum(axis=1)
    slope = np.polyfit(np.linspace(13, 21, 1000), np.log(standing), 1)[0]
    assert slope == pytest.approx(-known_options(world)["development"]["b"], rel=0.03)


def test_the_youngest_eggs_appear_just_after_the_peak_hour():
    world = World(region=STEADY, spawning=EVEN | {"peak_hour": 22, "hour_sd": 0}, eggs={"development_cv": 0})
    density, hour = densities(world, 300)
    age_h = (hour - 22) % 24
    clear = np.abs(age_h - 12) < 11.9
    np.testing.assert_array_equal(density[clear, 0] > 0, age_h[clear] < 56 / 12**1.1)


def test_hauls_have_the_stated_means_and_differ_by_the_stated_cv():
    rows = sample_adults(Adults(), Sampling(fish_per_haul=100), 1000, rng())
    random = [row for row in rows if row["random"]]
    days = np.array([str(row["pof_day"]) for row in random if row["sex"] == "F"])
    weights = np.array([row["weight_g"] for row in random]).reshape(1000, 100).mean(axis=1)
    per_g = [row["batch_fecundity"] / row["weight_g"] for row in rows if not row["random"]]
    assert (len(days) / len(random), weights.mean(), np.mean(per_g)) == pytest.approx((0.5, 60, 320), rel=0.025)
    assert [np.mean(days == day) for day in "012"] == pytest.approx([0.11] * 3, rel=0.06)
    assert weights.std() / weights.mean() == pytest.approx(0.15, rel=0.08)


@pytest.mark.parametrize("ratio", [1, 4])
def test_transects_are_spaced_as_asked(ratio):
    cruise = plan_cruise(Region(length_km=400, width_km=100), Sampling(transect_ratio=ratio), 400, rng())
    between, within = 400 * np.diff(np.unique(cruise.along)), 100 * np.diff(np.unique(cruise.across))
    assert between.mean() / within.mean() == pytest.approx(ratio)


@pytest.mark.parametrize(("length_km", "width_km"), [(700, 90), (3000, 500), (5, 40)])
def test_the_boundary_has_the_regions_area_on_the_ellipsoid(length_km, width_km):
    boundary = known_options(World(region={"length_km": length_km, "width_km": width_km}))["area"]["boundary"]
    x, y = pyproj.Proj("+proj=cea +ellps=WGS84")(*np.transpose(boundary["coordinates"][0]))
    assert np.ptp(x) * np.ptp(y) / 1e6 == pytest.approx(length_km * width_km, rel=1e-3)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(
    region=st.fixed_dictionaries({"length_km": st.floats(1, 3000), "width_km": st.floats(1, 3000)}),
    spawning=st.fixed_dictionaries(
        {"patch_cv": st.floats(0, 10), "hour_sd": st.floats(0, 6), "occupied_share": st.floats(0.01, 1)}
    ),
    eggs=st.fixed_dictionaries({"incubation_h": st.floats(12, 480), "stages": st.integers(2, 30)}),
    layout=st.sampled_from(["grid", "random"]),
    stations=st.integers(10, 50),
)
def test_any_world_gives_valid_tables_of_the_sizes_asked(region, spawning, eggs, layout, stations):
    world = World(biomass_t=100, region=region, spawning=spawning, eggs=eggs)
    rows = simulate(world, Sampling(layout=layout, fish_per_haul=5), stations, 3, rng())
    assert len(validate_table(Station, rows["stations"])) == stations
    assert len(validate_table(Fish, rows["adults"])) == 3 * (5 + 3)
