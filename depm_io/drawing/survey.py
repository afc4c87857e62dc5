"""Maps of an egg survey: its densities, and the area in which eggs were found."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from depm_engine.schema import Bools, Floats
from depm_io.drawing.charts import MANY_MARKS
from depm_io.drawing.maps import Region
from depm_io.drawing.page import MapPage
from depm_io.drawing.plot import BLUE, GREY, INK, RED
from depm_io.findings import Json
from depm_io.wording import number

NO_EGGS = "No eggs"
_DIAMETERS_PT = np.array([2.4, 3.8, 5.8, 8.4, 12.0])
"""For each class of density. Eggs are too patchy for circles in proportion: all but a few would vanish."""


def density_map(
    page: MapPage, density_m2: Floats, has_eggs: Bools, temperature_c: Floats | None, figure: Figure
) -> None:
    """Circles by class of density. With `temperature_c`, the page needs room for a colour bar."""
    axes, region = page.start(figure), page.region
    key = _stations(axes, region, ~has_eggs, NO_EGGS, marker="+", color=GREY, markersize=3, markeredgewidth=0.5)
    key |= _stations(axes, region, has_eggs & ~(density_m2 > 0), "Eggs, total unknown", marker="^", color=RED, ms=3)
    order = np.argsort(-density_m2, kind="stable")[: np.sum(density_m2 > 0)]
    if len(order):
        edges = class_edges(density_m2[order])
        classes = np.searchsorted(edges, density_m2[order], side="right")
        diameters = _DIAMETERS_PT * np.clip((250 / len(density_m2)) ** 0.3, 0.4, 1.15)
        circles = axes.scatter(
            region.longitude[order],
            region.latitude[order],
            s=diameters[classes] ** 2,
            edgecolors=INK,
            linewidths=0.3,
            alpha=0.8,
            zorder=3,
            rasterized=len(order) > MANY_MARKS,
            color=BLUE,
        )
        names = [f"under {number(edges[0])}", *(f"{number(a)} to {number(b)}" for a, b in pairwise(edges))]
        for index, name in enumerate([*names, f"{number(edges[-1])} or more"]):
            if index in classes:
                key[name] = Line2D([], [], ls="", marker="o", ms=diameters[index], mfc="none", mec=INK, mew=0.5)
        if temperature_c is not None:
            _colour_by_temperature(page, figure, circles, temperature_c[order])
    page.legend(figure, key, "Eggs per m²")


def class_edges(density_m2: Floats) -> list[float]:
    """Four round edges up to the greatest density: powers of ten; or 1, 3, 10, 30 if the densities span less."""
    steps = (1,) if density_m2.max() > 1000 * np.quantile(density_m2, 0.05) else (1, 3)
    top = math.floor(math.log10(density_m2.max()))
    edges = [float(f"{step}e{power}") for power in range(top - 4, top + 1) for step in steps]
    return [edge for edge in edges if edge <= density_m2.max()][1 - len(_DIAMETERS_PT) :]


def area_map(
    page: MapPage,
    shapes: Sequence[Json | None],
    kinds: Sequence[str],
    colours: Mapping[str, str],
    exposed: Bools,
    figure: Figure,
) -> None:
    """Each station's cell in the colour of its kind, which is one of `colours` or `NO_EGGS`.

    A cell that stations share takes the first of their colours. `exposed` marks those with eggs at an open edge.
    """
    axes, region, colours, many = page.start(figure), page.region, {**colours, NO_EGGS: "white"}, len(kinds) > 1000
    rank = {kind: index for index, kind in enumerate(colours)}
    last_first = sorted(range(len(kinds)), key=lambda station: -rank[kinds[station]])
    drawn = {str(shapes[station]): station for station in last_first if shapes[station]}.values()
    fills = [colours[kinds[station]] for station in drawn]
    region.fill(axes, [shapes[station] for station in drawn], fills, edgecolors=GREY, linewidths=0.1 if many else 0.35)
    key: dict[str, Artist] = {kind: Patch(fc=fill, ec=GREY, lw=0.35) for kind, fill in colours.items() if kind in kinds}
    if not drawn:  # the stations came with their own areas
        for kind, fill in colours.items():
            key |= _stations(axes, region, np.array(kinds) == kind, kind, marker="o", mfc=fill, mec=GREY, mew=0.4, ms=6)
    size = float(np.clip(25 / math.sqrt(len(kinds)), 0.3, 2))
    key |= _stations(axes, region, ~exposed, "Station", marker="o", color=INK, ms=size, mew=0)
    key |= _stations(
        axes, region, exposed, "Eggs at an open edge", marker="o", color=RED, ms=max(1.6 * size, 1.5), mew=0
    )
    page.legend(figure, key)


def _stations(axes: Axes, region: Region, chosen: Bools, label: str, **style: Any) -> dict[str, Artist]:
    """Mark some of the region's stations. Gives their entry in the legend, if there are any."""
    if not chosen.any():
        return {}
    x, y = region.longitude[chosen], region.latitude[chosen]
    return {label: axes.plot(x, y, linestyle="", zorder=3, rasterized=len(x) > MANY_MARKS, **style)[0]}


def _colour_by_temperature(page: MapPage, figure: Figure, circles: PathCollection, temperature_c: Floats) -> None:
    """A circle with no temperature is left open."""
    known = temperature_c[np.isfinite(temperature_c)]
    # One mistyped temperature would otherwise give all the others one colour.
    low, high = np.quantile(known, [0.1, 0.9], method="nearest")
    usual = known[np.abs(known - (low + high) / 2) <= 1.5 * (high - low)] if high > low else known
    circles.set(array=temperature_c, cmap="viridis", clim=(usual.min(), usual.max()))
    page.colour_bar(figure, circles, "Temperature", "°C", extend="both" if len(usual) < len(known) else "neither")
