"""Text, workbooks and JSON: finding the table in the file, and the limits on size."""

import io
import json
import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest

from depm_engine.tables.validation import MAX_ROWS
from depm_io.reading.grid import MAX_BYTES
from tests.io.files import as_workbook, codes, column, read, refused, saved

CLEAN = "haul,sex,weight_g\nH1,F,43.5\nH2,M,38\n"
ROWS = [["haul", "sex", "weight_g"], ["H1", "F", 43.5], ["H2", "M", 38]]
OBJECTS = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]
TOW = ["station", "latitude", "longitude"]


@pytest.mark.parametrize(
    ("content", "numbers"),
    [
        ("Adults, 2019\nHaul:,all\n\n" + CLEAN, [5, 6]),
        ("haul,sex,weight\n,,kg\nH1,F,0.0435\n\nH2,M,0.038\n,,\n", [3, 5]),
        ("sep=|\n" + CLEAN.replace(",", "|"), [2, 3]),
        (" HAUL , Sex ,Weight (g),\nH1, female , 43.5 g,\nH2,m,38,", [2, 3]),
        ("haul,sex,weight_g\nH1,F,43.5\nhaul,sex,weight_g\nNA,NA,NA\nH2,M,38\n", [2, 5]),
        ('haul,sex,weight_g,remark\n="H1",F,43.5,"torn,\nnet"\nH2,M,38,\n', [2, 3]),
        (CLEAN.encode("utf-16-be"), [2, 3]),
        (CLEAN.encode("utf-32"), [2, 3]),
        (json.dumps(OBJECTS), [1, 2]),
        (json.dumps({"table": "adults", "rows": OBJECTS}), [1, 2]),
        ("\n".join(map(json.dumps, OBJECTS)), [1, 2]),
        ('{"haul": ["H1", "H2"], "sex": ["F", "M"], "weight_g": [43.5, 38]}', [1, 2]),
    ],
)
def test_rows_are_found_and_numbered_as_the_user_sees_them(content, numbers):
    table = read(content, "adults")
    assert (table.rows, table.numbers, table.warnings) == (read(CLEAN, "adults").rows, numbers, [])


def test_spaces_split_cells_only_when_asked():
    assert (
        read("haul  sex weight_g\n H1 F   43.5\nH2 M 38 ", "adults", delimiter=" ").rows == read(CLEAN, "adults").rows
    )


def test_header_row_overrules_the_search():
    assert column(read("haul,sex\nold,F\nhaul\nnew\n", "adults", header_row=3), "haul") == ["new"]


@pytest.mark.parametrize("last", ["Total,,81.5", "Source: the survey's log book,,"])
def test_totals_and_notes_are_left_out_with_a_warning(last):
    table = read(CLEAN + last, "adults")
    assert (len(table), codes(table)) == (2, ["rows_left_out"])


def test_a_component_named_total_is_data():
    assert len(read("component,year,biomass_t\nwest,2001,5\ntotal,2001,9\ntotal,2002,8\n", "spawning_biomass")) == 3


def test_a_row_whose_cells_have_slipped_is_invalid_even_if_its_last_is_blank():
    content = "haul,weight_g,length_cm,remark\nH1,43,15,\nH1,43,5,15,\nH1,40,14,\n"
    assert "row 3: has 5 cells under 4 headers" in refused(content, "adults")
    assert read(content, "adults", skip_invalid_rows=True).numbers == [2, 4]


def test_slipped_cells_are_found_even_in_most_rows():
    assert "row 2: has 4 cells under 3" in refused("haul,weight_g,length_cm\nH,43,5,\nH,41,5,\nH,40,\n", "adults")
    assert len(read("haul,weight_g\nH,43,\nH,41,\n", "adults")) == 2


def test_a_file_cut_short_is_warned_of():
    assert codes(read(CLEAN[:-4], "adults")) == ["short_rows"]


def test_the_layouts_own_words_tell_the_code_page():
    table = read("Трал;sex\nЮжный;F\n".encode("cp1251"), "adults", columns={"haul": "Трал"})
    assert (column(table, "haul"), codes(table)) == (["Южный"], [])


def test_a_guessed_code_page_is_warned_of_only_if_it_touches_what_is_read():
    content = "haul,remark\nŁeba,ok\n".encode("cp1250")
    assert codes(read(content, "adults")) == ["encoding_guessed"]
    assert column(read(content, "adults", encoding="cp1250"), "haul") == ["Łeba"]
    assert codes(read("haul,remark\nH1,déchiré\n".encode("cp1252"), "adults")) == []


def test_one_name_is_one_haul_however_its_accent_is_stored():
    content = "haul\nCádiz\nCa\u0301diz\nCádiz\nCádiz\n".encode() + "Cádiz\n".encode("cp1252")
    assert set(column(read(content, "adults"), "haul")) == {"Cádiz"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("haul,sex\n", "has no rows"),
        ('haul,remark\nH1,"torn\nH2,\n', "row 2: a quotation mark"),
        ('haul,sex,a,remark\nH1,F,1,"\nH2,F,1,\nH3,F,1,"\n', "row 2: a quotation mark"),
        ("haul,sex,sex\nH1,F,M\n", "columns 2 and 3 have this header"),
        ("haul,Weight (g),Weight (kg)\nH1,1,1\n", "could each be this column"),
        ("Trawl,sex\nH1,F\n", "haul: this column is missing (did you mean 'Trawl'?)"),
        (b"\x89PNG\r\n\x1a\n\0\0\0" + bytes(range(256)), "not a table"),
        ("<html><table>", "a web page"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0 and no more", "damaged"),
        ('[{"haul": "H1",}]', "not valid JSON"),
        ('[{"haul": "H1", "haul": "H2"}]', "'haul' comes twice"),
        ('{"haul": ["H1"], "sex": []}', "differ in length"),
        ("[[1, 2]]", "expected a list of rows"),
        pytest.param("[" * 100_000, "nested more than 32 deep", id="deep"),
        pytest.param("haul" + ",x" * 1000, "at most 1,000 columns", id="wide"),
        pytest.param("haul\n" + "H\n" * (MAX_ROWS + 300), "at most 500,000 rows", id="long"),
        pytest.param("haul\n" + "H" * 200_000, "too long", id="long cell"),
        pytest.param(json.dumps([{f"k{key}": 1} for key in range(1001)]), "at most 1,000 columns", id="many keys"),
    ],
)
def test_refusals_name_the_table_and_the_cause(content, message):
    found = refused(content, "adults")
    assert found.startswith("adults")
    assert message in found


def test_brackets_within_text_are_not_nesting():
    assert column(read(json.dumps([{"haul": '\\"' + "[" * 50}]), "adults"), "haul") == ['\\"' + "[" * 50]


def test_a_workbooks_rows_keep_their_numbers_wherever_the_table_starts():
    table = read(as_workbook(Data=[[], [], [None, "Adults"], *([None, *row] for row in ROWS)]), "adults")
    assert (table.rows, table.numbers) == (read(CLEAN, "adults").rows, [5, 6])


def test_the_sheet_is_the_only_one_that_fits_or_is_asked_for():
    assert len(read(as_workbook(Notes=[["read me"]], Fish=ROWS), "adults")) == 2
    both = as_workbook(March=ROWS, April=ROWS[:2])
    assert "set `sheet` to one of 'March', 'April'" in refused(both, "adults")
    assert len(read(both, "adults", sheet="april")) == len(read(both, "adults", sheet=2)) == 1
    assert "did you mean 'April'" in refused(both, "adults", sheet="Aprl")
    assert "not a workbook" in refused(CLEAN, "adults", sheet="April")


def test_a_workbooks_own_dates_and_numbers_need_no_settling():
    rows = [
        [*TOW, "time", "volume_m3"],
        [20190001, 45, -10, datetime.fromisoformat("2019-04-03T07:10"), 1.234],
        [20190002, 45, -10, datetime.fromisoformat("2019-04-04T00:00"), "12,5"],
    ]
    table = read(as_workbook(Data=rows), time_zone="UTC")
    assert [time.isoformat()[:16] for time in column(table, "time")] == ["2019-04-03T07:10", "2019-04-04T00:00"]
    assert (column(table, "station"), column(table, "volume_m3")) == (["20190001", "20190002"], [1.234, 12.5])


def test_a_workbooks_date_and_time_columns_go_together():
    table = read(as_workbook(Data=[[*TOW, "Date", "Time (UTC)"], ["A", 45, -10, date(2019, 4, 3), time(7, 10)]]))
    assert column(table, "time")[0].isoformat() == "2019-04-03T07:10:00+00:00"


def test_dates_that_a_spreadsheet_half_converted_are_warned_of():
    rows = [
        [*TOW, "time"],
        ["A", 45, -10, datetime.fromisoformat("2019-12-04T07:10")],
        ["B", 45, -10, "13/04/2019 8:00"],
    ]
    assert codes(read(as_workbook(Data=rows), time_zone="UTC")) == ["swapped_dates"]


def test_a_formulas_error_is_not_a_blank():
    assert "row 4, weight_g: '#DIV/0!' is not a number" in refused(
        as_workbook(A=[*ROWS, ["H", "F", "#DIV/0!"]]), "adults"
    )


def test_long_identifiers_stay_exact_or_are_refused():
    long = "20190000000000000001"
    assert column(read(f"haul\n{long}\n007\n", "adults"), "haul") == [long, "007"]
    assert column(read(f'[{{"haul": {long}}}]', "adults"), "haul") == [long]
    assert "a spreadsheet has rounded" in refused("haul\n2.0191E+09\n", "adults")
    assert "a spreadsheet has rounded" in refused(as_workbook(Data=[["haul"], [2019000000000001.0]]), "adults")


def test_a_stray_cell_in_a_far_corner_does_not_end_the_process():
    book = openpyxl.load_workbook(io.BytesIO(as_workbook(Data=ROWS, Solver=[[1]])))
    book["Solver"]["XFD1048576"] = 1
    assert "a stray cell far from the table" in refused(saved(book), "adults")
    assert len(read(saved(book), "adults", sheet="Data")) == 2


def test_a_workbook_that_unpacks_past_the_limit_is_refused():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b"")
        archive.filelist[0].file_size = MAX_BYTES + 1
    assert "may unpack to at most 256 MiB" in refused(content.getvalue())
