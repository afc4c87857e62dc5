"""However a table is saved, it gives the clean file's rows; and whatever a file holds, it gets an answer."""

import csv
import json
from datetime import datetime, timedelta
from decimal import Decimal

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from depm_engine.tables.adults import Fish
from depm_engine.tables.stations import Station
from depm_io.reading import Layout, preview_file
from tests.io.files import as_text, as_workbook, column, read, stations

QUICK = settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
EPOCH = datetime.fromisoformat("1899-12-30")
HEADERS = ["station", "latitude", "longitude", "time", "volume_m3", "stage_1", "stage_4"]

minutes = st.integers(0, 10**6).map(lambda step: datetime.fromisoformat("2018-01-01T00:01") + timedelta(minutes=step))
tows = st.lists(
    st.tuples(
        st.integers(-8999, 8999).map(lambda step: Decimal(step) / 100),
        st.integers(-17999, 17999).map(lambda step: Decimal(step) / 100),
        minutes.filter(lambda time: time.hour or time.minute),
        st.integers(1, 10**7).map(lambda step: Decimal(step) / 1000),
        st.integers(0, 10**7),
        st.none() | st.integers(0, 50),
    ),
    min_size=1,
    max_size=6,
).map(lambda rows: [[f"{10**19 + index}", *row] for index, row in enumerate(rows)])


def with_minutes(degrees, sides):
    return f"{int(abs(degrees))}°{abs(degrees) % 1 * 60}'{sides[degrees < 0]}"


TIMES = {
    "%Y-%m-%dT%H:%M:%S": None,
    "%d %b %Y %H:%M": None,
    "%Y%m%d %H%M": None,
    "%d/%m/%Y %H:%M": "dmy",
    "%m/%d/%y %I:%M %p": "mdy",
    "serial": None,
}


def clean_rows(rows):
    return read(as_text([HEADERS, *rows]), time_zone="UTC").rows


@settings(QUICK, max_examples=150)
@given(tows, st.data())
def test_any_mix_of_habits_gives_the_clean_rows(rows, data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    mark, spelling, blank = pick(".", ","), pick(*TIMES), pick("", "NA", "n/a", "-", "NULL")
    thousands, litres, positions = pick("", " ", "," if mark == "." else "."), pick(0, 1), pick("plain", "360", "dm")

    def number(value):
        return blank if value is None else f"{value:,}".translate({ord(","): thousands, ord("."): mark})

    def written(station, lat, lon, time, volume, *eggs):
        place = [with_minutes(lat, "NS"), with_minutes(lon, "EW")] if positions == "dm" else [lat, lon]
        if positions == "360" and lon < 0:
            place[1] += 360
        when = f"{(time - EPOCH) / timedelta(1):.8f}" if spelling == "serial" else time.strftime(spelling)
        marked = [str(cell).replace(".", mark) for cell in (*place, when)]
        return [station, *marked, number(volume * 1000**litres), *map(number, eggs)]

    case = pick(str, str.upper, str.title)
    headers = [*HEADERS[:4], "Volume (litres)" if litres else "volume m³", pick("stage_1", "Stage I"), "stage4"]
    order = data.draw(st.permutations(range(len(HEADERS))))
    lines = [[line[index] for index in order] for line in [list(map(case, headers)), *(written(*row) for row in rows)]]
    lines.insert(data.draw(st.integers(1, len(lines))), pick([], [""] * 7))
    text = as_text(
        [*pick([], [["Egg survey, spring"], []], [["Station", "all"]]), *lines],
        pick(",", ";", "\t"),
        lineterminator=pick("\n", "\r\n", "\r"),
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    )
    content = text.encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))
    assert read(content, time_zone="UTC", decimal=mark, date_order=TIMES[spelling]).rows == clean_rows(rows)


@settings(QUICK, max_examples=6)
@given(tows)
def test_typed_cells_give_the_clean_rows(rows):
    typed = [[float(cell) if isinstance(cell, Decimal) else cell for cell in row] for row in rows]
    objects = json.dumps([dict(zip(HEADERS, row, strict=True)) for row in typed], default=str)
    assert read(objects, time_zone="UTC").rows == clean_rows(rows)
    assert read(as_workbook(Eggs=[HEADERS, *typed]), time_zone="UTC").rows == clean_rows(rows)


@QUICK
@given(st.lists(minutes, min_size=1, max_size=4), st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%y-%m-%d"]))
def test_with_no_setting_dates_are_right_or_refused(times, spelling):
    content = stations({"time": [f"{time:{spelling} %H:%M}" for time in times]})
    try:
        found = column(read(content, time_zone="UTC"), "time")
    except ValueError as error:
        assert "set `date_order`" in str(error)  # noqa: PT017
    else:
        assert [time.replace(tzinfo=None) for time in found] == times


@QUICK
@given(
    st.lists(st.decimals(1, 10**4, places=3) | st.integers(1, 10**7), min_size=1, max_size=3),
    st.sampled_from([".,", ",."]),
)
def test_with_no_setting_numbers_are_right_or_refused(numbers, marks):
    content = stations({"stage_1": [f"{number:,}".translate(str.maketrans(".,", marks)) for number in numbers]}, ";")
    try:
        found = column(read(content), "stage_1")
    except ValueError as error:
        assert "set `decimal`" in str(error)  # noqa: PT017
    else:
        assert found == list(map(float, numbers))


PIECES = [
    "1",
    "0",
    "60",
    "2019",
    "99999",
    "e",
    "e999",
    "-",
    "+",
    ".",
    ",",
    ":",
    "/",
    " ",
    "°",
    "W",
    "N",
    "kg",
    "%",
    "am",
]
cells = st.text(max_size=6) | st.lists(st.sampled_from([*PIECES, "jan", "²", "٣", "T", "z"]), max_size=9).map("".join)
RULES = {
    "time": {"year": "a", "month": "b", "day": "c", "hour": "a"},
    "latitude": {"from": "b", "scale": -1},
    "volume_m3": {"revolutions": "a", "revolutions_per_metre": "b", "mouth_diameter_m": "c"},
    "stage_1": {"sum": ["a", "b"]},
}


@pytest.mark.parametrize(
    ("kind", "headers", "layout"),
    [
        (Station, ["station", "latitude", "longitude", "time", "stage", "Temperature (F)"], Layout()),
        (Station, ["station", "longitude", "a", "b", "c", "d"], Layout(columns=RULES, missing=[-9])),
        (Fish, ["haul", "sex", "mature", "weight_kg", "pof_day", "d"], Layout(where={"d": [1, None]})),
    ],
)
@settings(QUICK, max_examples=80)
@given(rows=st.lists(st.lists(cells, min_size=6, max_size=6), min_size=1, max_size=3))
def test_any_cells_get_rows_or_faults(kind, headers, layout, rows):
    preview = preview_file(as_text([headers, *rows]).encode(errors="replace"), "a.csv", kind, layout)
    assert bool(preview.rows) != bool(preview.faults)
    assert json.loads(preview.model_dump_json())["readable"] == bool(preview.rows)


@QUICK
@given(st.sampled_from([b"", b"haul,sex\n", b'[{"haul":', b"\xff\xfe"]), st.binary(max_size=40))
def test_any_bytes_get_rows_or_faults(start, rest):
    preview = preview_file(start + rest, "a", Fish, Layout())
    assert bool(preview.rows) != bool(preview.faults)
    assert json.loads(preview.model_dump_json())["readable"] == bool(preview.rows)
