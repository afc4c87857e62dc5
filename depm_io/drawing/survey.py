"""Maps of an egg survey: its densities, and the area in which eggs were found."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from depm_engine.schema import Bools, Floats
from depm_io.drawing.charts import MANY_MARKS
from depm_io.drawing.maps import Region
from depm_io.drawing.plot import BLUE, GREY, INK, RED
from depm_io.findings import Json
from depm_io.wording import number

NO_EGGS = "No eggs"
_SMALLEST_PT2 = 3.0


def density_map(
    figure: Figure, region: Region, density_m2: Floats, has_eggs: Bools, temperature_c: Floats | None = None
) -> None:
    """Circles whose areas are as the densities. They take their colour from the temperatures, if those vary."""
    axes = figure.subplots()
    region.draw(axes)
    uncounted = has_eggs & ~(density_m2 > 0)
    key = _stations(axes, region, ~has_eggs, NO_EGGS, marker="+", color=GREY, markersize=3, markeredgewidth=0.5)
    key |= _stations(axes, region, uncounted, "Eggs, total unknown", marker="^", color=RED, markersize=3)
    order = np.argsort(-density_m2, kind="stable")[: np.sum(density_m2 > 0)]
    if len(order):
        pt2_per_egg = np.clip(9000 / np.sqrt(len(density_m2)) ** 1.2, 40, 330) / density_m2[order[0]]
        warmth = np.zeros(0) if temperature_c is None else temperature_c[order]
        coloured = bool(np.isfinite(warmth).any() and np.nanmax(warmth) > np.nanmin(warmth))
        paint: dict[str, Any] = {"c": warmth, "cmap": "viridis", "plotnonfinite": True} if coloured else {"color": BLUE}
        circles = axes.scatter(
            region.longitude[order],
            region.latitude[order],
            s=np.maximum(density_m2[order] * pt2_per_egg, _SMALLEST_PT2),
            edgecolors=INK,
            linewidths=0.3,
            alpha=0.75,
            zorder=3,
            rasterized=len(order) > MANY_MARKS,
            **paint,
        )
        for density in _round_steps(density_m2[order[0]]):
            size = math.sqrt(max(density * pt2_per_egg, _SMALLEST_PT2))
            key[number(density)] = Line2D([], [], ls="", marker="o", ms=size, mfc="none", mec=INK, mew=0.5)
        if coloured:
            _temperature_bar(figure, region, circles, warmth[np.isfinite(warmth)])
    _legend(figure, region, key, "Eggs per m²")


def area_map(
    figure: Figure,
    region: Region,
    shapes: Sequence[Json | None],
    kinds: Sequence[str],
    colours: Mapping[str, str],
    exposed: Bools,
) -> None:
    """Each station's cell in the colour of its kind, which is one of `colours` or `NO_EGGS`.

    A cell that stations share takes the first of their colours. `exposed` marks those with eggs at an open edge.
    """
    axes, colours, many = figure.subplots(), {**colours, NO_EGGS: "white"}, len(kinds) > 1000
    region.draw(axes)
    rank = {kind: index for index, kind in enumerate(colours)}
    last_first = sorted(range(len(kinds)), key=lambda station: -rank[kinds[station]])
    drawn = {str(shapes[station]): station for station in last_first if shapes[station]}.values()
    fills = [colours[kinds[station]] for station in drawn]
    region.fill(axes, [shapes[station] for station in drawn], fills, edgecolors=GREY, linewidths=0.1 if many else 0.35)
    key: dict[str, Artist] = {kind: Patch(fc=fill, ec=GREY, lw=0.35) for kind, fill in colours.items() if kind in kinds}
    if not drawn:  # the stations came with their own areas
        for kind, fill in colours.items():
            key |= _stations(axes, region, np.array(kinds) == kind, kind, marker="o", mfc=fill, mec=GREY, mew=0.4, ms=6)
    size = 0.6 if many else 1.6
    key |= _stations(axes, region, ~exposed, "Station", marker="o", color=INK, ms=size, mew=0)
    key |= _stations(axes, region, exposed, "Eggs at an open edge", marker="o", color=RED, ms=1.6 * size, mew=0)
    _legend(figure, region, key)


def _stations(axes: Axes, region: Region, chosen: Bools, label: str, **style: Any) -> dict[str, Artist]:
    """Mark some of the region's stations. Gives their entry in the legend, if there are any."""
    if not chosen.any():
        return {}
    x, y = region.longitude[chosen], region.latitude[chosen]
    return {label: axes.plot(x, y, linestyle="", zorder=3, rasterized=len(x) > MANY_MARKS, **style)[0]}


def _legend(figure: Figure, region: Region, key: Mapping[str, Artist], title: str | None = None) -> None:
    place: dict[str, Any] = (
        {"loc": "outside lower center", "ncols": 4 if title and len(key) <= 4 else 3 if title else 2}
        if region.upright
        else {"loc": "outside right upper", "labelspacing": 1.3}
    )
    figure.legend(key.values(), key, title=title, columnspacing=1, handletextpad=0.5, **place)


def _temperature_bar(figure: Figure, region: Region, circles: Any, temperature_c: Floats) -> None:
    # One mistyped temperature would otherwise give all the others one colour.
    low, high = np.quantile(temperature_c, [0.01, 0.99], method="nearest")
    clipped = high > low and (low > temperature_c.min() or high < temperature_c.max())
    if clipped:
        circles.set_clim(low, high)
    region.colour_bar(figure, circles, "Temperature", "°C", extend="both" if clipped else "neither")


def _round_steps(largest: float) -> list[float]:
    """Three round densities for a legend, the last just under the largest."""
    decade = 10.0 ** math.floor(math.log10(largest))
    top = max(step * decade for step in (1, 2, 5) if step * decade <= largest * 1.000001)
    return [top / 50, top / 5, top]
