"""The table within a grid: its header, its units and its rows, without the titles, totals and notes around them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from depm_engine.errors import printable, some, suggest
from depm_engine.results import Notice
from depm_io.reading.grid import HEAD, Grid, Line, Typed, check_size, refusal
from depm_io.reading.headers import Vocabulary, fold
from depm_io.reading.units import find_unit
from depm_io.reading.words import MISSING

_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|mean|average):?", re.IGNORECASE)
_OTHER_UNITS = re.compile(r"\W*(units?|(dec\w*\W*)?deg\w*.*|°.*|utc|gmt|psu|yyyy.*|dd.*|hh:?mm.*)\W*", re.IGNORECASE)
_STARTS_AS_NUMBER = re.compile(r"[-+−]?[.,]?\d")


@dataclass(frozen=True)
class Sheet:
    grid: Grid
    header_row: int
    headers: list[str]
    units_row: int | None
    units: list[str]
    """What the row of units says under each header."""
    lines: list[Line]
    asides: list[Line]
    """Totals and notes that were left out."""

    def find(self, header: str) -> int:
        """The column with this header, in any case and spacing."""
        found = [index for index, each in enumerate(self.headers) if each == header]
        if not found and (folded := fold(header)):
            found = [index for index, each in enumerate(self.headers) if fold(each) == folded]
        if not found:
            hint = suggest(header, self.headers) or f" among {some([each for each in self.headers if each], 12)}"
            raise refusal(f"the file has no such column{hint}; correct the layout", column=header)
        if len(found) > 1:
            places = " and ".join(str(index + 1) for index in found[:5])
            raise refusal(f"columns {places} have this header; rename all but one", self.header_row or None, header)
        return found[0]

    def misshapen(self) -> dict[int, str]:
        """The rows whose cells cannot be under the right headers, each with the cause."""
        if self.grid.format != "text" or not self.lines:
            return {}
        width = len(self.headers)
        # A delimiter at the end of every row is a habit; at the end of some, it is a blank pushed out of place.
        usual = min(len(line.cells) for line in self.lines)
        remedy = f"put quotation marks around any cell that holds {self.grid.delimiter!r}, or add the missing header"
        return {
            line.number: f"has {len(line.cells)} cells under {width} headers; {remedy}"
            for line in self.lines
            if len(line.cells) > width and (len(line.cells) > usual or "".join(line.cells[width:]).strip())
        }

    def warnings(self, name: str) -> Iterator[Notice]:
        if self.asides:
            first = printable(next(filter(None, map(clean, self.asides[0].cells))), 60)
            rows = some([line.number for line in self.asides])
            message = f"{name}, row {rows}: left out as a total or a note ({first!r}). If it is data, reword it."
            yield Notice(code="rows_left_out", message=message)
        named = max(index for index, header in enumerate(self.headers, start=1) if header)
        if short := [line.number for line in self.lines if len(line.cells) < named]:
            message = (
                f"{name}, row {some(short)}: fewer cells than headers, so the last columns are read as blank. "
                "Check that no cell was lost, and that the file is whole."
            )
            yield Notice(code="short_rows", message=message)


def clean(cell: str) -> str:
    """Without the spaces around it, or the ="…" that keeps a spreadsheet from changing an identifier."""
    if not cell or isinstance(cell, Typed):
        return cell
    cell = cell.strip().strip("\u200b\ufeff\x1a")
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def find_sheet(grid: Grid, header_row: int | None, vocabulary: Vocabulary) -> Sheet:
    if not grid.lines:
        raise refusal("the file is empty; save it again, with a row of headers and the rows below it")
    start = 0 if grid.format == "json" else _header_index(grid.lines, header_row, vocabulary)
    top, *lines = grid.lines[start:]
    headers = [printable(" ".join(clean(cell).split()), 200) for cell in top.cells]
    if not any(headers):
        raise refusal("this row has no headers; set `header_row`", top.number or None)
    units: Line | None = None
    asides: list[Line] = []
    if grid.format != "json":
        lines = [line for line in lines if not all(cell.strip().casefold() in MISSING for cell in line.cells)]
        units = lines.pop(0) if lines and _is_units(lines[0].cells) else None
        repeats = [top.cells, units.cells] if units else [top.cells]  # as when files are pasted together
        lines, asides = _without_asides([line for line in lines if line.cells not in repeats], len(headers))
    check_size(len(lines), 0, 0)
    stated = [printable(clean(cell), 100) for cell in units.cells] if units else []
    stated += [""] * (len(headers) - len(stated))
    return Sheet(grid, top.number, headers, units and units.number, stated, lines, asides)


def _header_index(lines: Sequence[Line], header_row: int | None, vocabulary: Vocabulary) -> int:
    if header_row is not None:
        for index, line in enumerate(lines):
            if line.number == header_row:
                return index
        raise refusal("this row is blank or past the end of the file; correct `header_row`", header_row)
    head = [[cell for cell in line.cells if cell.strip()] for line in lines[:HEAD]]
    widest = max(map(len, head))

    def merit(index: int) -> tuple[int, int]:
        cells = head[index]
        words = sum(not _STARTS_AS_NUMBER.match(cell.strip()) for cell in cells)
        score = vocabulary.score(cells) if words else 0
        # A line such as "Cruise: 12" above the table is not its header.
        return (score if score > 1 or 2 * len(cells) > widest else 0), 2 * words > widest

    return max(range(len(head)), key=merit)


def _is_units(cells: Sequence[str]) -> bool:
    """A row with some known unit and no number. A sex of M or F alone is not metres or Fahrenheit."""
    words = [word for cell in cells if (word := clean(cell)).casefold() not in MISSING]
    if any(_STARTS_AS_NUMBER.match(word) and not (find_unit(word) and not word.isdigit()) for word in words):
        return False
    data_words = ("m", "f", "n", "no", "t", "c", "d", "h", "l")
    known = [word for word in words if find_unit(word) or _OTHER_UNITS.fullmatch(word[:100])]
    return (known == words and len(cells) > 1) or any(word.casefold() not in data_words for word in known)


def _without_asides(lines: list[Line], width: int) -> tuple[list[Line], list[Line]]:
    def label(line: Line) -> str:
        return next(filter(None, map(clean, line.cells)), "")

    def is_note(line: Line) -> bool:
        text = label(line)
        alone = width > 1 and sum(bool(cell.strip()) for cell in line.cells) == 1
        return alone and (text.startswith(("#", "`", "*")) or text.count(" ") > 1 or not text)

    end = len(lines)
    while end > 1 and (is_note(lines[end - 1]) or _TOTAL.fullmatch(label(lines[end - 1]))):
        end -= 1
    # A word such as "total" that labels rows within the table too is a name like any other.
    labels = [label(line) for line in lines[end:] if not is_note(line)]
    if labels and (len(set(labels)) < len(labels) or set(labels) & set(map(label, lines[:end]))):
        end = max(index for index, line in enumerate(lines, start=1) if not is_note(line))
    return lines[:end], [line for line in lines[end:] if label(line).strip("`")]
