"""Any method's result as tables to print."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from depm_io.findings import Json
from depm_io.outline import Path, is_estimate, is_rows, leaves, words
from depm_io.wording import limits, number, percent

MAX_ROWS = 150
_MAX_COLUMNS = 8
_MAX_LISTED = 24


@dataclass(frozen=True)
class Cell:
    text: str
    numeric: bool = False
    aside: str = ""
    """Set smaller: an estimate's limits, or a heading's unit."""


@dataclass(frozen=True)
class Grid:
    title: str
    headers: Sequence[Cell]
    """Empty for a list of names and values."""
    rows: Sequence[Sequence[Cell]]
    note: str = ""


@dataclass(frozen=True)
class Tabulator:
    labels: Mapping[str, str]
    within: str = ""
    """The key of the result under which these figures stand."""

    def tables(self, result: Json) -> list[Grid]:
        """The estimates, then the plain values, then each list of rows. What is null or empty is left out."""
        parts = {path: value for path, value in leaves(result) if value is not None and value != []}
        grids = []
        if estimates := {path: value for path, value in parts.items() if is_estimate(value)}:
            grids.append(self._estimates(estimates))
        plain: dict[Path, list[list[Cell]]] = {}
        for path, value in parts.items():
            if path not in estimates and not is_rows(value):
                plain.setdefault(path[:-1], []).append(
                    [Cell(self._label(path[-1:], path[:-1])), self._cell(path[-1], value)]
                )
        grids += [
            Grid(self._label(path), [], rows) for path, rows in sorted(plain.items(), key=lambda each: len(each[0]))
        ]
        return grids + [grid for path, value in parts.items() if is_rows(value) for grid in self._rows(path, value)]

    def _estimates(self, estimates: Mapping[Path, Json]) -> Grid:
        headers = [Cell(""), Cell("Estimate", True), Cell("Unit"), *(Cell(h, True) for h in ("95% limits", "SE", "CV"))]
        rows = [
            [
                Cell(self._label(path)),
                Cell(number(each["value"]), True),
                Cell(each["unit"]),
                Cell(limits(each) or "–", True),
                Cell("–" if each["se"] is None else number(each["se"], 3), True),
                Cell("–" if each["cv"] is None else percent(each["cv"]), True),
            ]
            for path, each in estimates.items()
        ]
        return Grid("", headers, rows)

    def _rows(self, path: Path, rows: Sequence[Json]) -> Iterator[Grid]:
        flat: list[dict[Path, Any]] = [
            {("value",): row} if is_estimate(row) else dict(leaves(row)) for row in rows[:MAX_ROWS]
        ]
        columns = {
            key: [row.get(key) for row in flat]
            for key in dict.fromkeys(key for row in flat for key, cell in row.items() if cell not in (None, []))
            if not any(is_rows(row.get(key)) for row in flat)
        }
        if not columns:
            return
        has_limits = any(is_estimate(cell) and limits(cell) for cells in columns.values() for cell in cells)
        note = "95% limits are in brackets. " * has_limits
        if len(rows) > MAX_ROWS:
            note += f"These are the first {MAX_ROWS} of {len(rows):,} rows; the result's JSON has them all."
        lines = [
            [self._header(self._label(key, path), key[-1], cells), *(self._cell(key[-1], cell) for cell in cells)]
            for key, cells in columns.items()
        ]
        if len(lines) > _MAX_COLUMNS and len(flat) <= 4:  # few rows of many figures read better on their side
            headers, *body = [[Cell(line[0].text, aside=line[0].aside), *_numeric(line[1:])] for line in lines]
            yield Grid(self._label(path), headers, body, note)
            return
        step = _MAX_COLUMNS - 1 if len(lines) <= _MAX_COLUMNS else 5
        for start in range(1, max(len(lines), 2), step):
            headers, *body = map(list, zip(lines[0], *lines[start : start + step], strict=True))
            yield Grid(self._label(path) + ", continued" * (start > 1), headers, body, note)

    def _header(self, label: str, key: str, cells: Sequence[Any]) -> Cell:
        unit = next((cell["unit"] for cell in cells if is_estimate(cell)), "")
        return Cell(label, any(self._cell(key, cell).numeric for cell in cells if cell is not None), unit)

    def _label(self, path: Path, above: Path = ()) -> str:
        parents = (*(self.within, *above)[-1:], *path)
        return ": ".join(
            self.labels.get(f"{parent}.{key}") or self.labels.get(key) or words(key)
            for parent, key in zip(parents, path, strict=False)
        )

    def _cell(self, key: str, value: Any) -> Cell:
        if is_estimate(value):
            return Cell(number(value["value"]), True, f"({limits(value)})" if limits(value) else "")
        if isinstance(value, bool):
            return Cell("yes" if value else "no")
        if isinstance(value, int | float):
            is_year = key == "year" or key.endswith("_year") or (key.endswith("years") and 1800 <= value <= 2200)
            return Cell(str(value), False) if is_year and isinstance(value, int) else Cell(number(value), True)
        if isinstance(value, list):
            rest = f" and {len(value) - _MAX_LISTED:,} more" * (len(value) > _MAX_LISTED)
            return Cell("; ".join(self._cell(key, each).text for each in value[:_MAX_LISTED]) + rest)
        if value is None:
            return Cell("–", True)
        # A user's own names, as of strata, stand as they were written.
        return Cell(self.labels.get(value, value) if key in _OUR_NAMES else str(value))


_OUR_NAMES = frozenset({"", "base_model", "given", "first", "second"})


def _numeric(cells: Sequence[Cell]) -> list[Cell]:
    return [Cell(cell.text, True, cell.aside) for cell in cells]
