import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from depm_engine import AssessmentFailedError, InvalidInputError
from depm_engine.eggs.mapping import MappingOptions, Region, map_eggs
from depm_engine.eggs.mapping.kriging import Kriging
from depm_engine.eggs.mapping.scale import RawCovariances
from depm_engine.tables.stations import Station
from depm_engine.tables.validation import validate_table

KM_PER_DEG = np.array([111.32, 110.57])  # on the equator
LATTICE = 15.0 * np.stack(np.meshgrid(np.arange(8) - 3.5, np.arange(8) - 3.5), axis=-1).reshape(-1, 2)
DOME = 100 * np.exp(-(LATTICE**2).sum(axis=1, keepdims=True) / (2 * 18**2))
DOME_EGGS = 100 * 2 * np.pi * 18**2 * 1e6


def region(km=LATTICE, at=(-30, 0), **options):
    degrees = km / KM_PER_DEG + at
    rows = [{"station": i, "longitude": (x + 180) % 360 - 180, "latitude": y} for i, (x, y) in enumerate(degrees)]
    return Region.of(validate_table(Station, rows), MappingOptions(**options))


def random_fields(rng, km, scale, noise, fields):
    covariance = (1 - noise) * np.exp(-((cdist(km, km) / scale) ** 2)) + noise * np.eye(len(km))
    return np.linalg.cholesky(covariance) @ rng.standard_normal((len(km), fields))


def test_two_stations_give_the_textbook_weights():
    kriging, point = Kriging(np.array([[0.0, 0], [20, 0]]), 20, 0.15), np.array([[5.0, 0]])
    near, far, between = 0.85 * np.exp(-(np.array([5, 15, 20]) ** 2) / 400)
    weights = np.array([near - between * far, far - between * near]) / (1 - between**2)
    assert kriging.predict(point, np.array([[30.0], [10]]))[0, 0] == pytest.approx(20 + weights @ [10, -10])
    assert kriging.error(point)[0] == pytest.approx(np.sqrt(0.85 - weights @ [near, far]))


def test_the_mapping_error_is_the_error_made_on_simulated_fields():
    rng, points = np.random.default_rng(1), np.array([[0.0, 0], [7, 7], [60, 0], [65, 65]])
    truth = random_fields(rng, np.vstack([points, LATTICE]), 25, 1e-9, 3000) * 0.85**0.5
    observed = truth[4:] + rng.normal(0, 0.15**0.5, (64, 3000))
    kriging = Kriging(LATTICE, 25, 0.15)
    made = np.std(kriging.predict(points, observed) - truth[:4], axis=1)
    assert made == pytest.approx(kriging.error(points), rel=0.06)


@pytest.mark.parametrize("scale", [15, 30])
def test_the_scale_of_simulated_fields_is_recovered(scale):
    rng = np.random.default_rng(scale)
    km = rng.uniform(0, 400, (400, 2))
    found = RawCovariances.of(km, 10 + random_fields(rng, km, scale, 0.15, 20)).best_scale_km(0.15)
    assert found == pytest.approx(scale, rel=0.08)


def test_a_dome_gives_its_integral():
    """Beyond the stations the map drifts to their mean, and so adds eggs that the dome does not have."""
    found = map_eggs(region(), DOME)
    assert found.scale_source == "fitted"
    assert found.totals[0] * (1 - found.outside_share) == pytest.approx(DOME_EGGS, rel=0.03)


def test_a_level_field_gives_its_density_times_the_boundary():
    ring = [[-30.4, -0.4], [-29.6, -0.4], [-29.6, 0.4], [-30.4, 0.4], [-30.4, -0.4]]
    bounded = region(grid_km=1, boundary={"type": "Polygon", "coordinates": [ring]})
    found = map_eggs(bounded, np.full((64, 1), 3.0))
    assert found.totals[0] == pytest.approx(3e6 * 0.64 * KM_PER_DEG.prod(), rel=0.03)
    assert not found.local_errors.any()


def test_the_stations_areas_give_the_total_before_negative_cells_are_dropped():
    found = map_eggs(region(scale_km=60), DOME)
    assert found.negative_share > 0.01
    assert (found.station_km2 * DOME).sum() * 1e6 == pytest.approx(found.totals[0] * (1 - found.negative_share))
    assert found.station_km2.sum() == pytest.approx(found.area_km2)


def test_noise_alone_is_mapped_over_the_whole_survey():
    noise = 1 + (np.indices((8, 8)).sum(axis=0) % 2).reshape(-1, 1) * 2.0
    found = map_eggs(region(), noise)
    assert (found.scale_source, found.best_fit_scale_km) == ("station_spacing", None)
    assert found.totals[0] == pytest.approx(2e6 * 120**2, rel=0.1)
    assert map_eggs(region(scale_km=8), noise).coverage < 0.3


def test_local_errors_measure_noise_and_not_a_trend():
    rng, mapped = np.random.default_rng(2), region(scale_km=25)
    found = map_eggs(mapped, 100 + LATTICE[:, :1] + rng.normal(0, 15, (64, 99)))
    stated = np.sqrt(np.mean(np.square(found.local_errors).sum(axis=0)))
    assert stated == pytest.approx(found.totals.std() / found.totals.mean(), rel=0.2)


def test_a_blank_is_not_a_zero():
    density = np.full((64, 2), 5.0)
    density[27, 1] = np.nan
    totals = map_eggs(region(scale_km=25), density).totals
    assert totals[1] == pytest.approx(totals[0])


def test_repeated_stations_are_averaged():
    twice = map_eggs(region(np.vstack([LATTICE, LATTICE]), scale_km=25), np.vstack([DOME * 0.5, DOME * 1.5]))
    assert twice.totals[0] * (1 - twice.outside_share) == pytest.approx(DOME_EGGS, rel=0.03)


def test_land_is_left_out():
    """Bornholm has 588 km², and lies within these stations."""
    km = LATTICE * [1.75, 1]
    whole, wet = (
        map_eggs(
            region(km[abs(LATTICE).max(axis=1) < 25], (14.9, 55.13), scale_km=20, grid_km=1, clip_land=clip), DOME[:16]
        )
        for clip in (False, True)
    )
    assert whole.area_km2 - wet.area_km2 == pytest.approx(588, rel=0.1)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.sampled_from([-179.9, 180, 0, 100]), st.floats(1e-3, 1e3), st.integers(0, 99))
def test_totals_ignore_longitude_and_order_and_scale_with_density(longitude, factor, seed):
    order = np.random.default_rng(seed).permutation(64)
    moved = map_eggs(region(LATTICE[order], (longitude, 0), clip_land=False), DOME[order] * factor)
    assert moved.totals == pytest.approx(map_eggs(region(), DOME).totals * factor, rel=1e-4)


def test_no_cell_beyond_the_reach_could_pass_the_mask():
    options = MappingOptions(noise_share=0.01, max_error=0.95)
    beyond = np.array([[52.5 + options.reach(64) * 30, 7.5]])
    assert Kriging(LATTICE, 30, 0.01).error(beyond)[0] > 0.95


def test_what_cannot_be_mapped_is_refused():
    for options in ({"grid_km": 0.1}, {"grid_km": 100}):
        with pytest.raises(InvalidInputError, match=r"/options/mapping/grid_km: .* cells"):
            region(**options)
    with pytest.raises(InvalidInputError, match="too few to map"):
        region(np.repeat(LATTICE[:4], 3, axis=0))
    with pytest.raises(InvalidInputError, match="at most 2,000"):
        region(np.random.default_rng(0).uniform(0, 99, (2001, 2)))
    with pytest.raises(InvalidInputError, match="/options/mapping/clip_land: most stations are on land"):
        region(at=(20, 10))
    with pytest.raises(ValueError, match="max_error must be under"):
        MappingOptions(noise_share=0.8)
    with pytest.raises(AssessmentFailedError, match=r"Raise mapping\.scale_km"):
        map_eggs(region(max_error=0.05), DOME)
