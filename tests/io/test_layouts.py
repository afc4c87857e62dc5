"""The rules of `columns`, and `where`."""

import math

import pytest

from tests.io.files import codes, column, fish, read, refused, stations


def mapped(ours, rule, cells, **layout):
    return column(read(stations(cells), columns={ours: rule}, **layout), ours)


def test_values_recode_and_a_blank_stays_blank():
    content = fish({"Mat": ["1", "1.0", "4", "", "NA"], "POF": ["-9", "2", "", "0", "1"]})
    columns = {
        "mature": {"from": "Mat", "values": {"1": False}, "otherwise": True},
        "pof_day": {"from": "POF", "values": {"-9": "none"}},
    }
    table = read(content, "adults", columns=columns)
    assert column(table, "mature") == [False, False, True, None, None]
    assert column(table, "pof_day") == ["none", 2, None, 0, 1]


def test_what_is_made_from_a_blank_is_blank():
    cells = {"a": ["1", "2"], "b": ["0.5", ""]}
    assert mapped("transect", {"join": ["a", {"value": "x"}, "b"]}, cells) == ["1 x 0.5", None]
    assert mapped("stage_1", {"sum": ["a", "b"]}, cells) == [1.5, None]


def test_first_of_converts_each_source_and_does_not_pass_over_a_bad_cell():
    rule = {"first_of": ["D (ft)", {"from": "bottom", "at_most": 200}, {"value": 50}]}
    assert mapped("depth_m", rule, {"D (ft)": [100, "NA", "", ""], "bottom": [1, 900, 80, ""]}) == [30.48, 200, 80, 50]
    assert "'deep' is not a number" in refused(stations({"D (ft)": ["deep"], "bottom": [1]}), columns={"depth_m": rule})


def test_positions_over_several_columns():
    cells = {"deg": [9, -6, 0], "min": [45, 15, 30], "side": ["W", "W", "E"]}
    assert mapped("longitude", {"join": ["deg", "min", "side"]}, cells) == [-9.75, -6.25, 0.5]
    assert mapped("longitude", {"from": "west", "scale": -1}, {"west": ["9,75"]}) == [-9.75]


@pytest.mark.parametrize(
    ("parts", "cells"),
    [
        ({"minute": "mi"}, {"h": ["7.0"], "mi": [30]}),
        ({}, {"h": ["7,5"]}),
        ({}, {"h": ["07:30"]}),
        ({}, {"h": ["0730"]}),
    ],
)
def test_a_time_over_several_columns(parts, cells):
    rule = {"year": 2019, "month": "m", "day": "d", "hour": "h"} | parts
    (time,) = mapped("time", rule, {"m": ["Apr"], "d": [3]} | cells, time_zone="Europe/Dublin")
    assert time.isoformat() == "2019-04-03T07:30:00+01:00"


def test_a_time_written_as_0015_is_not_three_in_the_afternoon():
    rule = {"year": 2019, "month": 4, "day": 3, "hour": "h"}
    found = mapped("time", rule, {"h": ["0015", "15", "1130"]}, time_zone="UTC")
    assert [f"{time:%H:%M}" for time in found] == ["00:15", "00:15", "11:30"]


def test_volume_from_a_flowmeter():
    cells = {"in": [1000], "out": [9000], "cal": [8], "mouth (cm)": [20]}
    rule = {"revolutions": "out", "start": "in", "revolutions_per_metre": "cal", "mouth_diameter_m": "mouth (cm)"}
    assert mapped("volume_m3", rule, cells) == [pytest.approx(1000 * math.pi * 0.01)]
    other = {"revolutions": "out", "metres_per_revolution": 0.03, "mouth_area_m2": 0.5, "efficiency": 0.9}
    assert mapped("volume_m3", other, cells) == [pytest.approx(121.5)]
    assert "flowmeter's revolutions" in refused(stations(cells | {"out": [10]}), columns={"volume_m3": rule})


def test_eggs_that_are_mapped_are_not_counted_again_under_their_own_header():
    table = read(stations({"count": [3], "stage_2": [4]}), columns={"stage_1": {"sum": ["count", "stage_2"]}})
    assert (table.rows[0].stage_counts, table.rows[0].count) == ({1: 7}, None)


def test_null_ignores_a_column_of_our_name():
    table = read(stations({"time": [8.23]}), columns={"time": None})
    assert (column(table, "time"), table.ignored_columns, codes(table)) == ([None], ["time"], [])


@pytest.mark.parametrize(
    ("wanted", "numbers"),
    [(70, [2, 3, 4]), ("70", [2, 3, 4]), (None, [5]), ([410, "W"], [7, 8]), (9007199254740993, [9])],
)
def test_where(wanted, numbers):
    cells = ["70", "70.0", "70,0", "NA", "41E1", "410", "W", "9007199254740993", "9007199254740992"]
    assert read(stations({"t": cells}), where={"t": wanted}).numbers == numbers


def test_where_says_what_it_missed():
    content = stations({"Area": ["W", "w", "S"]})
    assert "no row that is left has N here, only W, w, S" in refused(content, where={"area": "N"})
    assert codes(read(content, where={"Area": "W"})) == ["where_unmatched"]
    assert codes(read(content, where={"Area": ["S", "N"]})) == ["where_unmatched"]


def test_a_fault_names_the_users_row_and_header():
    content = "Survey log\n" + stations({"Vol": [50, 0]})
    assert "stations, row 4, Vol (read as volume_m3): 0 is not above 0" in refused(
        content, columns={"volume_m3": "vol"}
    )


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ({"columns": {"volume_m3": "VolFlt"}}, "no such column (did you mean 'VolFilt'?)"),
        ({"columns": {"volume": "VolFilt"}}, "stations has no such column (did you mean 'volume_m3'?)"),
        ({"columns": {"volume_m3": {"form": "VolFilt"}}}, "/columns/volume_m3: expected a header"),
        ({"columns": {"volume_m3": {"from": "VolFilt", "scal": 2}}}, "/columns/volume_m3/scal: this key is not known"),
        ({"columns": {"volume_m3": {"revolutions": "VolFilt"}}}, "give one of metres_per_revolution and"),
        ({"columns": {"volume_m3": {"join": ["VolFilt"]}}}, "use `sum`"),
        ({"columns": {"cruise": {"from": "VolFilt", "scale": 2}}}, "are for numbers"),
        ({"columns": {"cruise": {"sum": ["VolFilt"]}}}, "cannot give this column"),
        ({"encoding": "rot13"}, "/encoding: expected the name of a character set"),
        ({"time_zone": "Mars"}, "/time_zone: expected a time zone"),
        ({"header_row": 9}, "past the end"),
    ],
)
def test_a_wrong_layout(layout, message):
    assert message in refused(stations({"VolFilt": [50]}), **layout)
