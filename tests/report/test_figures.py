"""Every figure of every kind of assessment is drawn whole, from the right numbers, and the same each time."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from pyproj import Geod

from depm_engine.methods import NAMES
from depm_io.drawing.maps import Region
from depm_io.drawing.page import MapPage
from depm_io.drawing.plot import FULL
from depm_io.drawing.survey import class_edges
from depm_io.figures import generic, plots_of, presentation_of
from tests.report.cases import AWKWARD, CASES, case

SVG = "{http://www.w3.org/2000/svg}"
ADULTS = ["fecundity", "hauls"]
MAPS = ["egg-density", "spawning-area"]
DOUBTS = ["bootstrap", "variance-shares", "sensitivity"]
MAPPED = ["egg-density", "mapping-error", "stage-maps", "covariance", "mortality", "season", "bootstrap"]
EXPECTED = {
    "sardine": [*MAPS, "mortality", *ADULTS, "models", *DOUBTS],
    "strata": [*MAPS, "mortality", *ADULTS, "models", "strata", *DOUBTS],
    "own-areas": ["egg-density", "mortality", *ADULTS, "models", *DOUBTS],
    "no-eggs": [*MAPS, *ADULTS],
    "published": ["variance-shares", "sensitivity"],
    "area": ["relationship", "series", "relationships"],
    "area-preset": ["relationship", "spawning-area"],
    "length": [*MAPPED, "length-classes", "scenarios", "comparison"],
    "length-eggs-only": MAPPED,
    "annual": ["series", "lengths", "life-history", "biomass"],
    "annual-one-year": ["lengths", "life-history"],
    "design": ["performance", "intervals"],
}
# Where a case differs from the plain example of its method only in some figures, those alone are drawn.
DIFFERENT = {
    "ward": ["mortality", "models", "bootstrap"],
    "pooled-classes": ["mortality", "fecundity"],
    "strata": ["spawning-area", "mortality", "strata"],
    "across-180": [*MAPS, "variance-shares"],
    "own-areas": ["egg-density"],
    "no-eggs": MAPS,
    "adults-only": ["bootstrap"],
    "area-fit-only": ["relationship"],
    "area-no-scatter": ["relationship"],
    "length-eggs-only": ["season"],
    "relative-two-bands": ["series", "spawning-events"],
}


def drawn(name, figure):
    """The matplotlib figure as it was saved, and its SVG."""
    plot, kept = plots_of(case(name))[figure], []
    svg = replace(plot, draw=lambda canvas: (kept.append(canvas), plot.draw(canvas))).render("svg")
    return kept[0], svg


def texts(svg):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def test_every_method_has_figures_of_its_own_and_a_case():
    assert {case(name).method for name in CASES} == set(NAMES)
    assert all(presentation_of(name) is not generic.PRESENTATION for name in NAMES)


@pytest.mark.parametrize("name", EXPECTED)
def test_the_figures_are_those_that_the_data_allow(name):
    assert list(plots_of(case(name))) == EXPECTED[name]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", CASES)
def test_no_label_is_cut_off_or_garbled(name):
    for key in DIFFERENT.get(name, plots_of(case(name))):
        figure, svg = drawn(name, key)
        whole, (width, height) = figure.get_tightbbox(), figure.get_size_inches()
        assert min(whole.x0, whole.y0, width - whole.x1, height - whole.y1) > -0.02, key
        assert width <= FULL + 1e-9
        assert not re.search(r"mathdefault|\b(None|nan|inf)\b|\de[-+]\d", " ".join(texts(svg))), key


def test_the_same_bytes_come_from_any_thread_under_any_settings():
    plots = plots_of(case("sardine"))
    jobs = [(plots[name], form) for name in ("spawning-area", "bootstrap") for form in ("svg", "png")]
    first = [plot.render(form) for plot, form in jobs]
    with matplotlib.rc_context({"font.size": 30, "text.usetex": True}), ThreadPoolExecutor(4) as threads:
        assert list(threads.map(lambda job: job[0].render(job[1]), jobs)) == first
        assert matplotlib.rcParams["font.size"] == 30


def test_users_names_are_drawn_as_they_were_written():
    _, svg = drawn("relative", "depths")
    assert set(AWKWARD) <= {text.strip() for text in texts(svg)}
    assert not list(ElementTree.fromstring(svg).iter(f"{SVG}script"))
    assert sum(text.strip() == AWKWARD[1] for text in texts(svg)) == 2  # on the axis, and in the legend


def test_each_curve_is_its_models_and_each_point_a_cohort():
    findings, (figure, _) = case("ward"), drawn("ward", "mortality")
    axes, cohorts = figure.axes[0], findings.tables["cohorts"]
    assert axes.collections[0].get_offsets().tolist() == np.c_[cohorts["age_days"], cohorts["density_m2"]].tolist()
    for line, fit in zip(axes.lines, findings.result["models"].values(), strict=True):
        slope, intercept = np.polyfit(line.get_xdata(), np.log(line.get_ydata()), 1)
        assert (np.exp(intercept), -slope) == pytest.approx((fit["p0"]["value"], fit["z"]["value"]))


def test_the_shaded_cells_are_the_spawning_area_even_across_180():
    figure, svg = drawn("across-180", "spawning-area")
    land, cells = (each for each in figure.axes[0].collections if isinstance(each, PathCollection))
    area_m2 = sum(
        Geod(ellps="WGS84").polygon_area_perimeter(*ring.T)[0]
        for path, colour in zip(cells.get_paths(), cells.get_facecolor(), strict=True)
        if tuple(colour) != to_rgba("white")
        for ring in path.to_polygons()
    )
    assert area_m2 / 1e6 == pytest.approx(case("across-180").result["spawning_area"]["value"], rel=0.005)
    assert {"178°E", "180°", "178°W"} <= set(texts(svg))
    west, east = figure.axes[0].get_xlim()
    assert east - west < 8
    viti_levu = west + (178 - west) % 360, -17.8
    assert any(path.contains_point(viti_levu) for path in land.get_paths())


def test_mapped_cells_lie_where_the_engine_put_them():
    grid, (figure, _) = case("length").tables["grid"], drawn("length", "mapping-error")
    mesh, mapped = figure.axes[0].collections[-1], np.array(grid["mapped"])
    corners = mesh.get_coordinates()
    middles = ((corners[1:, 1:] + corners[:-1, :-1]) / 2)[~mesh.get_array().mask]
    expected = np.c_[grid["longitude"], grid["latitude"]][mapped]
    nearest = np.abs(middles[:, None] - expected).sum(axis=2).argmin(axis=1)
    assert np.abs(middles - expected[nearest]).max() < 1e-3
    assert mesh.get_array().compressed().tolist() == np.array(grid["error"])[mapped][nearest].tolist()


@given(
    st.floats(-180, 180), st.floats(-89, 89), st.lists(st.tuples(st.floats(-20, 20), st.floats(-10, 10)), min_size=1)
)
def test_a_map_holds_its_stations_and_fits_a_page(longitude, latitude, offsets):
    east, north = np.array(offsets).T
    region = Region.around((longitude + east + 180) % 360 - 180, np.clip(latitude + north, -90, 90))
    west, south, east_edge, north_edge = region.window
    assert west < region.longitude.min() <= region.longitude.max() < east_edge
    assert -90 <= south <= region.latitude.min() <= region.latitude.max() <= north_edge <= 90
    assert np.ptp(region.longitude) <= np.ptp(east) + 1e-6
    assert MapPage(region, has_bar=True).size[1] < 7


def test_a_map_is_true_to_shape():
    figure, _ = drawn("length", "egg-density")
    (west, east), (south, north), frame = figure.axes[0].get_xlim(), figure.axes[0].get_ylim(), figure.axes[0].bbox
    geod, middle = Geod(ellps="WGS84"), (south + north) / 2
    shape = geod.inv(west, middle, east, middle)[2] / geod.inv(west, south, west, north)[2]
    assert frame.width / frame.height == pytest.approx(shape, rel=0.01)


@given(st.lists(st.floats(1e-6, 1e7), min_size=1))
def test_the_top_class_of_density_is_never_empty(densities):
    edges = class_edges(np.array(densities))
    assert len(edges) == 4
    assert edges == sorted(edges)
    assert edges[-1] <= max(densities) < 10.001 * edges[-1]
