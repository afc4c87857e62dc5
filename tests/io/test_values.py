"""Numbers, units, words, positions and times, as people write them."""

import pytest

from tests.io.files import codes, column, fish, read, refused, stations


@pytest.mark.parametrize(
    ("cells", "layout", "expected"),
    [
        (["1,234", "12,5"], {}, [1.234, 12.5]),
        (["1,234", "1,234.5"], {}, [1234, 1234.5]),
        (["1.234", "1.234,5"], {}, [1234, 1234.5]),
        (["1\u00a0234,5", "1'234"], {}, [1234.5, 1234]),
        (["0,234", "1,5E3"], {}, [0.234, 1500]),
        (["1,234"], {"decimal": ","}, [1.234]),
        (["1,234"], {"decimal": "."}, [1234]),
        (["NA", "n/a", "-", "#N/A", "NaN", "-999,0", "7"], {"missing": [-999]}, [None] * 6 + [7]),
    ],
)
def test_numbers(cells, layout, expected):
    table = read(fish({"batch_fecundity": cells}, ";"), "adults", **layout)
    assert (column(table, "batch_fecundity"), codes(table)) == (expected, [])


@pytest.mark.parametrize(("cell", "delimiter"), [("1,234", ","), ("1,234", ";"), ("1.234", ";")])
def test_an_ambiguous_number_is_never_guessed_or_skipped(cell, delimiter):
    message = refused(fish({"weight_g": ["40", cell]}, delimiter), "adults", skip_invalid_rows=True)
    assert f"row 3, weight_g: '{cell}' is ambiguous" in message
    assert "set `decimal`" in message


def test_another_column_settles_thousands_with_a_warning():
    table = read(fish({"weight_g": ["40.5"], "batch_fecundity": ["13,255"]}), "adults")
    assert (column(table, "batch_fecundity"), codes(table)) == ([13255], ["thousands_assumed"])


def test_a_stated_decimal_mark_is_held_to():
    assert "with the decimal mark ','" in refused(fish({"weight_g": ["12.5"]}), "adults", decimal=",")


@pytest.mark.parametrize(
    ("header", "cell", "rule", "expected"),
    [
        ("Weight (kg)", "0.0331", None, 33.1),
        ("weight_kg", "0.0331", None, 33.1),
        ("weight_g", "0.0331 kg", None, 33.1),
        ("TW [kg]", "0.0331", "TW [kg]", 33.1),
        ("TW", "0.0331", {"from": "tw", "unit": "kg"}, 33.1),
        ("TW (kg)", "0.0331", {"from": "TW (kg)", "scale": 1000}, 33.1),
        ("TW (kg)", "33.1", {"from": "TW (kg)", "unit": "g"}, 33.1),
        ("Weight (lb)", "2", None, 907.18474),
        ("Weight", "33.1", None, None),
    ],
)
def test_a_stated_unit_is_converted_once_and_exactly(header, cell, rule, expected):
    table = read(fish({header: [cell]}), "adults", columns={"weight_g": rule} if rule else {})
    assert column(table, "weight_g") == [expected]


@pytest.mark.parametrize(
    ("header", "ours", "cell", "expected"),
    [
        ("Density (eggs/10 m²)", "density_m2", "125", 12.5),
        ("density per 10m2", "density_m2", "125", 12.5),
        ("Density (no. m⁻²)", "density_m2", "125", 125),
        ("Temperature (°F)", "temperature_c", "59", 15),
        ("Volume (litres)", "volume_m3", "53400", 53.4),
        ("Fraction sorted (%)", "fraction_sorted", "25", 0.25),
    ],
)
def test_units_of_stations(header, ours, cell, expected):
    assert column(read(stations({"stage": ["IV"], header: [cell]})), ours) == [expected]


def test_a_unit_in_doubt_is_refused_or_warned_of():
    assert "may or may not be" in refused(fish({"W_t": [40]}), "adults", columns={"weight_g": "W_t"})
    assert "is a unit of length" in refused(fish({"W (cm)": [40]}), "adults", columns={"weight_g": "W (cm)"})
    assert "both as g and as kg" in refused("haul,weight_g\n,kg\nH1,2\n", "adults")
    assert "is not a number" in refused(fish({"weight_g": ["40 cm"]}), "adults")
    assert "no value is above 1" in refused(stations({"fraction_sorted (%)": [0.25]}))
    assert "a unit of density" in refused(stations({"stage_1 (eggs/m2)": [4]}))
    assert "a unit of density" in refused(stations({"Eggs/10m2": [4]}), columns={"stage_1": "Eggs/10m2"})
    per_m3 = stations({"stage": [1], "eggs_m3": [4]})
    assert "a unit of concentration" in refused(per_m3, columns={"density_m2": "eggs_m3"})
    assert codes(read(fish({"weight_g (oz)": [40]}), "adults")) == ["unknown_unit"]


def test_words():
    cells = {
        "sex": ["Female", "m", "♀", "U"],
        "mature": ["Yes", "n", "immature", ""],
        "pof_day": ["None", "1", "NA", "0"],
    }
    table = read(fish(cells), "adults")
    assert column(table, "sex") == ["F", "M", "F", None]
    assert column(table, "mature") == [True, False, False, None]
    assert column(table, "pof_day") == ["none", 1, None, 0]
    assert '"values"' in refused(fish({"sex": [1]}), "adults")
    assert '"values"' in refused(fish({"mature": [2]}), "adults")


def test_na_as_a_name():
    content = fish({"stratum": ["NA", "SA"]})
    assert codes(read(content, "adults")) == ["name_read_as_blank"]
    table = read(content, "adults", columns={"stratum": {"from": "stratum", "values": {"NA": "NA"}}})
    assert (column(table, "stratum"), codes(table)) == (["NA", "SA"], [])
    assert column(read('[{"haul": "NA"}]', "adults"), "haul") == ["NA"]


def test_stage_headers():
    table = read(stations({"Stage I": [1], "STAGE02": [2], "stage-xi": [""], "stage_1.1": [9], "Stage IA": [9]}))
    assert table.rows[0].stage_counts == {1: 1, 2: 2, 11: None}
    assert (table.ignored_columns, codes(table)) == (["stage_1.1", "Stage IA"], ["ignored_column"] * 2)


@pytest.mark.parametrize(
    "cell", ["9°45'W", "W 9 45.0", "9º 44′ 60″ w", "-9 45", "-9 45 W", "9,75 West", "−9.75", "350.25", "00945.0W"]
)
def test_longitudes(cell):
    assert column(read(stations({"longitude": [cell]})), "longitude") == [-9.75]


def test_a_sign_or_a_hemisphere_holds_for_the_minutes_too():
    assert column(read(stations({"longitude": ["-0 30"]})), "longitude") == [-0.5]
    assert column(read("station,Latitude (°S),longitude\nA,41 30,152\n"), "latitude") == [-41.5]
    assert column(read("station,latitude,longitude\n,deg N,deg W\nA,45,10\n"), "longitude") == [-10]


@pytest.mark.parametrize(("header", "warnings"), [("Lat (N or S)", []), ("Lat_N_S", []), ("Lat_S", ["unknown_unit"])])
def test_not_every_s_in_a_header_is_south(header, warnings):
    table = read(f"station,{header},longitude\nA,45,-10\n", columns={"latitude": header})
    assert (column(table, "latitude"), codes(table)) == ([45], warnings)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("9 75 W", "at most 60"), ("9.5 30 W", "whole degrees"), ("-9 45 E", "yet marked E"), ("9 45 N", "swapped")],
)
def test_impossible_positions(cell, cause):
    assert cause in refused(stations({"longitude": [cell]}))


def times(cells, **layout):
    table = read(stations({"time": cells}), **{"time_zone": "+10:00"} | layout)
    return [time.isoformat() for time in column(table, "time")]


@pytest.mark.parametrize(
    "cell",
    [
        "2019-01-15T15:36",
        "2019/1/15 15:36:00.000",
        "15/01/2019 15:36",
        "1/15/2019 3:36 PM",
        "15.01.2019 15h36",
        "15-Jan-19 15:36",
        "15JAN2019:15:36:00",
        "Tue, January 15th, 2019 3:36 p.m.",
        "20190115 1536",
        "20190115T153600+1000",
        "2019-01-15 15:36 UTC+10",
        "43480.65",
        "43480 0.65",
    ],
)
def test_times(cell):
    assert times([cell]) == ["2019-01-15T15:36:00+10:00"]


def test_the_edges_of_a_day():
    found = times(["2019-01-15 12:05 am", "2019-01-15 12:05 pm", "2019-01-15 24:00", "2019-01-15 00:00:00 07:10"])
    assert [time[8:16] for time in found] == ["15T00:05", "15T12:05", "16T00:00", "15T07:10"]


def test_one_date_settles_its_column():
    assert times(["03/04/2019 7:00", "13/04/2019 7:00"])[0].startswith("2019-04-03")
    assert times(["03/04/2019 7:00", "03/13/2019 7:00"])[0].startswith("2019-03-04")
    assert times(["03/04/2019 7:00"], date_order="mdy")[0].startswith("2019-03-04")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["03/04/2019 7:00"], '`date_order` to "dmy" for 3 April 2019 or "mdy" for 4 March 2019'),
        (["15/01/19 7:00"], '"dmy" for 15 January 2019 or "ymd" for 19 January 2015'),
        (["13/04/2019 7:00", "04/13/2019 7:00"], "row 3, time: '04/13/2019 7:00' has its day and month in another"),
        (["2019-02-30 7:00"], "not a real date"),
        (["2019-02-03 25:00"], "not a date with a time of day"),
        (["2019-02-03"], "not a date with a time of day"),
        (["43480", "43481"], "not a date with a time of day"),
        (["2019-02-03 7:00 EST"], "not a date with a time of day"),
        (["2019-02-03 7:00"], "has no time zone"),
    ],
)
def test_times_that_cannot_be_read(cells, message):
    assert message in refused(stations({"time": cells}))


def test_a_zone_in_the_header_yields_to_the_layout_with_a_warning():
    table = read(stations({"time (UTC)": ["2019-01-15 15:36"]}), time_zone="+10:00")
    assert codes(table) == ["time_zone_differs"]
