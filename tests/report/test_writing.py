"""Numbers in words, and tables as CSV and GeoJSON."""

import csv
import io
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from depm_io.wording import number
from depm_io.writing import to_csv, to_geojson

DIGITS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-", ",\u00a0")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (196912.4, "196,912"),
        (999.97, "1,000"),
        (0.55, "0.55"),
        (0.550004, "0.5500"),
        (-0.0, "0"),
        (-2.5, "−2.5"),
        (1.44e10, "14.4 × 10⁹"),
        (9.999e11, "1.00 × 10¹²"),
        (3.2e-7, "3.20 × 10⁻⁷"),
    ],
)
def test_numbers_read_as_a_scientist_writes_them(value, text):
    assert number(value).replace("\u00a0", " ") == text


@given(st.floats(-1e30, 1e30))
def test_a_written_number_keeps_three_digits(value):
    assert float(number(value).translate(DIGITS).replace("×10", "e")) == pytest.approx(value, rel=0.005)


def read(text, **dialect):
    return list(csv.reader(io.StringIO(text, newline=""), **dialect))


def test_csv_keeps_numbers_blanks_and_ordinary_text():
    table = {"station": ["A-1, north", 'the "Æ"'], "z": [-0.1 - 0.2, None], "has_eggs": [True, False]}
    assert read(to_csv(table)) == [
        ["station", "z", "has_eggs"],
        ["A-1, north", "-0.30000000000000004", "true"],
        ['the "Æ"', "", "false"],
    ]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", "  =1+1"])
def test_text_that_could_be_a_formula_is_marked_in_cells_and_headers(text):
    assert read(to_csv({text: [text]})) == [["'" + text]] * 2


@given(st.lists(st.text(' \t\r\n;,"=+-@a', max_size=8), min_size=2, max_size=2), st.sampled_from(",;\t"))
def test_no_cell_starts_a_formula_whatever_the_reader_splits_at(texts, delimiter):
    rows = read(to_csv({"a": texts[:1], "b": texts[1:]}), delimiter=delimiter)
    assert not [cell for row in rows for cell in row if cell.lstrip().startswith(("=", "+", "-", "@"))]


def test_geojson_has_a_feature_for_each_row():
    square = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
    assert json.loads(to_geojson({"station": ["=A", "B"], "geometry": [square, None]})) == {
        "type": "FeatureCollection",
        "features": [
            {"type": "Feature", "geometry": square, "properties": {"station": "=A"}},
            {"type": "Feature", "geometry": None, "properties": {"station": "B"}},
        ],
    }
