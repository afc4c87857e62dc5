"""Small files, written in a test and read as the service would."""

import csv
import io

import openpyxl
import pytest

from depm_engine import InvalidInputError
from depm_engine.errors import parse
from depm_engine.methods import table_kinds
from depm_io.reading import Layout, read_file


def read(content, table="stations", /, **layout):
    content = content.encode() if isinstance(content, str) else content
    return read_file(content, "upload", table_kinds()[table], parse(Layout, layout))


def refused(content, table="stations", /, **layout):
    with pytest.raises(InvalidInputError) as caught:
        read(content, table, **layout)
    return str(caught.value)


def column(table, name):
    return [getattr(row, name) for row in table]


def codes(table):
    return [warning.code for warning in table.warnings]


def as_text(rows, delimiter=",", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **dialect).writerows(rows)
    return text.getvalue()


def as_workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book)


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def stations(columns, delimiter=","):
    """Stations at sea, with these columns beside or in place of the required ones."""
    size = len(next(iter(columns.values())))
    table = {"station": [f"S{index}" for index in range(size)], "latitude": [45] * size, "longitude": [-10] * size}
    table |= columns
    return as_text([table, *zip(*table.values(), strict=True)], delimiter)


def fish(columns, delimiter=","):
    table = {"haul": ["H1"] * len(next(iter(columns.values())))} | columns
    return as_text([table, *zip(*table.values(), strict=True)], delimiter)
