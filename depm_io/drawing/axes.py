"""Panels, scales, labels and legends."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from depm_engine.errors import printable
from depm_io.drawing.plot import COLOURS, FULL
from depm_io.wording import number, power_of_ten

MAX_PANELS = 12
"""A figure of more groups than this draws the first, and its caption says so."""
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^Dv"


def grid_size(count: int, across: int, row_height: float, extra: float = 0.5) -> tuple[float, float]:
    """The size of a figure of `panels`, with `extra` inches for its legend and labels."""
    return FULL, math.ceil(min(count, MAX_PANELS) / across) * row_height + extra


def panels(figure: Figure, count: int, across: int, **sharing: Any) -> list[Axes]:
    count = min(count, MAX_PANELS)
    grid = figure.subplots(math.ceil(count / across), min(count, across), squeeze=False, **sharing).ravel()
    for spare in range(count, len(grid)):
        grid[spare].remove()
        grid[spare - across].tick_params(labelbottom=True)
    return list(grid[:count])


def first_panels(count: int, what: str, most: int = MAX_PANELS) -> str:
    """What a caption must add if there are too many groups to draw."""
    return f"The first {most} of {count:,} {what} are drawn." if count > most else ""


def look(index: int) -> dict[str, Any]:
    """How to draw the nth series, so that it differs from the others in black and white too."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def marker(index: int) -> str:
    return _MARKERS[index % len(_MARKERS)]


def short(name: object, most: int = 28) -> str:
    """A user's name for something, fit for a label. It keeps its end, which often tells it from its fellows."""
    whole = str(name)
    text = printable(whole if len(whole) <= most else f"{whole[: most - 6]}…{whole[-5:]}")
    # Matplotlib leaves out of a legend whatever begins with an underscore.
    return f" {text}" if text.startswith("_") else text


def legend_below(figure: Figure, across: int = 3) -> None:
    """One legend for all the panels."""
    entries = {
        label: handle for axes in figure.axes for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=across)


def quantity(axis: Axis, name: str, unit: str = "", ticks: int = 6) -> None:
    """Label a linear axis, once its data are drawn. Long numbers are shortened by a power of ten in the label."""
    largest = float(np.abs(axis.get_view_interval()).max())
    exponent = 0 if 1e-3 <= largest < 1e5 else 3 * math.floor(math.log10(largest or 1) / 3)
    multiple = {0: "", 3: "thousand", 6: "million"}.get(exponent, power_of_ten(exponent))
    units = f"{multiple} {unit}".strip()
    # Of panels that share an axis, only those with its numbers need its name.
    if axis.get_tick_params().get("labelbottom", True):
        axis.set_label_text(f"{name} ({units})" if units else name)
    axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10], min_n_ticks=min(ticks - 1, 3)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value / 10.0**exponent)))


def logarithmic(axis: Axis, name: str, unit: str = "") -> None:
    """Label an axis that has a log scale, once its data are drawn."""
    low, high = sorted(axis.get_view_interval())
    axis.set_label_text(f"{name} ({unit})" if unit else name)
    wide = LogLocator(subs=(1,) if high > 200 * low else (1, 2, 5))
    axis.set_major_locator(wide if high > 6 * low else MaxNLocator(6, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(plain_numbers())
    axis.set_minor_formatter(NullFormatter())


def plain_numbers() -> Formatter:
    """Matplotlib's own labels of log scales are written in mathtext, which is switched off."""
    return FuncFormatter(lambda value, _: number(float(f"{value:.6g}")).replace("1.00\u00a0×\u00a0", ""))


def whole_numbers(axis: Axis, name: str = "", ticks: int = 7) -> None:
    """For years and stages."""
    axis.set_label_text(name)
    axis.set_major_locator(MaxNLocator(ticks, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0f}"))


def categories(axes: Axes, names: Sequence[object]) -> None:
    """Name the rows at 0, 1, 2… from the top down."""
    axes.set_yticks(range(len(names)), [short(name, 36) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)


def _tick(value: float) -> str:
    return f"{round(value, 9) + 0.0:,.8g}".replace("-", "−")
