"""From a file, or from rows of JSON, to a validated table."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Generic

from depm_engine.errors import Fault, InvalidInputError, printable, refuse
from depm_engine.results import Notice
from depm_engine.tables.table import R, Table
from depm_engine.tables.validation import RowSettings, validate_table
from depm_io.reading import mapping
from depm_io.reading.delimited import decode, split
from depm_io.reading.grid import MAX_BYTES, Grid, refusal
from depm_io.reading.headers import Vocabulary
from depm_io.reading.json_rows import json_grid
from depm_io.reading.layout import Layout, headers_of
from depm_io.reading.rules import Rules
from depm_io.reading.selection import Selection
from depm_io.reading.sheet import Sheet, find_sheet
from depm_io.reading.suspects import suspects
from depm_io.reading.targets import target
from depm_io.reading.workbook import is_workbook, workbook_grid

_JSON = (".json", ".jsonl", ".ndjson")


def read_rows(
    rows: Sequence[Mapping[str, Any]], kind: type[R], settings: RowSettings, name: str | None = None
) -> Table[R]:
    """Rows that use our column names and plain values, numbered from 1."""
    table = validate_table(kind, rows, settings, name=name)
    return replace(table, warnings=[*table.warnings, *suspects(table)])


def read_file(content: bytes, filename: str, kind: type[R], layout: Layout, name: str | None = None) -> Table[R]:
    """The table in a file, with its rows numbered as a spreadsheet shows them. The content tells the format."""
    reading = Reading(content, filename, kind, layout, name or kind.TABLE)
    with reading.naming_faults():
        return reading.table


class Reading(Generic[R]):
    """The steps of reading a file. Each is taken when first needed, so a preview can show those before a fault."""

    def __init__(self, content: bytes, filename: str, kind: type[R], layout: Layout, name: str) -> None:
        self.content, self.filename, self.kind, self.layout, self.name = content, filename, kind, layout, name
        self.vocabulary = Vocabulary(kind, layout)

    @contextmanager
    def naming_faults(self) -> Iterator[None]:
        try:
            yield
        except InvalidInputError as error:
            error.faults[:] = [fault.model_copy(update={"table": self.name}) for fault in error.faults]
            raise

    @cached_property
    def grid(self) -> Grid:
        if len(self.content) > MAX_BYTES:
            raise refusal(f"a file may have at most {MAX_BYTES >> 20} MiB; remove what is not needed, or split it")
        if is_workbook(self.content):
            return workbook_grid(self.content, self.layout.sheet, self.vocabulary)
        if self.layout.sheet is not None:
            raise refusal(f"{printable(self.filename, 200)} is not a workbook, so it has no sheets; remove `sheet`")
        text, encoding, guessed = decode(self.content, self.layout)
        start = "".join(text[:1000].split())
        if start.lower().startswith(("<?xml", "<html", "<!doctype", "<table", "%pdf")):
            raise refusal("the file is a web page, XML or PDF, not a table; save it as .xlsx or CSV")
        is_json = start.startswith(("[{", "[[", "[]", '{"', "{}")) or self.filename.lower().endswith(_JSON)
        grid = json_grid(text) if is_json and start else split(text, self.layout, self.vocabulary)
        return replace(grid, encoding=encoding, encoding_guessed=guessed)

    @cached_property
    def sheet(self) -> Sheet:
        return find_sheet(self.grid, self.layout.header_row, self.vocabulary)

    @cached_property
    def mapping(self) -> mapping.Mapping:
        return mapping.map_columns(self.sheet, self.vocabulary, self.name)

    @cached_property
    def selection(self) -> Selection:
        return Selection(self.sheet, self.layout, self.name)

    @cached_property
    def records(self) -> list[dict[str, Any]]:
        """The rows that are kept, under our column names, yet to be validated."""
        refuse(self.mapping.faults)
        targets = {column: target(self.kind, column) for column in self.mapping.rules}
        numeric = [
            header
            for column, rule in self.mapping.rules.items()
            if targets[column].holds in ("number", "latitude", "longitude")
            for header in headers_of(rule)
        ]
        rules = Rules(self.selection, numeric)
        columns: dict[str, list[Any]] = {}
        faults: list[Fault] = []
        for column, rule in self.mapping.rules.items():
            try:
                values = rules.read(rule, targets[column])
                columns[column] = [str(value) if isinstance(value, Decimal) else value for value in values]
            except InvalidInputError as error:
                faults += error.faults
        refuse(faults)
        if not columns:
            raise refusal(f"no header is one of {', '.join(self.kind.model_fields)}; map them in `columns`")
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    @cached_property
    def table(self) -> Table[R]:
        records = self.records
        numbers = [line.number for line in self.selection.lines]
        headers = {
            column: " + ".join(self.sheet.headers[self.sheet.find(header)] for header in headers_of(rule)) or column
            for column, rule in self.mapping.rules.items()
        }
        table = validate_table(
            self.kind,
            records,
            self.layout,
            name=self.name,
            numbers=numbers,
            headers={column: header for column, header in headers.items() if header != column},
            broken=self.selection.misshapen,
        )
        return replace(table, ignored_columns=self.mapping.ignored, warnings=[*self.warnings(), *suspects(table)])

    def warnings(self) -> Iterator[Notice]:
        """About the file, as opposed to its values."""
        yield from self.sheet.warnings(self.name)
        yield from self.mapping.warnings
        yield from self.selection.warnings
        if self.grid.encoding_guessed:
            texts = (cell for record in self.records for cell in record.values() if isinstance(cell, str))
            if word := next((text for text in texts if not text.isascii()), None):
                message = (
                    f"{self.name}: the file is not UTF-8, and is read as {self.grid.encoding}, which gives names such "
                    f"as {word[:60]!r}. If that is wrong, set `encoding`."
                )
                yield Notice(code="encoding_guessed", message=message)
