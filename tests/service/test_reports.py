"""A version's report, figures and exported tables, over HTTP."""

import csv
import io
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest
import shapely
from pyproj import Geod
from shapely.geometry import shape

from depm_api import rendering
from tests.service.rig import Api, quick_request, until


@pytest.fixture(scope="module")
def api(new_database, redis_server_url):
    with new_database() as url, Api(url, redis_server_url) as running:
        yield running


@pytest.fixture(scope="module")
def version(api):
    request = api.example("sardine")
    request["options"]["bootstrap"]["replicates"] = 200
    return api.assess(request)


def renderers(api):
    """The ids of the processes that this service started to draw in."""
    return list(api.app.state.renderer._pool._processes)


def test_the_report_is_of_the_stored_version_and_follows_its_status(api, version):
    draft = api.get(version["links"]["report"])
    assert draft.headers["content-type"] == "text/html; charset=utf-8"
    assert draft.headers["content-disposition"] == 'inline; filename="sardine-simulated-2019-base-v1.html"'
    assert "default-src 'none'" in draft.headers["content-security-policy"]
    for fact in (f"{version['result']['biomass']['value']:,.0f}", version["inputs"]["stations"]["sha256"], "1, draft"):
        assert fact in draft.text
    held = {"If-None-Match": draft.headers["etag"]}
    assert api.get(version["links"]["report"], headers=held).status_code == 304

    api.review(version, "withdrawn")
    assert "1, withdrawn" in api.get(version["links"]["report"], headers=held).text


def test_every_listed_figure_can_be_had_singly(api, version):
    figures = api.items(version["links"]["self"] + "/figures")
    assert {"egg-density", "spawning-area", "mortality", "bootstrap"} <= {figure["name"] for figure in figures}
    for figure in figures:
        svg = api.get(figure["links"]["svg"])
        assert svg.headers["content-type"] == "image/svg+xml"
        assert ElementTree.fromstring(svg.content).tag == "{http://www.w3.org/2000/svg}svg"
    assert api.get(figures[0]["links"]["png"]).content.startswith(b"\x89PNG")


def test_a_table_as_csv_has_the_stored_numbers(api, version):
    link = version["tables"]["cohorts"]["link"]
    rows = list(csv.DictReader(io.StringIO(api.get(link + ".csv").text)))
    assert [float(row["age_days"]) for row in rows] == api.read(link)["age_days"]


def test_the_cells_with_eggs_cover_the_spawning_area(api, version):
    features = api.read(version["tables"]["cells"]["link"] + ".geojson")["features"]
    shaded = [shape(each["geometry"]) for each in features if each["properties"]["has_eggs"]]
    area_m2 = sum(Geod(ellps="WGS84").geometry_area_perimeter(cell)[0] for cell in shapely.segmentize(shaded, 0.01))
    assert area_m2 / 1e6 == pytest.approx(version["result"]["spawning_area"]["value"], rel=1e-3)


@pytest.mark.parametrize(
    ("part", "status", "words"),
    [
        ("figures/strata.svg", 404, "it has egg-density, spawning-area"),
        ("figures/mortality.pdf", 422, "'svg' or 'png'"),
        ("tables/lengths.csv", 404, "it has stations"),
        ("tables/draws.geojson", 404, "ask for draws.csv"),
    ],
)
def test_what_a_version_lacks_is_named(api, version, part, status, words):
    assert words in str(api.read(f"{version['links']['self']}/{part}", status))


def test_a_kept_report_is_still_closed_to_a_key_of_another_stock(api, version):
    assert api.get(version["links"]["report"]).is_success
    assert api.holder("reader", ["anchovy"]).get(version["links"]["report"]).status_code == 403
    assert api.client(None).get(version["links"]["report"]).status_code == 401


def test_other_requests_are_answered_while_more_reports_wait_than_there_are_threads(api, version):
    link = api.assess(quick_request(name="waiting"))["links"]["report"]
    api.get(version["links"]["report"])
    renderer = api.app.state.renderer
    list(renderer._pool.map(time.sleep, [0.2] * 2 * rendering.AT_ONCE))  # so that all its processes have started
    frozen = renderers(api)
    assert len(frozen) == rendering.AT_ONCE
    for process in frozen:
        os.kill(process, signal.SIGSTOP)
    with ThreadPoolExecutor(50) as clients:
        try:
            waiting = [clients.submit(api.get, link) for _ in range(50)]
            until(lambda: len(renderer._turn._waiters or ()) == 50 - rendering.AT_ONCE)
            assert api.read(version["links"]["self"])["version"] == 1
            assert api.get(version["links"]["report"]).is_success
            assert not any(each.done() for each in waiting)
        finally:
            for process in frozen:
                os.kill(process, signal.SIGCONT)
    assert len({each.result().raise_for_status().content for each in waiting}) == 1


def test_a_killed_renderer_is_replaced(api, version):
    api.get(version["tables"]["draws"]["link"] + ".csv")
    for process in renderers(api):
        os.kill(process, signal.SIGKILL)
    assert api.get(version["tables"]["stations"]["link"] + ".csv").text.startswith("station,")


def test_only_so_much_is_kept(api, version, monkeypatch):
    monkeypatch.setattr(rendering, "KEPT_BYTES", 1)
    content = api.get(version["tables"]["fecundity"]["link"] + ".csv").content
    assert list(api.app.state.renderer._kept.values()) == [content]
