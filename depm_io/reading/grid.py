"""What every format is read into: numbered lines of text cells, within the limits on size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from depm_engine.errors import Fault, InvalidInputError
from depm_engine.tables.validation import MAX_ROWS

MAX_BYTES = 256 * 2**20
"""Of a file, and of a workbook once it is unpacked."""
MAX_COLUMNS = 1000
MAX_CELLS = 20_000_000
MAX_JSON_DEPTH = 32
HEAD = 200
"""The header is looked for in this many lines."""

Format = Literal["text", "workbook", "json"]


class Typed(str):
    """The text of a cell that its file marks as a number, a date or a truth value, so that no locale applies."""

    __slots__ = ()


class Line(NamedTuple):
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Grid:
    format: Format
    lines: list[Line]
    """Those that are not blank."""
    encoding: str | None = None
    encoding_guessed: bool = False
    delimiter: str | None = None
    sheet: str | None = None
    sheets: Sequence[str] = ()


def refusal(detail: str, row: int | None = None, column: str | None = None) -> InvalidInputError:
    """A fault of the file. The reader adds the table's name."""
    return InvalidInputError([Fault(row=row, column=column, detail=detail)])


def text_of(value: object) -> str:
    """A value of JSON, or of a workbook, as a cell."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:  # a spreadsheet keeps 15 digits
        return Typed(int(value))
    return Typed(f"{value:.16e}" if isinstance(value, float) and abs(value) >= 1e15 else value)


def check_size(rows: int, columns: int, cells: int) -> None:
    for size, most, what in (rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns"), (cells, MAX_CELLS, "cells"):
        if size > most:
            raise refusal(f"a file may have at most {most:,} {what}; remove those that are not needed, or split it")


def collect(rows: Iterable[list[str]]) -> list[Line]:
    """The rows that are not blank, numbered from 1."""
    lines: list[Line] = []
    width = 0
    for number, cells in enumerate(rows, start=1):
        if "".join(cells).strip():
            lines.append(Line(number, cells))
            if len(cells) > width or len(lines) % 1000 == 0:
                width = max(width, len(cells))
                check_size(len(lines) - HEAD, width, len(lines) * width)
    return lines
