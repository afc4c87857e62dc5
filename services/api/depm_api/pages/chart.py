"""Where the marks of a series' chart go. A template draws them, so that each can link to its version."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from depm_io.records.series import SeriesYear
from depm_io.wording import number

WIDTH, HEIGHT = 960, 340
LEFT, RIGHT, TOP, BOTTOM = 104, WIDTH - 8, 14, HEIGHT - 30


@dataclass(frozen=True)
class Mark:
    item: SeriesYear
    x: float
    y: float
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Chart:
    marks: list[Mark]
    joins: list[tuple[Mark, Mark]]
    """Only neighbouring years are joined, and no version that was rejected or withdrawn."""
    x_ticks: dict[float, int]
    y_ticks: dict[float, str]
    size = WIDTH, HEIGHT
    left, right, top, bottom = LEFT, RIGHT, TOP, BOTTOM


def chart_of(items: Sequence[SeriesYear]) -> Chart | None:
    """The scale includes zero. None if no year has an estimate."""
    known = [(item, item.value) for item in items if item.value is not None]
    if not known:
        return None
    figures = [0, *(each for item, value in known for each in (value, item.low, item.high) if each is not None)]
    step = _round_step((max(figures) - min(figures)) / 6 or 1)
    lowest = math.floor(min(figures) / step)
    highest = max(math.ceil(max(figures) / step), lowest + 1)
    first, last = items[0].year, items[-1].year

    def x(year: int) -> float:
        return round(LEFT + (RIGHT - LEFT) * (year - first + 0.5) / (last - first + 1), 1)

    def y(value: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (value / step - lowest) / (highest - lowest), 1)

    marks = [
        Mark(item, x(item.year), y(value), *(None if end is None else y(end) for end in (item.low, item.high)))
        for item, value in known
    ]
    standing = {mark.item.year: mark for mark in marks if mark.item.status in ("draft", "approved")}
    years_apart = _round_step(max((last - first) / 16, 1))
    return Chart(
        marks,
        [(mark, standing[year + 1]) for year, mark in standing.items() if year + 1 in standing],
        {x(year): year for year in range(first, last + 1) if year % years_apart == 0},
        {y(at * step): number(float(f"{at * step:.6g}")) for at in range(lowest, highest + 1)},
    )


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next((multiple * power for multiple in (1, 2, 5) if multiple * power >= least), 10 * power)
