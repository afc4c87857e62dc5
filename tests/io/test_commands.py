"""`depm init`, `depm preview` and `depm run`."""

import json
from pathlib import Path

import pytest
from rich.console import Console

from depm_cli.main import main
from depm_cli.summary import print_summary, print_table
from depm_engine.methods import NAMES, find_method
from depm_engine.tables.adults import Fish
from depm_engine.tables.stations import Station
from depm_io.local import load_request
from depm_io.reading import Layout
from depm_io.starter import column_reference
from tests.support import ROOT


@pytest.fixture
def depm(monkeypatch, capsys, tmp_path):
    """Runs the command in an empty folder, and gives its exit status or message, and its output."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["depm", *arguments])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, capsys.readouterr().out

    return run


@pytest.mark.parametrize("method", NAMES)
def test_a_starting_request_says_what_to_fill_in_and_then_works(depm, method):
    assert depm("init", method, "mine")[0] == depm("init", method, "example", "--example")[0] == 0
    path, example = Path("mine/request.json"), load_request(Path("example/request.json"))
    request = json.loads(path.read_text())
    asked = [line.split(":")[0] for line in depm("run", str(path))[0].removeprefix("depm: ").splitlines()]
    assert asked == ["/stock", "/year", *(f"/options/{key}" for key in request["options"])]

    request |= {
        "stock": "mine",
        "year": 2019,
        "options": {key: example.request.options[key] for key in request["options"]},
    }
    path.write_text(json.dumps(request))
    for file in example.files():
        with Path(f"mine/{file.place}.csv").open("ab") as template:
            template.writelines(file.content().splitlines(keepends=True)[1:])
    mine = load_request(path)
    mine.method.check(mine.tables(), mine.method.parse_options(mine.request.options))
    assert {place: table.rows for place, table in mine.tables().items()} == {
        place: table.rows for place, table in example.tables().items()
    }
    assert all(f"## Table `{key}`" in Path("mine/GUIDE.md").read_text("utf-8") for key in find_method(method).slots)


def test_init_overwrites_nothing(depm):
    Path("adults.csv").write_text("mine")
    assert "already holds adults.csv" in depm("init", "depm")[0]
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]
    assert "did you mean 'depm'" in depm("init", "dpem")[0]


def test_run_prints_a_summary_or_only_json(depm):
    depm("init", "area_biomass", "--example")
    biomass = json.loads(depm("run", "request.json", "--json")[1])["biomass"]
    assert f"biomass: {biomass['value']:,.0f} t (95% limits {biomass['low']:,.0f} to" in depm("run", "request.json")[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"stock": "a",}', "is not valid JSON"),
        ('{"year": 1, "year": 2}', "'year' comes twice"),
        (
            '{"stock": "a", "year": 2019, "method": "depm", "data": {"adults": {"file": "no.csv"}}}',
            "cannot read no.csv",
        ),
        ('{"stock": "a", "year": 2019, "method": "depm", "data": {"adults": {"dataset": "a"}}}', "use `depm submit`"),
    ],
)
def test_run_explains_a_bad_request(depm, text, message):
    Path("request.json").write_text(text, "utf-16")
    assert message in depm("run", "request.json")[0]


def test_preview_of_one_file(depm):
    Path("fish.csv").write_text("Trawl;Weight (kg)\n[b]H1;0,37\n")
    status, out = depm("preview", "fish.csv", "--table", "adults")
    assert (status, '"columns": {"haul": "Trawl"}' in out) == (1, True)
    arguments = "preview", "fish.csv", "--table", "adults", "--layout", '{"columns": {"haul": "Trawl"}}'
    status, out = depm(*arguments)
    assert (status, "[b]H1   370" in out, "cells split by semicolons" in out) == (0, True, True)
    assert json.loads(depm(*arguments, "--json")[1])["rows"] == 1
    assert "with --table" in depm("preview", "fish.csv")[0]


def test_preview_of_a_request_that_is_not_yet_filled_in(depm):
    depm("init", "depm")
    status, out = depm("preview", "request.json", "--json")
    assert (status, list(json.loads(out))) == (1, ["stations", "adults"])


def test_a_wide_table_breaks_between_columns_and_not_within_numbers():
    console = Console(width=40, record=True)
    print_table(console, ["year", "a", "b", "c"], [["2019", *["1,234,567 (1 to 2)"] * 3]])
    assert console.export_text().count("2019   1,234,567 (1 to 2)") == 3


def test_a_column_of_several_units_names_each(capsys):
    rows = [{"form": unit, "u": {"value": 2.0, "unit": unit, "low": 1.0, "high": 3.0}} for unit in ("km²", "/t")]
    print_summary({"fits": rows, "warnings": []}, title="fits")
    out = capsys.readouterr().out
    assert ("2 (1 to 3) km²" in out, "2 (1 to 3) /t" in out) == (True, True)


def test_the_manual_has_every_column_and_every_key_of_a_layout():
    manual = (ROOT / "docs" / "files.md").read_text("utf-8")
    assert [key for key in Layout.model_fields if f"| `{key}` |" not in manual] == []
    assert column_reference(Station) in manual
    assert column_reference(Fish) in manual
