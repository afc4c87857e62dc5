"""The eggs: their maps, their season and their decay (Figures 2 to 4)."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from depm_engine.eggs.mapping.kriging import covariance
from depm_engine.geo.projection import Projection
from depm_engine.results import Columns
from depm_engine.schema import Floats
from depm_io.drawing.axes import MAX_PANELS, first_panels, panels, quantity, short
from depm_io.drawing.charts import dots, from_zero
from depm_io.drawing.data import column, floats
from depm_io.drawing.maps import Region
from depm_io.drawing.page import MapPage
from depm_io.drawing.plot import BLUE, FULL, GREY, HALF, INK, RED, Plot
from depm_io.drawing.survey import density_map
from depm_io.findings import Findings, Json
from depm_io.wording import amount, counted, number, sentences

_HALF = HALF, 2.6


def plots(findings: Findings) -> Iterator[Plot]:
    result, tables = findings.result, findings.tables
    if "grid" in tables:
        yield from _maps(findings)
    if "covariances" in tables and tables["covariances"]["pairs"]:
        scale_km, noise = result["diagnostics"]["mapping"]["scale_km"], findings.options["mapping"]["noise_share"]
        caption = (
            "How alike two stations' eggs are, by the distance between them; larger points stand for more pairs. The "
            f"curve is the one used for the maps, with a scale of {number(scale_km, 3)} km."
        )
        draw = partial(_covariance, tables["covariances"], scale_km, noise)
        yield Plot("covariance", "The scale of the patches", caption, draw, _HALF)
    caption = (
        "Each stage's eggs over its duration, with 95% limits, at its middle age. The curve starts at the daily "
        f"production, {amount(result['total_egg_production'])}, and falls at z = {amount(result['z'])}."
    )
    yield Plot(
        "mortality", "Eggs against age", caption, partial(_decay, result["stages"], tables["mortality_curve"]), _HALF
    )
    if len(result["cruises"]) > 1:
        caption = sentences(
            "The youngest eggs on each cruise. The diamond marks the one that was assessed.",
            result["season"] and f"The normal curve peaks on day {result['season']['peak_day']['value']:.0f}.",
        )
        yield Plot(
            "season", "The spawning season", caption, partial(_season, result, tables.get("season_curve")), _HALF
        )


def _maps(findings: Findings) -> Iterator[Plot]:
    stations, grid, options = findings.tables["stations"], findings.tables["grid"], findings.options["mapping"]
    longitude, latitude = floats(stations["longitude"]), floats(stations["latitude"])
    mapped = np.array(grid["mapped"])
    reach = floats(grid["longitude"])[mapped], floats(grid["latitude"])[mapped]
    region = Region.around(longitude, latitude, also=reach)
    stages = {key.split("_")[1]: key for key in grid if key.startswith("stage_")}
    mesh = partial(
        _mesh, region=region, grid=grid, projection=Projection.about(longitude, latitude), step_km=options["grid_km"]
    )

    density = np.sum([floats(stations[key]) for key in stages.values()], axis=0)
    caption = (
        f"Eggs were found at {np.sum(density > 0):,} of {counted(len(density), 'station')}. "
        "A circle's size gives the density of the stages used."
    )
    page, with_bar = MapPage(region), MapPage(region, has_bar=True, has_legend=False)
    yield Plot("egg-density", "Egg density", caption, partial(density_map, page, density, density > 0, None), page.size)

    def error_map(figure: Figure) -> None:
        error = np.where(mapped, floats(grid["error"]), np.nan)
        cells = mesh(with_bar.start(figure), error, cmap="Purples", vmax=options["max_error"])
        with_bar.colour_bar(figure, cells, "Mapping error", "SD")

    caption = (
        f"The {amount(findings.result['mapped_area'])} in which the error of the map is under {options['max_error']:g} "
        "of the densities' standard deviation. Only these cells are counted."
    )
    yield Plot("mapping-error", "Mapped area", caption, error_map, with_bar.size)

    across = 1 if len(stages) == 1 else 2 if len(stages) <= 4 else 3

    def stage_maps(figure: Figure) -> None:
        figure.set_layout_engine("compressed")
        colours = PowerNorm(0.5, 0, max(np.nanmax(floats(grid[key]), initial=0) for key in stages.values()) or 1)
        maps = panels(figure, len(stages), across, sharex=True, sharey=True)
        for axes, (stage, key) in zip(maps, stages.items(), strict=False):
            region.draw(axes, small=across > 1)
            cells = mesh(axes, floats(grid[key]), cmap="YlGnBu", norm=colours)
            axes.set_title(f"Stage {stage}")
        bar = figure.colorbar(cells, ax=maps, shrink=0.6, aspect=30, pad=0.02)
        quantity(bar.long_axis, "Eggs per m²", ticks=8)

    rows = -(-min(len(stages), MAX_PANELS) // across)
    size = FULL, min(rows * (min(5.6 / across / region.shape, 3.6) + 0.3) + 0.3, 8.5)
    caption = sentences(
        "Objective analysis of each stage, on one square-root scale. Dots are stations.",
        first_panels(len(stages), "stages"),
    )
    yield Plot("stage-maps", "Mapped eggs", caption, stage_maps, size)


def _mesh(
    axes: Axes,
    values: Floats,
    *,
    region: Region,
    grid: Columns,
    projection: Projection,
    step_km: float,
    **style: Any,
) -> QuadMesh:
    """The cells are squares on the plane about the stations."""
    x, y = floats(grid["x_km"]), floats(grid["y_km"])
    across, up = (np.rint((each - each.min()) / step_km).astype(int) for each in (x, y))
    image = np.full((up.max() + 1, across.max() + 1), np.nan)
    image[up, across] = values
    edges = (each.min() + step_km * (np.arange(index.max() + 2) - 0.5) for each, index in ((x, across), (y, up)))
    longitude, latitude = projection.inverse(*np.meshgrid(*edges))
    axes.plot(region.longitude, region.latitude, "o", color=INK, markersize=1.5, markeredgewidth=0, zorder=3)
    return axes.pcolormesh(region.east(longitude), latitude, image, rasterized=True, zorder=1, **style)


def _covariance(table: Columns, scale_km: float, noise_share: float, figure: Figure) -> None:
    axes, distance, pairs = figure.subplots(), floats(table["distance_km"]), floats(table["pairs"])
    axes.axhline(0, color=GREY, linewidth=0.6)
    dots(axes, distance, floats(table["covariance"]), s=4 + 36 * pairs / pairs.max())
    along = np.linspace(1e-6, distance.max(), 150)
    axes.plot(along, covariance(along, scale_km, noise_share), color=RED)
    from_zero(axes, which="x")
    quantity(axes.xaxis, "Distance", "km")
    quantity(axes.yaxis, "Covariance over variance")


def _decay(stages: list[Json], curve: Columns, figure: Figure) -> None:
    axes, age, days = figure.subplots(), column(stages, "age_days"), column(stages, "duration_days")
    axes.plot(floats(curve["age_days"]), floats(curve["eggs_per_day"]), color=RED)
    axes.vlines(
        age, column(stages, "eggs", "low") / days, column(stages, "eggs", "high") / days, color=BLUE, linewidth=1
    )
    axes.plot(age, column(stages, "eggs_per_day"), "o", color=BLUE)
    for stage in stages:
        axes.annotate(
            str(stage["stage"]), (stage["age_days"], stage["eggs_per_day"]), (4, 3), textcoords="offset points"
        )
    from_zero(axes)
    quantity(axes.xaxis, "Age", "days")
    quantity(axes.yaxis, "Eggs a day")


def _season(result: Json, curve: Columns | None, figure: Figure) -> None:
    axes, cruises = figure.subplots(), result["cruises"]
    days = column(cruises, "day_of_year")
    at = days if (dated := np.isfinite(days).all()) else np.arange(len(days))
    if curve:
        axes.plot(floats(curve["day_of_year"]), floats(curve["youngest_eggs"]), color=GREY)
    for x, cruise in zip(at, cruises, strict=True):
        chosen = cruise["cruise"] == result["cruise"]
        axes.plot(x, cruise["youngest_eggs"], "D" if chosen else "o", color=RED if chosen else BLUE, markersize=5)
    from_zero(axes)
    quantity(axes.yaxis, "Youngest eggs")
    if dated:
        quantity(axes.xaxis, "Day of the year")
    else:
        axes.set_xticks(at, [short(cruise["cruise"], 10) for cruise in cruises], rotation=45, ha="right")
        axes.set_xlabel("Cruise")
