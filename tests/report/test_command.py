"""`depm run --report` and `--output`."""

import csv
import hashlib
import json

import pytest
from typer.testing import CliRunner

from depm_cli.main import app
from depm_engine.errors import DepmError
from tests.support import EXAMPLES

SERIES = EXAMPLES / "pilchard-area" / "series.csv"


@pytest.fixture
def run(tmp_path):
    """`depm run` on a series with one bad row, and a few stations."""
    (tmp_path / "series.csv").write_text(SERIES.read_text() + "1996,-5,100\n")
    stations = [{"station": f"={i}", "latitude": 30.5, "longitude": 135.5 + i, "stage_1": i} for i in range(3)]
    data = {"series": {"file": "series.csv", "skip_invalid_rows": True}, "stations": {"rows": stations}}
    request = tmp_path / "request.json"
    request.write_text(json.dumps({"stock": "pilchard", "year": 1997, "method": "area_biomass", "data": data}))
    return lambda *words: CliRunner().invoke(app, ["run", str(request), *map(str, words)], catch_exceptions=False)


def test_the_report_figures_and_tables_are_written_and_the_json_is_undisturbed(run, tmp_path):
    folder = tmp_path / "new" / "out"
    result = json.loads(run("--json", "--report", tmp_path / "report.html", "--output", folder).stdout)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"{result['biomass']['value']:,.0f}" in page
    assert hashlib.sha256((tmp_path / "series.csv").read_bytes()).hexdigest() in page
    assert "<td>20</td>" in page  # the skipped row
    assert (folder / "report.html").read_text(encoding="utf-8") == page
    assert json.loads((folder / "result.json").read_bytes()) == result
    assert {"relationship.svg", "spawning-area.png"} <= {path.name for path in (folder / "figures").iterdir()}
    with (folder / "tables" / "stations.csv").open(newline="") as file:
        assert [row["station"] for row in csv.DictReader(file)] == ["'=0", "'=1", "'=2"]
    assert len(json.loads((folder / "tables" / "cells.geojson").read_bytes())["features"]) == 3


@pytest.mark.parametrize(
    ("option", "place", "words"),
    [
        ("--report", "series.csv", "would replace"),
        ("--report", ".", "would replace"),
        ("--report", "series.csv/report.html", "cannot write"),
        ("--output", ".", "is not empty"),
        ("--output", "series.csv", "cannot write"),
    ],
)
def test_a_place_that_holds_something_else_is_refused_and_left_alone(run, tmp_path, option, place, words):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(DepmError, match=words):
        run(option, tmp_path / place)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
