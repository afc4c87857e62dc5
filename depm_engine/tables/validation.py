"""From records to a table of typed rows. Every source of rows comes through here."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import AfterValidator, Field, ValidationError

from depm_engine.errors import MAX_FAULTS, Fault, InvalidInputError, printable, refuse, suggest
from depm_engine.results import Notice
from depm_engine.schema import Options
from depm_engine.tables.cells import zone_named
from depm_engine.tables.table import R, Row, Table

MAX_ROWS = 500_000

_LIKE_A_STAGE = re.compile(r"stage[\W_]*(\d|[ivx]+[ab]?\b)", re.IGNORECASE)
_BOUNDS = {
    "greater_than": "is not above {gt:g}",
    "greater_than_equal": "is below {ge:g}",
    "less_than": "is not below {lt:g}",
    "less_than_equal": "is above {le:g}",
    "literal_error": "is not {expected}",
    "int_from_float": "is not a whole number",
}


def _known_zone(name: str) -> str:
    zone_named(name)
    return name


TimeZone = Annotated[str, Field(max_length=64), AfterValidator(_known_zone)]


class RowSettings(Options):
    """How rows are validated, whatever their source."""

    skip_invalid_rows: bool = False
    """By default a bad row refuses the table. When true, it is left out and listed in the record."""
    time_zone: TimeZone | None = None
    """The zone of times that have no offset, such as `UTC`, `Australia/Sydney` or `+10:00`."""


@dataclass(frozen=True)
class Unreadable:
    """Stands in a record for a cell that a reader could make nothing of, and makes its row invalid."""

    text: str
    cause: str


def validate_table(
    kind: type[R],
    records: Sequence[Mapping[str, Any]],
    settings: RowSettings | None = None,
    *,
    name: str | None = None,
    numbers: Sequence[int] | None = None,
    headers: Mapping[str, str] | None = None,
    broken: Mapping[int, str] | None = None,
) -> Table[R]:
    """Validate records that use our column names. `numbers` and `headers` are the user's own, for messages.

    `broken` gives, by number, the rows that a reader found invalid as a whole, each with the cause.
    """
    settings = settings or RowSettings()
    numbers = range(1, len(records) + 1) if numbers is None else numbers
    table = Table[R](name or kind.TABLE, [], numbers, headers or {}, settings.skip_invalid_rows)
    present = _columns(table, records)
    ignored = [column for column in present if not kind.has_column(column)]
    refuse(
        table.fault(None, column, f"this column is missing{suggest(column, ignored)}; add it, or map it in `columns`")
        for column, field in kind.model_fields.items()
        if field.is_required() and column not in present
    )

    rows: dict[int, R] = {}
    faults: list[Fault] = []
    remedy = "" if settings.skip_invalid_rows else "; correct it or set skip_invalid_rows"
    known = [column for column in present if kind.has_column(column)]
    for index, record in enumerate(records):
        problems: Sequence[tuple[str | None, str]]
        if broken and numbers[index] in broken:
            row, problems = None, [(None, broken[numbers[index]])]
        else:
            row, problems = _validate_row(kind, record, known, settings)
        faults += [table.fault(index, column, cause + remedy * (";" not in cause)) for column, cause in problems]
        if row is not None and not problems:
            rows[index] = row
        elif not settings.skip_invalid_rows and len(faults) >= MAX_FAULTS:
            break
    # Nothing tells which of two rows is the right one, so a repeat is never skipped.
    repeats = list(_repeats(table, kind.KEY, rows))
    refuse(repeats if settings.skip_invalid_rows and rows else sorted(faults + repeats, key=lambda f: f.row or 0))
    return replace(
        table,
        rows=list(rows.values()),
        numbers=[numbers[index] for index in rows],
        skipped=faults,
        ignored_columns=[printable(column, 100) for column in ignored],
        warnings=list(near_misses(table.name, kind, ignored, present)),
    )


def near_misses(name: str, kind: type[Row], ignored: Sequence[str], present: Sequence[str]) -> Iterator[Notice]:
    """A misspelt optional column, such as `fraction_sort`, would otherwise change the result in silence."""
    absent = [column for column in kind.model_fields if column not in present]
    for column in ignored[:200]:
        hint = suggest(column[:100], absent, cutoff=0.85)
        if kind.has_column("stage_1") and _LIKE_A_STAGE.match(column):
            hint = ", though it looks like a stage's eggs"
        if hint:
            message = f"{name}: the column {column[:100]!r} was ignored{hint}. To use it, rename it or map it."
            yield Notice(code="ignored_column", message=message)


def _columns(table: Table[Row], records: Sequence[Mapping[str, Any]]) -> list[str]:
    if not isinstance(records, Sequence) or not all(isinstance(record, Mapping) for record in records):
        raise InvalidInputError([table.fault(None, None, "expected a list of rows, each with its cells by column")])
    if not records:
        raise InvalidInputError([table.fault(None, None, "the table has no rows; add some, or leave the table out")])
    if len(records) > MAX_ROWS:
        raise InvalidInputError([table.fault(None, None, f"a table may have at most {MAX_ROWS:,} rows; split it")])
    return list(dict.fromkeys(str(column) for record in records for column in record))


def _validate_row(
    kind: type[R], record: Mapping[str, Any], columns: Sequence[str], settings: RowSettings
) -> tuple[R | None, list[tuple[str, str]]]:
    cells: dict[str, Any] = {}
    for column in columns:
        cell = record.get(column)
        cell = cell.strip() or None if isinstance(cell, str) else cell
        # NaN is how a data frame writes a blank. An open-ended column such as stage_3 stays, to show that it exists.
        if cell is not None and not (isinstance(cell, float) and cell != cell):
            cells[column] = cell
        elif column not in kind.model_fields:
            cells[column] = None
    try:
        row = kind.model_validate(cells, context={"time_zone": settings.time_zone})
    except ValidationError as error:
        causes = {str(found["loc"][0]): _cause(found, cells) for found in reversed(error.errors())}
        return None, list(reversed(causes.items()))
    return row, list(row.problems())


def _cause(error: Mapping[str, Any], cells: Mapping[str, Any]) -> str:
    if error["type"] == "missing":
        return "is blank, and a value is required"
    found = cells[error["loc"][0]]
    if isinstance(found, Unreadable):
        return f"'{printable(found.text, 60)}' {found.cause}"
    cell = printable(str(found), 60)
    if error["type"] in _BOUNDS:
        return f"{cell} {_BOUNDS[error['type']].format(**error.get('ctx', {}))}"
    return f"'{cell}' {error['msg'].removeprefix('Value error, ')}"


def _repeats(table: Table[Row], key: tuple[str, ...], rows: Mapping[int, Row]) -> Iterator[Fault]:
    first: dict[tuple[Any, ...], int] = {}
    for index, row in rows.items() if key else ():
        values = tuple(getattr(row, column) for column in key)
        if (earlier := first.setdefault(values, index)) != index:
            what = ", ".join(
                f"{column} {value}" for column, value in zip(key, values, strict=True) if value is not None
            )
            detail = f"{what} is already in row {table.numbers[earlier]}; remove one, or tell the two apart"
            yield table.fault(index, key[0], detail)
