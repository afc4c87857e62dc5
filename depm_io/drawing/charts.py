"""The kinds of chart that several methods draw."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from depm_engine.schema import Floats
from depm_io.drawing.axes import categories, legend_below, quantity
from depm_io.drawing.data import column, floats
from depm_io.drawing.plot import BLUE, GREY, HALF, INK, PALE, RED, Plot
from depm_io.findings import Json
from depm_io.wording import counted, percent, sentences

MANY_MARKS = 2000
"""Past this, marks go into an SVG as one image, which keeps it small."""


def dots(axes: Axes, x: Floats, y: Floats, **style: Any) -> None:
    """A scatter whose marks fade as they grow many."""
    alpha = float(np.clip(9 / np.sqrt(len(x) or 1), 0.15, 0.85))
    defaults: dict[str, Any] = {
        "s": 13,
        "color": BLUE,
        "alpha": alpha,
        "linewidths": 0,
        "rasterized": len(x) > MANY_MARKS,
    }
    axes.scatter(x, y, **defaults | style)


def series(axes: Axes, rows: Sequence[Json], x: str, y: str, **style: Any) -> None:
    """A line through the rows' estimates, with their limits as a band; or as bars, if the rows are few."""
    at = column(rows, x)
    defaults: dict[str, Any] = {"color": BLUE, "marker": "o", "markersize": 3}
    (line,) = axes.plot(at, column(rows, y), **defaults | style)
    if any(isinstance(row[y], dict) for row in rows):
        low, high = column(rows, y, "low"), column(rows, y, "high")
        if len(rows) > 3:
            axes.fill_between(at, low, high, color=line.get_color(), alpha=0.16, linewidth=0)
        else:
            axes.vlines(at, low, high, color=line.get_color(), linewidth=1)


def intervals(axes: Axes, estimates: Mapping[str, Json | None], name: str, chosen: str | None = None) -> None:
    """A row for each estimate, with its limits."""
    known = [estimate for estimate in estimates.values() if estimate]
    for row, (label, estimate) in enumerate(estimates.items()):
        if estimate:
            colour = RED if label == chosen else BLUE
            axes.plot(floats([estimate["low"], estimate["high"]]), [row, row], color=colour)
            axes.plot(estimate["value"], row, "D" if label == chosen else "o", color=colour, markersize=5)
    categories(axes, list(estimates))
    if all(estimate["value"] >= 0 and (estimate["low"] or 0) >= 0 for estimate in known):
        from_zero(axes, which="x")
    for row, estimate in enumerate(estimates.values()):
        if estimate and estimate["low"] is not None and estimate["high"] is None:  # it is open above
            edge = axes.get_xlim()[1]
            axes.plot(
                [estimate["low"], edge],
                [row, row],
                ":>",
                color=GREY,
                markevery=[1],
                clip_on=False,
                scalex=False,
                zorder=1,
            )
    axes.grid(axis="x", color=PALE, linewidth=0.4)
    quantity(axes.xaxis, name, known[0]["unit"] if known else "", ticks=4 if len(axes.figure.axes) > 1 else 8)


def from_zero(*panels: Axes, which: Literal["x", "y"] = "y") -> None:
    """Give the panels one axis that starts at zero, once their data are drawn."""
    top = max(0, *(axes.dataLim.y1 if which == "y" else axes.dataLim.x1 for axes in panels))
    for axes in panels:
        (axes.set_ylim if which == "y" else axes.set_xlim)(0, 1.06 * top or 1)


def shares(axes: Axes, parts: Mapping[str, float], name: str) -> None:
    bars = axes.barh(range(len(parts)), list(parts.values()), height=0.6, color=BLUE)
    labels = [
        percent(share) if share >= 0.001 else "under 0.1%" if share else "taken as exact" for share in parts.values()
    ]
    axes.bar_label(bars, labels, padding=3)
    categories(axes, list(parts))
    axes.set(xlim=(0, 1.25), xlabel=name)
    axes.set_xticks([0, 0.5, 1], ["0", "50%", "100%"])
    axes.spines["bottom"].set_bounds(0, 1)


def distribution(replicates: Sequence[float | None], estimate: Json, name: str, note: str = "") -> list[Plot]:
    """The histogram of an estimate's replicates, if they vary."""
    drawn = floats(replicates)
    good = drawn[np.isfinite(drawn)]
    if len(good) < 2 or np.ptp(good) <= 1e-9 * np.abs(good).max():
        return []
    # A long tail would squeeze all the rest into one bar.
    low, high = np.quantile(good, [0.025, 0.975])
    shown = good[(good >= low - (high - low)) & (good <= high + (high - low) * 0.75)] if high > low else good

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.hist(shown, bins=int(np.clip(np.sqrt(len(shown)), 10, 50)), color=BLUE, alpha=0.55, histtype="stepfilled")
        axes.axvline(estimate["value"], color=INK, label="Estimate")
        for limit in (estimate["low"], estimate["high"]):
            if limit is not None:
                axes.axvline(limit, color=INK, linestyle="--", linewidth=0.9, label="95% limits")
        quantity(axes.xaxis, name, estimate["unit"])
        quantity(axes.yaxis, "Replicates")
        legend_below(figure)

    caption = sentences(
        f"{name} in {counted(len(drawn), 'replicate')}.",
        len(good) < len(drawn) and f"{len(drawn) - len(good):,} gave no finite value.",
        len(shown) < len(good) and f"The axis leaves out {counted(len(good) - len(shown), 'extreme value')}.",
        note,
    )
    return [Plot("bootstrap", "Bootstrap distribution", caption, draw, (HALF, 2.6))]
