"""How a file would be read, as far as it can be, with nothing stored."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from pydantic import Field

from depm_engine.errors import MAX_FAULTS, Fault, InvalidInputError, printable
from depm_engine.results import Notice, Output
from depm_engine.tables.table import Row
from depm_engine.tables.validation import Unreadable
from depm_io.reading.grid import Format
from depm_io.reading.layout import Layout, Rule
from depm_io.reading.reader import Reading
from depm_io.reading.sheet import clean
from depm_io.reading.targets import Holds, target
from depm_io.reading.workbook import WhichSheetError

FIRST_ROWS = 10
_EXAMPLES = 3


class FoundHeader(Output):
    """One of the file's columns."""

    header: str
    unit: str | None
    """What a row of units says under it."""
    examples: list[str]
    """Its first few distinct values."""
    read_as: list[str]
    """Our columns that it goes into. With none, it is ignored."""


class ColumnMatch(Output):
    """One of our columns."""

    name: str
    holds: Holds
    required: bool
    description: str | None
    source: dict[str, Any] | str | None
    """The header or the rule that it is read by, as `columns` would give it."""
    suggestion: str | None
    """With no source, a header that may be the one. It is not used until `columns` says so."""


class PreviewRow(Output):
    row: int
    cells: dict[str, str | bool | int | float | None]
    """By our column names."""


class Preview(Output):
    """What could not be worked out, because of a fault, is null or empty."""

    table: str
    readable: bool
    """Whether an upload with this layout would be accepted."""
    format: Format | None = None
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    sheets: list[str] = Field(default_factory=list)
    header_row: int | None = None
    units_row: int | None = None
    headers: list[FoundHeader] = Field(default_factory=list)
    columns: list[ColumnMatch] = Field(default_factory=list)
    rows_found: int | None = None
    rows_selected: int | None = None
    """Those that `where` keeps."""
    rows: int | None = None
    """Those that would be stored."""
    first_rows: list[PreviewRow] = Field(default_factory=list)
    notes: list[str] = Field(default_factory=list)
    """What is converted on the way."""
    faults: list[Fault] = Field(default_factory=list)
    """Why the file would be refused."""
    skipped: list[Fault] = Field(default_factory=list)
    """Why rows would be skipped: the first hundred causes."""
    warnings: list[Notice] = Field(default_factory=list)


def preview_file(content: bytes, filename: str, kind: type[Row], layout: Layout, name: str | None = None) -> Preview:
    """Takes the arguments of `read_file`, and reports the faults that it would raise."""
    reading = Reading(content, filename, kind, layout, name or kind.TABLE)
    found: dict[str, Any] = {"columns": _columns(kind, {}, {})}
    try:
        with reading.naming_faults():
            for step in _steps(reading):
                found |= step
    except InvalidInputError as error:
        found["faults"] = error.faults
        if isinstance(error, WhichSheetError):
            found |= {"format": "workbook", "sheets": error.sheets}
    return Preview(table=kind.TABLE, readable="faults" not in found, **found)


def _steps(reading: Reading[Row]) -> Iterator[dict[str, Any]]:
    yield {key: getattr(reading.grid, key) for key in ("format", "encoding", "delimiter", "sheet", "sheets")}
    sheet, mapping = reading.sheet, reading.mapping
    yield {
        "header_row": sheet.header_row or None,
        "units_row": sheet.units_row,
        "rows_found": len(sheet.lines),
        "headers": list(_headers(reading)),
        "columns": _columns(reading.kind, mapping.rules, mapping.suggestions),
    }
    with suppress(InvalidInputError):  # the next step raises it again, with any faults of the mapping
        yield {"rows_selected": len(reading.selection.lines)}
    records = zip(reading.records[:FIRST_ROWS], reading.selection.lines, strict=False)
    yield {
        "first_rows": [
            PreviewRow(row=line.number, cells={column: _shown(cell) for column, cell in record.items()})
            for record, line in records
        ],
        "notes": reading.selection.notes,
        "warnings": list(reading.warnings()),
    }
    table = reading.table
    yield {
        "rows": len(table),
        "first_rows": [
            PreviewRow(row=number, cells={column: cells.get(column) for column in mapping.rules})
            for number, row in zip(table.numbers[:FIRST_ROWS], table, strict=False)
            for cells in [row.model_dump(mode="json")]
        ],
        "skipped": table.skipped[:MAX_FAULTS],
        "warnings": table.notices(),
    }


def _headers(reading: Reading[Row]) -> Iterator[FoundHeader]:
    sheet = reading.sheet
    for index, header in enumerate(sheet.headers):
        if header:
            cells = dict.fromkeys(clean(line.cells[index]) for line in sheet.lines[:200] if index < len(line.cells))
            yield FoundHeader(
                header=header,
                unit=sheet.units[index] or None,
                examples=[printable(cell, 60) for cell in islice(filter(None, cells), _EXAMPLES)],
                read_as=reading.mapping.used.get(index, []),
            )


def _columns(kind: type[Row], rules: dict[str, Rule], suggestions: dict[str, str]) -> list[ColumnMatch]:
    sources = {
        name: rule if isinstance(rule, str) else rule.model_dump(by_alias=True, exclude_unset=True)
        for name, rule in rules.items()
    }
    return [
        ColumnMatch(
            name=ours.name,
            holds=ours.holds,
            required=ours.required,
            description=ours.description,
            source=sources.get(ours.name),
            suggestion=suggestions.get(ours.name),
        )
        for ours in (target(kind, name) for name in dict.fromkeys([*kind.model_fields, *rules]))
    ]


def _shown(cell: object) -> str | bool | None:
    if cell is None or isinstance(cell, bool):
        return cell
    return printable(cell.text if isinstance(cell, Unreadable) else str(cell), 200)
