"""Excel and OpenDocument workbooks, and the choice of a sheet."""

import io
import json
import subprocess
import sys
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from depm_engine.errors import Fault, InvalidInputError, printable, some, suggest
from depm_io.reading.grid import (
    HEAD,
    MAX_BYTES,
    MAX_CELLS,
    MAX_COLUMNS,
    Grid,
    Line,
    Typed,
    check_size,
    collect,
    refusal,
    text_of,
)
from depm_io.reading.headers import Vocabulary, fold

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_SECONDS = 120
_TOO_LARGE = (
    "a sheet is damaged, or too large to read, perhaps for a stray cell far from the table; "
    "set `sheet`, or copy the table to a new workbook"
)


class WhichSheetError(InvalidInputError):
    """The layout must name one of `sheets`."""

    def __init__(self, cause: str, sheets: Sequence[str]) -> None:
        self.sheets = sheets
        super().__init__([Fault(detail=f"{cause}; set `sheet` to one of {some(list(map(repr, sheets)), 20)}")])


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def workbook_grid(content: bytes, sheet: str | int | None, vocabulary: Vocabulary) -> Grid:
    if content.startswith(_ZIP):
        _check_unpacked_size(content)
    names: list[str] = []
    rows: dict[str, list[list[str]]] = {}
    current: list[list[str]] = []
    for item in _unpacked(content, sheet):
        match item:
            case list():
                current.append([Typed(cell[0]) if isinstance(cell, list) else text_of(cell) for cell in item])
            case {"sheets": found}:
                names = [printable(name, 100) for name in found]
            case {"sheet": name}:
                check_size(0, item["columns"], item["cells"])
                current = rows[printable(name, 100)] = []
            case {"error": detail}:
                raise refusal(detail)
    tables = {name: lines for name, cells in rows.items() if (lines := collect(cells))}
    if sheet is not None and not tables:
        raise WhichSheetError(f"the sheet {sheet!r} is empty or absent{suggest(str(sheet), names, 0.7)}", names)
    chosen = _choose(tables, vocabulary, names) if len(tables) > 1 else next(iter(tables), "")
    return Grid("workbook", tables.get(chosen, []), sheet=chosen or None, sheets=names)


def _choose(tables: dict[str, list[Line]], vocabulary: Vocabulary, names: list[str]) -> str:
    """The only sheet that has the columns; of several, the one that bears the table's name."""
    fitting = [name for name, lines in tables.items() if any(vocabulary.suffices(line.cells) for line in lines[:HEAD])]
    named = [name for name in fitting or tables if fold(name) == fold(vocabulary.kind.TABLE)]
    if len(found := named or fitting) != 1:
        cause = f"the sheets {some(fitting)} could each be" if fitting else "no sheet has all the columns of"
        raise WhichSheetError(f"{cause} this table", names)
    return found[0]


def _check_unpacked_size(content: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise refusal("the workbook is damaged or cut short; save or copy it again") from None
    if size > MAX_BYTES:
        raise refusal(f"a workbook may unpack to at most {MAX_BYTES >> 20} MiB; save the one sheet as CSV")


def _unpacked(content: bytes, sheet: str | int | None) -> Iterator[Any]:
    wanted = sheet.strip().casefold() if isinstance(sheet, str) else sheet
    program = [sys.executable, "-P", str(Path(__file__).with_name("unpack.py"))]
    try:
        done = subprocess.run(
            [*program, json.dumps([wanted, MAX_COLUMNS, MAX_CELLS, MAX_BYTES])],
            input=content,
            capture_output=True,
            timeout=_MAX_SECONDS,
            check=True,
        )
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        raise refusal(_TOO_LARGE) from None
    return map(json.loads, io.BytesIO(done.stdout))
