"""The validation that rows from every source go through."""

import numpy as np
import pytest

from depm_engine import InvalidInputError
from depm_engine.errors import MAX_FAULTS
from depm_engine.methods import table_kinds
from depm_engine.tables.adults import Fish
from depm_engine.tables.stations import Station
from depm_engine.tables.validation import RowSettings, validate_table
from depm_io.reading.targets import target
from tests.io.files import read, stations

TOW = {"station": "A", "latitude": 45, "longitude": -10}
SKIP = RowSettings(skip_invalid_rows=True)


def faults(kind, rows, settings=None):
    with pytest.raises(InvalidInputError) as caught:
        validate_table(kind, rows, settings)
    return caught.value.faults


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("volume_m3", 0, "0 is not above 0"),
        ("stage_3", -1, "-1 is below 0"),
        ("latitude", 95, "95 is above 90"),
        ("latitude", None, "is blank"),
        ("latitude", True, "is not a number"),
        ("depth_m", "1,5", "is not a number"),
        ("depth_m", "1_000", "is not a number"),
        ("depth_m", float("inf"), "is not a number"),
        ("stage", 1.5, "is not a whole number"),
        ("station", 2.0**60, "write the identifier as text"),
        ("station", "A\0", "is not printable"),
        ("station", "A", "is already in row 1"),
        ("time", "2019-01-15T03:36", "has no time zone"),
        ("time", "2019-01-15", "is not a date with a time of day"),
        ("time", "2019-02-30T03:36Z", "is not a real date"),
    ],
)
def test_a_bad_cell_is_named_with_its_cause(column, cell, cause):
    (fault,) = faults(Station, [TOW, TOW | {"station": "B", column: cell}])
    assert (fault.table, fault.row, fault.column) == ("stations", 2, column)
    assert cause in fault.detail


def test_cells_of_a_data_frame():
    record = {"haul": 12.0, "mature": np.True_, "weight_g": np.float64(40), "length_cm": np.nan, "sex": " F "}
    (row,) = validate_table(Fish, [record])
    assert (row.haul, row.mature, row.weight_g, row.length_cm, row.sex) == ("12", True, 40, None, "F")


def test_a_blank_count_is_unknown_and_not_zero():
    (row,) = validate_table(Station, [TOW | {"stage_1": 0, "stage_2": ""}])
    assert row.stage_counts == {1: 0, 2: None}


def test_wide_and_long_eggs_do_not_mix():
    assert "keep one of the two" in faults(Station, [TOW | {"stage": 1, "stage_1": 3}])[0].detail
    assert "have no stage" in faults(Station, [TOW | {"count": 3}])[0].detail


@pytest.mark.parametrize(("zone", "offset"), [("Australia/Sydney", "+11:00"), ("-03:30", "-03:30"), ("UTC", "+00:00")])
def test_a_time_zone_is_for_times_without_an_offset(zone, offset):
    rows = [TOW | {"time": "2019-01-15 03:36"}, TOW | {"station": "B", "time": "2019-01-15 03:36+02:00"}]
    table = validate_table(Station, rows, RowSettings(time_zone=zone))
    assert [row.time.isoformat()[-6:] for row in table] == [offset, "+02:00"]


@pytest.mark.parametrize("time", ["2019-03-31 02:30", "2019-10-27 02:30"])
def test_a_time_within_a_clock_change_is_refused(time):
    assert "clock change" in faults(Station, [TOW | {"time": time}], RowSettings(time_zone="Europe/Madrid"))[0].detail


def test_skipped_rows_are_reported_but_a_repeat_or_a_whole_table_is_never_skipped():
    table = validate_table(Station, [TOW | {"latitude": 95}, TOW], SKIP)
    assert (table.numbers, [notice.code for notice in table.notices()]) == ([2], ["skipped_rows"])
    assert "already in row 1" in faults(Station, [TOW, TOW], SKIP)[0].detail
    assert "above 90" in faults(Station, [TOW | {"latitude": 95}], SKIP)[0].detail


def test_faults_are_limited():
    assert len(faults(Fish, [{"haul": "H", "weight_g": 0}] * 500)) == MAX_FAULTS


def test_a_misspelt_column_is_not_passed_over():
    assert "did you mean 'latitud'" in faults(Station, [{"station": "A", "latitud": 1, "longitude": 1}])[0].detail
    (warning,) = validate_table(Station, [TOW | {"fraction_sort": 0.5}]).warnings
    assert "did you mean 'fraction_sorted'" in warning.message
    with pytest.raises(InvalidInputError, match=r"depth_m: this column is missing or empty.*did you mean 'Depth'"):
        read(stations({"Depth": [100]})).require("depth_m", why="densities need it")


@pytest.mark.parametrize("kind", table_kinds().values(), ids=table_kinds())
def test_the_reader_knows_what_every_column_holds(kind):
    """Checked against the JSON schema, which pydantic derives apart from the reader."""
    expected = {"text": "string", "choice": "string", "time": "string", "yes/no": "boolean"}
    for name, schema in kind.model_json_schema(mode="serialization")["properties"].items():
        found = schema.get("anyOf", [schema])[0]["type"].replace("integer", "number")
        assert expected.get(target(kind, name).holds, "number") == found, name
