"""Any method's result as tables to print."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

from depm_io.findings import Json
from depm_io.outline import Path, is_estimate, is_rows, leaves, words
from depm_io.report.columns import Cell, column_cells, plain_cell
from depm_io.wording import limits, number, percent, sentences

MAX_ROWS = 300
_PAGE_WIDTH = 100
"""In characters."""
_MOST_ON_SIDE = 4
"""So few rows of many figures, such as strata, read better as columns."""
_NO_TRUE_ZERO = ("°C", "day of year")
"""The units in which a CV means nothing."""


@dataclass(frozen=True)
class Grid:
    title: str
    headers: Sequence[Cell]
    """Empty for a list of names and values."""
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    stacked: bool = False
    """There is no room for limits beside their estimates, so they go below."""

    @property
    def limits_apart(self) -> list[bool]:
        """The columns whose limits get a column of their own, so that the estimates line up."""
        return [not self.stacked and any(cell.aside for cell in column) for column in zip(*self.rows, strict=True)]


@dataclass(frozen=True)
class Tabulator:
    labels: Mapping[str, str]
    within: str = ""
    """The key of the result under which these figures stand."""

    def tables(self, result: Json) -> list[Grid]:
        """The estimates, then the plain values, then each list of rows. What is null or empty is left out."""
        parts = {path: value for path, value in leaves(result) if value not in (None, [])}
        estimates = {path: value for path, value in parts.items() if is_estimate(value)}
        plain: dict[Path, list[list[Cell]]] = {(): []}
        for path, value in parts.items():
            if path not in estimates and not is_rows(value):
                name = Cell(self._label(path[-1:], path[:-1]))
                plain.setdefault(path[:-1], []).append([name, plain_cell(path[-1], value, self.labels)])
        grids = [
            self._estimates(estimates),
            *(Grid(self._label(path), [], rows) for path, rows in plain.items()),
            *(grid for path, value in parts.items() if is_rows(value) for grid in self._rows(path, value)),
        ]
        return [grid for grid in grids if grid.rows]

    def _estimates(self, estimates: Mapping[Path, Json]) -> Grid:
        headers = [Cell(""), Cell("Estimate", True), Cell("Unit"), *(Cell(h, True) for h in ("95% limits", "SE", "CV"))]
        rows = [
            [
                Cell(self._label(path)),
                Cell(number(each["value"]), True),
                Cell(each["unit"]),
                Cell(limits(each) or "–", True),
                Cell("–" if each["se"] is None else number(each["se"], 3), True),
                Cell("–" if each["cv"] is None or each["unit"] in _NO_TRUE_ZERO else percent(each["cv"]), True),
            ]
            for path, each in estimates.items()
        ]
        return Grid("", headers, rows)

    def _rows(self, path: Path, rows: Sequence[Json]) -> Iterator[Grid]:
        """Columns that do not fit the page go on in another table, which repeats those that name the rows."""
        flat: list[dict[Path, Any]] = [
            {("value",): row} if is_estimate(row) else dict(leaves(row)) for row in rows[:MAX_ROWS]
        ]
        every = {key: [row.get(key) for row in flat] for key in dict.fromkeys(key for row in flat for key in row)}
        values = {
            key: cells
            for key, cells in every.items()
            if any(cell not in (None, []) for cell in cells) and not any(map(is_rows, cells))
        }
        # The names of rows come first, wherever the result has them.
        order = sorted(values, key=lambda key: key[-1] not in ("", "stratum"))
        columns = [column_cells(self._label(key, path), key[-1], values[key], self.labels) for key in order]
        names = list(takewhile(lambda column: not column[0].numeric, columns[:2])) or columns[:1]
        names = names[:1] if names and len({cell.text for cell in names[0][1:]}) == len(flat) else names
        stacked = sum(_width(column, stacked=False) for column in columns) > _PAGE_WIDTH
        pages = [list(names)]
        for column in columns[len(names) :]:
            if (
                len(pages[-1]) > len(names)
                and sum(_width(each, stacked) for each in [*pages[-1], column]) > _PAGE_WIDTH
            ):
                pages.append(list(names))
            pages[-1].append(column)
        note = sentences(
            any(is_estimate(cell) and limits(cell) for cells in values.values() for cell in cells)
            and "95% limits are in brackets.",
            len(rows) > MAX_ROWS and f"These are the first {MAX_ROWS} of {len(rows):,} rows; the result has them all.",
        )
        if len(pages) > 2 and len(flat) <= _MOST_ON_SIDE:
            lines = [_on_its_side(column) for column in columns]
            yield Grid(self._label(path), lines[0], lines[1:], note, stacked=len(flat) > 2)
            return
        for page in filter(None, pages):
            headers, *body = zip(*page, strict=True)
            title = self._label(path) + ", continued" * (page is not pages[0])
            yield Grid(title, headers, body, note * (page is pages[-1]), stacked)

    def _label(self, path: Path, above: Path = ()) -> str:
        parents = (*(self.within, *above)[-1:], *path)
        return ": ".join(
            self.labels.get(f"{parent}.{key}") or self.labels.get(key) or words(key)
            for parent, key in zip(parents, path, strict=False)
        )


def _on_its_side(column: Sequence[Cell]) -> list[Cell]:
    heading, *cells = column
    name = f"{heading.text} ({heading.aside})" if heading.aside else heading.text
    return [Cell(name), *(Cell(cell.text, True, cell.aside) for cell in cells)]


def _width(column: Sequence[Cell], stacked: bool) -> float:
    """Roughly, in characters. A heading can be broken between words, and long text anywhere."""
    heading, *cells = column
    sizes = ((min(len(cell.text), 30), 0.83 * len(cell.aside)) for cell in cells)
    return 2.5 + max([*map(len, heading.text.split()), *map(max if stacked else sum, sizes)])
