"""From a file, or from rows of JSON, to a validated table."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from depm_engine.errors import Fault, InvalidInputError, refuse, suggest
from depm_engine.tables.table import R, Table
from depm_engine.tables.validation import RowSettings, validate_table
from depm_io.reading.layout import FirstOf, From, Join, Layout


def read_rows(
    rows: Sequence[Mapping[str, Any]], kind: type[R], settings: RowSettings, name: str | None = None
) -> Table[R]:
    """Rows that use our column names, numbered from 1."""
    return validate_table(kind, rows, settings, name=name)


def read_file(content: bytes, filename: str, kind: type[R], layout: Layout, name: str | None = None) -> Table[R]:
    """The table in a file, with its rows numbered as a spreadsheet shows them."""
    name = name or kind.TABLE
    try:
        top, *lines = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
    except (ValueError, csv.Error):
        raise InvalidInputError([Fault(table=name, detail=f"{filename} is not CSV in UTF-8")]) from None
    headers = [header.strip() for header in top]
    sources = {header: header for header in headers if kind.has_column(header)} | layout.columns
    rules = {column: rule for column, rule in sources.items() if rule is not None}
    used = [header for rule in rules.values() for header in _headers(rule)]
    refuse(
        Fault(table=name, column=header, detail=f"the file has no such column{suggest(header, headers)}")
        for header in [*used, *layout.where]
        if header not in headers
    )
    records = {}
    for number, line in enumerate(lines, start=2):
        cells = dict.fromkeys(headers, "") | dict(zip(headers, map(str.strip, line), strict=False))
        if any(cells.values()) and all(
            _key(cells[header]) in map(_key, wanted if isinstance(wanted, list) else [wanted])
            for header, wanted in layout.where.items()
        ):
            records[number] = {column: _cell(rule, cells) for column, rule in rules.items()}
    theirs = {column: " + ".join(_headers(rule)) for column, rule in rules.items()}
    table = validate_table(kind, list(records.values()), layout, name=name, numbers=list(records), headers=theirs)
    return replace(table, ignored_columns=[header for header in headers if header not in used])


def _headers(rule: str | Join | FirstOf | From) -> list[str]:
    match rule:
        case Join():
            return rule.join
        case FirstOf():
            return rule.first_of
        case From():
            return [rule.header]
    return [rule]


def _key(cell: Any) -> object:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return cell or ""


def _cell(rule: str | Join | FirstOf | From, row: Mapping[str, str]) -> object:
    cells = [row[header] for header in _headers(rule)]
    if isinstance(rule, Join):
        return " ".join(cells) if all(cells) else None
    cell = next(filter(None, cells), None)
    if cell is None or not isinstance(rule, From):
        return cell
    for theirs, ours in rule.values.items():
        if _key(theirs) == _key(cell):
            return ours
    if "otherwise" in rule.model_fields_set:
        return rule.otherwise
    number = _key(cell)
    return number * rule.scale if rule.scale is not None and isinstance(number, float) else cell
