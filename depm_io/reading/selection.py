"""The rows that a layout keeps, as columns of text in which every mark of a missing value is a blank."""

from collections.abc import Iterator

from depm_engine.errors import printable, some
from depm_engine.results import Notice
from depm_io.reading.grid import Line, refusal, text_of
from depm_io.reading.layout import Layout
from depm_io.reading.numbers import comparable
from depm_io.reading.sheet import Sheet, clean
from depm_io.reading.words import MISSING


class Selection:
    def __init__(self, sheet: Sheet, layout: Layout, name: str) -> None:
        self.sheet, self.layout, self.name = sheet, layout, name
        self.warnings: list[Notice] = []
        self.notes: list[str] = []
        """What was converted on the way."""
        self._missing = {comparable(text_of(mark).strip().casefold()) for mark in layout.missing}
        # `where` cannot judge a row whose cells have slipped, so it stays, to be reported.
        self.misshapen = sheet.misshapen()
        self.lines = sheet.lines
        for header, wanted in layout.where.items():
            self.lines = list(self._where(header, wanted if isinstance(wanted, list) else [wanted]))

    def raw(self, header: str) -> list[str]:
        index = self.sheet.find(header)
        return [clean(line.cells[index]) if index < len(line.cells) else "" for line in self.lines]

    def texts(self, header: str) -> list[str]:
        return self.blanked(self.raw(header))

    def blanked(self, cells: list[str]) -> list[str]:
        missing = {cell for cell in set(cells) if self.is_missing(cell)}
        return ["" if cell in missing else cell for cell in cells]

    def is_missing(self, cell: str) -> bool:
        word = cell.casefold()
        return word in MISSING or (bool(self._missing) and comparable(word) in self._missing)

    def warn(self, code: str, header: str, message: str) -> None:
        notice = Notice(code=code, message=f"{self.name}, {header}: {message}")
        if notice not in self.warnings:
            self.warnings.append(notice)

    def _where(self, header: str, values: list[str | bool | int | float | None]) -> Iterator[Line]:
        cells = self.raw(header)
        wanted = {comparable(text_of(value).strip()): value for value in values}
        keys = {cell: comparable(cell) for cell in cells}
        kept = {cell for cell, key in keys.items() if key in wanted or ("" in wanted and self.is_missing(cell))}
        if cells and not kept:
            found = some([printable(cell, 40) or "blank" for cell in keys])
            detail = f"no row that is left has {some(values)} here, only {found}; correct `where`"
            raise refusal(detail, column=header)
        present = set(keys.values())
        if unused := [value for key, value in wanted.items() if key and key not in present]:
            self.warn("where_unmatched", header, f"no row has {some(unused)}, which `where` lists. Check its spelling.")
        folded = {key.casefold() for key in wanted if isinstance(key, str)}
        if near := [cell for cell in keys if cell not in kept and cell.casefold() in folded]:
            message = f"rows with {some(near)} were left out, as `where` minds the case. List them there to keep them."
            self.warn("where_unmatched", header, message)
        return (
            line for line, cell in zip(self.lines, cells, strict=True) if cell in kept or line.number in self.misshapen
        )
