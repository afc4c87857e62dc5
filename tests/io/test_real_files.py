"""Real survey files, read by mapping alone. Expected figures come from the files' own other columns."""

import csv
import math
import statistics

import pytest

from depm_engine import assess
from tests.io.files import codes, column, read
from tests.support import SHARED, needs_real_data

pytestmark = needs_real_data

EGGS_2019 = {
    "station": {"first_of": ["Unique ID", {"join": ["Vessel", "Haul", "Day", "Hour"]}]},
    "latitude": {"join": ["LatDeg", "LatMins"]},
    "longitude": {
        "first_of": [{"join": ["LongDeg", "LongMins", "E/W"]}, {"join": ["LongDeg", "LongMins", {"value": "W"}]}]
    },
    "time": {"year": "Year", "month": "Month", "day": "Day", "hour": "Hour", "minute": "Minutes"},
    "temperature_c": {"first_of": ["Temp20m", "TempSur(5m)"]},
    "depth_m": "Sdepth",
    "volume_m3": "VolFilt",
    "stage_1": "Raised_HomStage1",
}
EGGS_2010 = {
    "station": "ID",
    "latitude": "la",
    "longitude": "lo",
    "time": "DT",
    "temperature_c": {"first_of": ["T.20", "T.surf"]},
    "depth_m": {"from": "b.depth", "at_most": 200},
    "volume_m3": "vol",
    "stage_1": "count",
}


def content(name):
    return (SHARED / "data" / name).read_bytes()


def theirs(name, table, header):
    """The numbers under a header, in the rows of `table`."""
    rows = list(csv.DictReader(content(name).decode().splitlines()))
    return [float(rows[number - 2][header]) for number in table.numbers]


def test_eggs_2019():
    table = read(content("mackerel-eggs-2019.csv"), columns=EGGS_2019, time_zone="UTC")
    assert len(table) == 2310
    decimals = zip(*(theirs("mackerel-eggs-2019.csv", table, header) for header in ("declat", "declon")), strict=True)
    apart = [
        number
        for number, row, (lat, lon) in zip(table.numbers, table, decimals, strict=True)
        if max(abs(row.latitude - lat), abs(row.longitude - lon)) > 0.02
    ]
    assert apart == [305, 639, 641, 645, 980, 981, 986, 987, 1481]  # where the file contradicts itself
    assert any(warning.code == "suspect_date" and "1900" in warning.message for warning in table.warnings)


def test_flowmeter_volumes_agree_with_the_institutes_own():
    rule = {"revolutions": "FlowRevs", "revolutions_per_metre": "FlowCal", "mouth_area_m2": "Ap area"}
    layout = {"columns": EGGS_2019 | {"volume_m3": rule}, "where": {"Country": "SCO", "Period": 2}, "time_zone": "UTC"}
    table = read(content("mackerel-eggs-2019.csv"), **layout)
    assert column(table, "volume_m3") == pytest.approx(theirs("mackerel-eggs-2019.csv", table, "VolFilt"), rel=1e-3)


def test_eggs_2010():
    table = read(content("mackerel-eggs-2010.csv"), columns=EGGS_2010, time_zone="UTC")
    assert len(table) == 1476
    assert any("35.1577 °C is very warm" in warning.message for warning in table.warnings)


def test_eggs_1992():
    columns = {
        "station": {"join": ["vessel", "vessel.haul", "time"]},
        "latitude": "lat",
        "longitude": "lon",
        "time": None,
        "temperature_c": "temp.20m",
        "stage": {"value": 1},
        "density_m2": "egg.dens",
    }
    table = read(content("mackerel-eggs-1992.csv"), columns=columns)
    assert (len(table), max(column(table, "density_m2"))) == (634, 601.78)


def test_sole():
    columns = {"station": {"join": ["la", "lo"]}, "latitude": "la", "longitude": "lo", "cruise": "t"}
    table = read(content("sole-eggs.csv"), columns=columns | {"density_m2": "eggs"})
    assert (len(table), len(set(column(table, "cruise"))), set(column(table, "stage"))) == (1575, 5, {1, 2, 3, 4})


def test_adults_2022():
    columns = {
        "haul": {"join": ["Country", "Haul"]},
        "sex": {"from": "Sex", "values": {"1": "M", "2": "F", "3": None}},
        "pof_day": {"from": "POFage", "values": {"-9": "none"}},
        "length_cm": "Length",
        "weight_g": "Wt",
        "gonad_free_weight_g": "Wnov",
    }
    table = read(content("mackerel-adults-2022.csv"), "adults", columns=columns, skip_invalid_rows=True)
    assert (len(table), len(table.skipped), column(table, "weight_g").count(None)) == (6044, 6, 65)


def test_red_snapper():
    columns = {
        "haul": {"first_of": ["Date", {"join": ["Source", "Month"]}]},
        "sex": {"value": "F"},
        "length_cm": "TL",
        "weight_g": "TW",
        "gonad_free_weight_g": "SW",
        "batch_fecundity": "fb",
    }
    name = "red-snapper-fecundity.csv"
    assert codes(read(content(name), "adults", columns=columns)) == ["suspect_weight_unit"]
    table = read(content(name), "adults", columns=columns | {"length_cm": {"from": "TL", "unit": "mm"}})
    assert (len(table), column(table, "length_cm")[0], codes(table)) == (69, 72.6, [])


@pytest.mark.parametrize(
    ("name", "columns", "where", "preset", "coefficients", "headers"),
    [
        (
            "mackerel-eggs-2010.csv",
            EGGS_2010,
            {"period": 2},
            "mackerel-lockwood",
            (7.759, 1.614),
            ("count", "b.depth", "vol", "T.20"),
        ),
        (
            "mackerel-eggs-2019.csv",
            EGGS_2019,
            {"Component": "W", "Period": 7},
            "horse-mackerel-pipe",
            (7.713, 1.608),
            ("Raised_HomStage1", "Sdepth", "VolFilt", "Temp20m"),
        ),
    ],
)
def test_stage_1_production(name, columns, where, preset, coefficients, headers):
    table = read(content(name), columns=columns, where=where, time_zone="UTC")
    options = {
        "development": {"preset": preset},
        "ageing": {"kind": "stages"},
        "models": ["back_corrected"],
        "weights": "equal",
        "given": {"z": {"value": 0}},
        "bootstrap": {"replicates": 200},
    }
    result = assess("depm", {"stations": [row.model_dump(exclude_unset=True) for row in table]}, options)

    positive = table.select(index for index, row in enumerate(table) if row.stage_1)
    (a, b), deepest = coefficients, 200 if "b.depth" in headers else math.inf
    rates = [
        eggs * min(depth, deepest) / volume * 24 / math.exp(a - b * math.log(temperature))
        for eggs, depth, volume, temperature in zip(*(theirs(name, positive, each) for each in headers), strict=True)
    ]
    assert result.p0.value == pytest.approx(statistics.mean(rates), rel=1e-9)
    production = result.total_egg_production
    assert 0 < production.low < production.value < production.high
