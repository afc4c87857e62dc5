"""A result's lists and tables as arrays to draw."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from depm_engine.results import Columns
from depm_engine.schema import Floats
from depm_io.findings import Json


def floats(values: Iterable[Any]) -> Floats:
    """With NaN for each null."""
    return np.array(list(values), dtype=float)


def rows_of(table: Columns) -> list[Json]:
    return [dict(zip(table, cells, strict=True)) for cells in zip(*table.values(), strict=True)]


def column(rows: Iterable[Json], key: str, part: str = "value") -> Floats:
    """One key of each row. Where that is an estimate, its `part`."""
    cells = (row[key] for row in rows)
    return floats(cell[part] if isinstance(cell, dict) else cell for cell in cells)


def grouped(rows: Iterable[Json], *keys: str) -> dict[Any, list[Json]]:
    """The rows of each value of the key, or tuple of the keys' values, in order of first appearance."""
    groups: dict[Any, list[Json]] = {}
    for row in rows:
        groups.setdefault(row[keys[0]] if len(keys) == 1 else tuple(row[key] for key in keys), []).append(row)
    return groups


def evenly_chosen(items: Sequence[Any], most: int) -> list[Any]:
    """At most so many, with the first and the last among them."""
    return [items[index] for index in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)]
