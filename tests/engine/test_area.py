"""Areas are checked against geodesic areas on the ellipsoid, which use no projection, and against counted cells."""

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.geometry import shape

from depm_engine.eggs.area import AreaOptions, check_area, tessellate
from depm_engine.errors import InvalidInputError, parse
from depm_engine.geo.geojson import MAX_VERTICES
from depm_engine.geo.land import land_in, on_land
from depm_engine.geo.projection import Projection, near
from depm_engine.tables.stations import Station
from depm_engine.tables.validation import validate_table

quick = settings(derandomize=True, deadline=None, max_examples=40)


def tows(positions, **more):
    rows = [
        {"station": i, "longitude": lon, "latitude": lat, **{key: values[i] for key, values in more.items()}}
        for i, (lon, lat) in enumerate(np.asarray(positions, dtype=float).tolist())
    ]
    return validate_table(Station, rows, name="stations")


def cells(positions, **options):
    return tessellate(tows(positions), parse(AreaOptions, options))


def grid(west, south, columns, rows, step=(0.25, 0.25)):
    """The middles of cells that start at a corner."""
    return (np.indices((columns, rows)).reshape(2, -1).T + 0.5) * step + [west, south]


def ring(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def box(*bounds):
    return {"type": "Polygon", "coordinates": [ring(*bounds)]}


def geodesic_km2(geometry):
    dense = shapely.orient_polygons(shapely.segmentize(geometry, 0.01))
    return pyproj.Geod(ellps="WGS84").geometry_area_perimeter(dense)[0] / 1e6


def codes(found):
    return [warning.code for warning in found.warnings]


def outline_km2(points_km, longitude=-30, latitude=20):
    lon, lat = Projection(longitude, latitude).inverse(points_km.real, points_km.imag)
    return cells(np.column_stack([near(lon, 0), lat]), clip_land=False).area_km2.sum()


def lattice(columns, rows, along=10, across=10):
    return (np.arange(columns) * along + 1j * across * np.arange(rows)[:, None]).ravel()


@pytest.mark.parametrize(("west", "south"), [(-30, 40), (-30, -42), (-31, -1), (0, 70), (179, -40)])
def test_cells_have_their_true_areas_anywhere(west, south):
    positions = grid(west, south, 8, 8)
    found = cells(positions, boundary=box(west, south, west + 2, south + 2))
    assert found.area_km2.sum() == pytest.approx(geodesic_km2(shapely.box(west, south, west + 2, south + 2)), rel=1e-6)
    each = [geodesic_km2(shapely.box(*(position - 0.125), *(position + 0.125))) for position in positions]
    assert found.area_km2 == pytest.approx(each, rel=0.005)
    assert found.at_open_edge.sum() == 28
    assert not found.warnings


@pytest.mark.parametrize(
    "boundary",
    [
        box(179, -40, 181, -38),
        box(179, -40, -179, -38),
        box(-181, -40, -179, -38),
        {"type": "MultiPolygon", "coordinates": [[ring(179, -40, 180, -38)], [ring(-180, -40, -179, -38)]]},
        {"type": "FeatureCollection", "features": [{"type": "Feature", "id": 1, "geometry": box(179, -40, 181, -38)}]},
    ],
)
def test_every_way_to_write_180_degrees_gives_the_same_cells(boundary):
    expected = cells(grid(-21, -40, 5, 5, 0.4), boundary=box(-21, -40, -19, -38))
    positions = grid(179, -40, 5, 5, 0.4)
    for longitudes in (positions[:, 0], near(positions[:, 0], 0)):
        found = cells(np.column_stack([longitudes, positions[:, 1]]), boundary=boundary)
        assert found.area_km2 == pytest.approx(expected.area_km2, rel=1e-4)
        assert (found.at_open_edge == expected.at_open_edge).all()
    drawn = [shape(geometry) for geometry in found.geometries()]
    assert all(each.is_valid and each.bounds[0] >= -180 and each.bounds[2] <= 180 for each in drawn)
    assert [each.geom_type for each in drawn].count("MultiPolygon") == 5
    assert [geodesic_km2(each) for each in drawn] == pytest.approx(found.area_km2, rel=1e-3)


def test_a_boundary_may_hold_a_pole():
    positions = [(lon, lat) for lon in range(-180, 180, 45) for lat in (87.5, 89)]
    cap = pyproj.Geod(ellps="WGS84").polygon_area_perimeter(np.arange(0, 360, 0.1), np.full(3600, 87))[0] / 1e6
    assert cells(positions, boundary=box(-180, 87, 180, 90)).area_km2.sum() == pytest.approx(cap, rel=1e-4)


@quick
@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 20)), min_size=1, max_size=30), st.randoms())
def test_any_stations_share_out_the_boundary_in_any_order(steps, random):
    positions = np.array(steps) / 10 + [-30, 40]
    boundary = {"type": "Polygon", "coordinates": [ring(-30, 40, -28, 42), ring(-29.05, 41.01, -29.01, 41.05)]}
    found = cells(positions, boundary=boundary)
    assert found.area_km2.sum() == pytest.approx(geodesic_km2(shape(boundary)), rel=1e-6)
    order = random.sample(range(len(steps)), len(steps))
    assert cells(positions[order], boundary=boundary).area_km2 == pytest.approx(found.area_km2[order])


def test_repeated_stations_share_a_cell_equally():
    positions = grid(-30, 40, 4, 4)
    once, again = cells(positions).area_km2, cells([*positions, positions[5], positions[5] + [360, 0]]).area_km2
    assert again[[5, 16, 17]] == pytest.approx(once[5] / 3, rel=1e-4)
    assert again.sum() == pytest.approx(once.sum(), rel=1e-4)


@settings(quick, max_examples=80)
@given(
    size=st.tuples(st.integers(3, 12), st.integers(3, 12)),
    across=st.sampled_from([10, 12, 20, 50, 100]),
    angle=st.floats(0, 6.3),
    stagger=st.sampled_from([0, 5]),
    place=st.tuples(st.floats(-180, 180), st.floats(-70, 70)),
)
def test_the_outline_of_a_regular_grid_holds_one_cell_for_each_station(size, across, angle, stagger, place):
    points = lattice(*size, across=across)
    points = (points + stagger * (points.imag / across % 2) - points.mean()) * np.exp(1j * angle)
    assert outline_km2(points, *place) == pytest.approx(len(points) * 10 * across, rel=0.05)


@pytest.mark.parametrize("across", [10, 30])
@pytest.mark.parametrize(
    "sampled",
    [
        lambda x, y: (x < 4) | (y < 4),
        lambda x, y: (x < 3) | (y < 3) | (x > 8),
        lambda x, y: (abs(x - 5) > 1) | (abs(y - 5) > 1),
        lambda x, y: (y < 5) | (y > 6),
        lambda x, y: (x < 5) | (x > 6),
        lambda x, y: (y < 7) | (y == 11),
        lambda x, y: abs(x - y) < 3,
    ],
    ids=["L", "U", "hole", "two transects missed", "two columns missed", "lone transect", "diagonal"],
)
def test_the_outline_does_not_bridge_gaps(sampled, across):
    points = lattice(12, 12, across=across)
    points = points[sampled(points.real / 10, points.imag / across)]
    assert outline_km2(points) == pytest.approx(len(points) * 10 * across, rel=0.02)


def test_the_outline_covers_one_missed_station_and_a_finer_core():
    assert outline_km2(np.delete(lattice(7, 7), 24)) == pytest.approx(4900, rel=0.01)
    assert outline_km2(np.append(lattice(7, 7, 30, 30), lattice(7, 7) + 60 + 60j)) == pytest.approx(210**2, rel=0.01)


@pytest.mark.parametrize("visits", [2, 8])
@pytest.mark.parametrize("scatter_km", [0.001, 0.05, 0.5])
def test_visits_that_miss_the_spot_do_not_shrink_the_outline(visits, scatter_km):
    points = np.tile(lattice(8, 6), visits)
    points += np.random.default_rng(1).normal(0, scatter_km, (len(points), 2)) @ [1, 1j]
    assert outline_km2(points) == pytest.approx(4800, rel=0.03)


def test_the_outline_of_random_stations_is_near_the_region_they_were_drawn_from():
    assert outline_km2(np.random.default_rng(1).uniform(0, 100, (400, 2)) @ [1, 1j]) == pytest.approx(1e4, rel=0.1)


@pytest.mark.parametrize("count", [2, 3, 12])
def test_stations_in_a_line_get_squares_and_a_warning(count):
    found = cells(grid(-30, 40, count, 1))
    spacing_km = pyproj.Geod(ellps="WGS84").inv(0, 40.125, 0.25, 40.125)[2] / 1000
    assert found.area_km2 == pytest.approx(spacing_km**2, rel=0.02)
    assert codes(found) == ["stations_in_line"]


def test_a_survey_in_pieces_is_warned_of():
    assert codes(cells([*grid(-30, 40, 4, 4), *grid(-27, 40, 4, 4)])) == ["survey_in_pieces"]


def test_the_coast_knows_land_sea_and_lakes():
    # Paris, Biscay, Lake Victoria, Viti Levu, Chukotka east of 180° written both ways, and the South Pole's plateau.
    found = on_land([2.35, -4, 33, 178, -177, 183, 10], [48.85, 45.5, -1, -17.8, 67, 67, -85])
    assert found.tolist() == [True, False, False, True, True, True, True]
    assert land_in((178, 66.5, 182, 67.5)).contains(shapely.LineString([(179, 67), (181, 67)]))


def test_land_is_taken_out_and_closes_the_edge():
    bounds = (-2.5, 44, -0.5, 45.25)  # Biscay, to well inland of the straight coast of the Landes
    positions = grid(-2.5, 44, 5, 5)
    found = cells(positions, boundary=box(*bounds))
    gironde, sea = sorted(shapely.box(*bounds).difference(land_in((-3, 43, 0, 46))).geoms, key=shapely.area)
    assert found.warnings[0].message.startswith(f"{geodesic_km2(gironde):.0f} km² of water")
    assert found.area_km2.sum() == pytest.approx(geodesic_km2(sea), rel=1e-3)
    assert found.at_open_edge.reshape(5, 5)[:, 2].tolist() == [True, False, False, False, False]
    whole = cells(positions, boundary=box(*bounds), clip_land=False)
    assert whole.area_km2.sum() == pytest.approx(geodesic_km2(shapely.box(*bounds)), rel=1e-6)
    assert not whole.at_open_edge.reshape(5, 5)[4, 2]


def test_water_beyond_a_peninsula_goes_to_the_station_on_that_side():
    """Florida, with one station close to its west coast and one far out in the Atlantic."""
    bounds, gulf, off_east_coast = (-84, 28.8, -76, 29.4), (-83.2, 29), shapely.Point(-80.4, 29)
    both = cells([gulf, (-76.5, 29)], boundary=box(*bounds))
    assert [shape(each).contains(off_east_coast) for each in both.geometries()] == [False, True]
    alone = cells([gulf, (-83.8, 29)], boundary=box(*bounds))
    assert alone.area_km2.sum() == pytest.approx(both.area_km2[0], rel=1e-3)
    assert "water_cut_off" in codes(alone)


def test_stations_on_land_or_outside_are_named():
    found = cells([*grid(-2.5, 44, 5, 5), (0.5, 44.5), (-9, 44.5)], boundary=box(-2.5, 44, 1, 45.25))
    messages = {warning.code: warning.message for warning in found.warnings}
    assert "26" in messages["stations_on_land"]
    assert messages["stations_outside_boundary"].startswith("stations, row 27:")
    assert messages["stations_without_area"].startswith("stations, rows 26, 27:")
    assert found.geometries()[-2:] == [None, None]


def test_a_boundary_far_beyond_the_stations_is_warned_of():
    assert "oversized_cells" in codes(cells(grid(-30, 40, 8, 8), boundary=box(-30, 40, -22, 42)))


def test_squares_are_shared_by_their_tows():
    found = cells([(179.6, -30.1), (179.9, -30.2), (180, -30.3), (-179.2, -30.4)], square_deg=[0.5, 0.25])
    north, south = (geodesic_km2(shapely.box(0, top - 0.25, 0.5, top)) for top in (-30, -30.25))
    assert found.area_km2 == pytest.approx([north / 2, north / 2, south, south], rel=1e-5)
    assert shape(found.geometries()[2]).bounds == (-180, -30.5, -179.5, -30.25)


def test_a_tow_on_a_line_belongs_to_the_square_north_east_of_it():
    assert shape(cells([(0.3, 0.7)], square_deg=0.1).geometries()[0]).bounds == (0.3, 0.7, 0.4, 0.8)


def test_given_areas_are_used_as_they_are():
    table = tows(grid(-30, 40, 3, 3), area_km2=range(1, 10))
    found = tessellate(table, AreaOptions())
    assert found.area_km2.tolist() == list(range(1, 10))
    assert found.at_open_edge.sum() == 8
    assert found.geometries() == [None] * 9
    assert codes(tessellate(table, parse(AreaOptions, {"boundary": box(-30, 40, -29, 41)}))) == ["area_column_unused"]
    with pytest.raises(InvalidInputError, match="stations, row 2, area_km2: is blank"):
        check_area(tows(grid(-30, 40, 2, 1), area_km2=[5, None]), AreaOptions())


@pytest.mark.parametrize(
    ("positions", "options", "message"),
    [
        ([(-30, 40)] * 2, {}, "/options/area: all stations are at one position"),
        (grid(2, 47, 3, 3), {}, "/options/area/clip_land: most stations are on land"),
        (grid(-30, 40, 3, 3), {"boundary": box(40, -30, 41, -29)}, "/options/area/boundary: the boundary reaches"),
        (grid(-30, 40, 3, 3), {"boundary": box(-20, 40, -19, 41)}, "/options/area/boundary: no station lies inside"),
        ([*grid(-30, 40, 3, 3), (150, -40)], {}, "stations, row 10, longitude: lies over 80°"),
        (grid(-30, 40, 3, 3), {"kind": "column"}, "area_km2: this column is missing"),
    ],
)
def test_surveys_without_an_area_are_refused(positions, options, message):
    with pytest.raises(InvalidInputError, match=message):
        check_area(tows(positions), parse(AreaOptions, options))


@pytest.mark.parametrize(
    ("outer", "message"),
    [
        ([[0, 0], [1, 1], [1, 0], [0, 1], [0, 0]], "/boundary: polygon 1 is not valid .Self-intersection"),
        ([[0, 0], [1, 0], [1, 1], [0, 1]], "/boundary/coordinates/0: this ring is not closed"),
        (ring(-40, 150, -39, 151), "/boundary/coordinates/0/0: .* is not .longitude, latitude."),
        ([[0, 80], [120, 81], [-120, 82], [0, 80]], "round a pole"),
        ([[0, 0]] * (MAX_VERTICES + 1), "the limit is 50,000"),
    ],
)
def test_bad_boundaries_are_refused(outer, message):
    with pytest.raises(InvalidInputError, match=message):
        parse(AreaOptions, {"boundary": {"type": "Polygon", "coordinates": [outer]}})


@pytest.mark.parametrize(
    "options",
    [{"kind": "squares"}, {"kind": "voronoi", "square_deg": 1}, {"kind": "column", "boundary": box(0, 0, 1, 1)}],
)
def test_options_that_contradict_are_refused(options):
    with pytest.raises(InvalidInputError, match="set "):
        parse(AreaOptions, options)
