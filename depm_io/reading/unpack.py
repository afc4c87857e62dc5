"""A program that reads a workbook from standard input, and writes its sheets as lines of JSON.

calamine allocates the whole rectangle around a sheet's cells, so one stray cell in a far corner can take all the
memory there is, or abort the process. Hence a process of its own, with a limit, which imports nothing else of ours.
"""

import io
import json
import re
import sys
import zipfile
from contextlib import suppress
from datetime import timedelta

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

_MAX_MEMORY = 2 * 2**30
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^<>]{0,200}?)\bt="e"')


def _emit(value: object) -> int:
    return sys.stdout.write(json.dumps(value, default=_moment) + "\n")


def _moment(value: object) -> list[str]:
    """A date, a time or a duration, in a list that tells it from text."""
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return [f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"]
    return [str(value)]


def _errors_as_text(content: bytes) -> io.BytesIO:
    """calamine gives a cell such as #DIV/0! as a blank. In .xlsx it can be marked as text instead, and so be seen."""
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            parts = {name: book.read(name) for name in book.namelist()}
        if marked := [name for name, part in parts.items() if "/worksheets/" in name and b' t="e"' in part]:
            with zipfile.ZipFile(copy := io.BytesIO(), "w") as book:
                for name, part in parts.items():
                    book.writestr(name, _ERROR_CELL.sub(rb'\1t="str"', part) if name in marked else part)
            copy.seek(0)
            return copy
    return io.BytesIO(content)


def _unpack(wanted: str | int | None, max_columns: int, max_cells: int, max_bytes: int) -> None:
    book = CalamineWorkbook.from_filelike(_errors_as_text(sys.stdin.buffer.read()))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    _emit({"sheets": [sheet.name for sheet in sheets]})
    cells = written = 0
    for number, about in enumerate(sheets, start=1):
        visible = about.visible == SheetVisibleEnum.Visible
        if wanted in (number, about.name.strip().casefold()) or (wanted is None and visible):
            try:
                sheet = book.get_sheet_by_name(about.name)
            except CalamineError:
                sys.exit(1)
            if sheet.start is None:
                continue
            cells += (sheet.start[0] + sheet.height) * sheet.width
            _emit({"sheet": about.name, "columns": sheet.width, "cells": cells})
            if sheet.width > max_columns or cells > max_cells:
                return
            for row in sheet.iter_rows():  # from the sheet's first row, blank or not
                written += _emit(row)
                if written > max_bytes:  # one long text can be shared by every cell
                    sys.exit(1)


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY, _MAX_MEMORY))
    try:
        _unpack(*json.loads(sys.argv[1]))
    except PasswordError:
        _emit({"error": "the workbook has a password; save a copy without one"})
    except Exception:
        _emit({"error": "the file is damaged, or is not a workbook; save it again as .xlsx or CSV"})
