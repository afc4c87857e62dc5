"""Warnings of what is legal but suspect, and the preview that shows them."""

import pytest

from depm_engine.tables.adults import Fish
from depm_engine.tables.stations import Station
from depm_engine.tables.validation import RowSettings
from depm_io.local import load_request
from depm_io.reading import Layout, preview_file, read_rows
from tests.io.files import as_workbook, codes, fish, read, stations
from tests.support import EXAMPLES

SURVEY = {
    "latitude": [45 + step / 4 for step in range(8)],
    "longitude": [-10] * 8,
    "time": [f"2019-04-0{day} 07:10Z" for day in range(1, 9)],
    "temperature_c": [12] * 8,
    "depth_m": [200] * 8,
    "volume_m3": [150] * 8,
}


@pytest.mark.parametrize(
    ("last", "expected"),
    [
        ({}, []),
        ({"longitude": 3}, ["suspect_on_land", "suspect_position"]),
        ({"latitude": -46}, ["suspect_position"]),
        ({"temperature_c": 35.16}, ["suspect_temperature"]),
        ({"temperature_c": 0}, ["suspect_temperature"]),
        ({"time": "1900-04-08 07:10Z"}, ["suspect_date"]),
        ({"time": "2018-04-08 07:10Z"}, ["suspect_date"]),
        ({"volume_m3": 1500}, ["suspect_volume"]),
        ({"volume_m3": 15}, ["suspect_volume"]),
        ({"volume_m3": 15, "depth_m": 20}, []),
        ({"depth_m": 4342}, ["suspect_depth"]),
    ],
)
def test_one_odd_station(last, expected):
    table = read(stations({name: [*cells[:-1], last.get(name, cells[-1])] for name, cells in SURVEY.items()}))
    assert codes(table) == expected
    assert all(warning.message.startswith("stations, row 9") for warning in table.warnings)


def test_a_survey_across_the_date_line_is_not_scattered():
    assert codes(read(stations({"longitude": [179.4, 179.6, 179.8, 179.9, -179.9]}))) == []


def test_times_that_are_only_dates():
    assert codes(read(stations({"time": [f"2019-04-0{day} 00:00Z" for day in range(1, 9)]}))) == ["suspect_time"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"weight_g": [0.37] * 6}, ["suspect_weight_unit"]),
        ({"weight_g": [90] * 6, "length_cm": [180] * 6}, ["suspect_weight_unit"]),
        ({"weight_g": [3] * 6, "length_cm": [8] * 6}, []),
        ({"weight_g": [370] * 5 + [0.37]}, ["suspect_weight"]),
        ({"weight_g": [370] * 5 + [37], "length_cm": [37] * 6}, ["suspect_weight"]),
        ({"weight_g": [370] * 6, "gonad_free_weight_g": [20] * 6}, ["suspect_weight_unit"]),
        ({"haul": ["H1", "H1", "h1", "H2"]}, ["suspect_name"]),
        ({"haul": ["12", "12.0"]}, ["suspect_name"]),
    ],
)
def test_odd_fish(cells, expected):
    assert codes(read(fish(cells), "adults")) == expected


def test_rows_of_json_are_warned_of_too():
    rows = [{"station": "A", "latitude": 47, "longitude": 3}]
    assert codes(read_rows(rows, Station, RowSettings())) == ["suspect_on_land"]


@pytest.mark.parametrize("request_file", sorted(EXAMPLES.glob("*/request.json")), ids=lambda path: path.parent.name)
def test_no_example_is_suspect(request_file):
    assert [warning for table in load_request(request_file).tables().values() for warning in table.warnings] == []


def test_the_preview_of_a_file_that_reads():
    content = b"Adults\nHaul;Weight;TL;Year\n;kg;cm;\nH1;0,37;37;2019\nH1;-1;36;2019\nH2;0,4;38;2018\n"
    preview = preview_file(content, "a.csv", Fish, Layout(where={"Year": 2019}, skip_invalid_rows=True))
    assert (preview.readable, preview.delimiter, preview.header_row, preview.units_row) == (True, ";", 2, 3)
    assert (preview.rows_found, preview.rows_selected, preview.rows) == (3, 2, 1)
    assert [(row.row, row.cells) for row in preview.first_rows] == [(4, {"haul": "H1", "weight_g": 370})]
    assert [found.read_as for found in preview.headers] == [["haul"], ["weight_g"], [], []]
    assert {column.name: column.suggestion for column in preview.columns if column.suggestion} == {"length_cm": "TL"}
    assert preview.notes == ["Weight is converted from kg to weight_g."]
    assert [fault.row for fault in preview.skipped] == [5]


def test_the_preview_shows_all_that_comes_before_a_fault():
    unmapped = preview_file(b"ID,Lat,Lon\nA,45,-10\n", "a.csv", Station, Layout())
    assert (unmapped.readable, unmapped.headers[1].examples) == (False, ["45"])
    suggested = Layout(columns={column.name: column.suggestion for column in unmapped.columns if column.suggestion})
    assert preview_file(b"ID,Lat,Lon\nA,45,-10\n", "a.csv", Station, suggested).readable

    invalid = preview_file(b"ID,Lat,Lon\nA,95,-10\n", "a.csv", Station, suggested)
    assert invalid.first_rows[0].cells["latitude"] == "95"
    assert [(fault.table, fault.row, fault.column) for fault in invalid.faults] == [("stations", 2, "Lat")]

    two_sheets = preview_file(as_workbook(A=[["haul"], [1]], B=[["haul"], [2]]), "a.xlsx", Fish, Layout())
    assert (two_sheets.readable, two_sheets.sheets) == (False, ["A", "B"])
