"""Area against biomass, both by year, and the survey whose area was measured."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from depm_engine.results import Columns
from depm_io.drawing.axes import legend_below, look, quantity, whole_numbers
from depm_io.drawing.charts import dots, from_zero, intervals, series
from depm_io.drawing.data import column, floats, grouped, rows_of
from depm_io.drawing.maps import Region
from depm_io.drawing.page import MapPage
from depm_io.drawing.plot import BLUE, FULL, GREY, INK, RED, Plot
from depm_io.drawing.survey import NO_EGGS, area_map
from depm_io.figures.area_biomass.text import LABELS
from depm_io.findings import Findings, Json
from depm_io.wording import amount, sentences


def plots(findings: Findings) -> Iterator[Plot]:
    result, tables = findings.result, findings.tables
    years = sorted(rows_of(tables.get("series", {})), key=lambda row: row["year"])
    predicted = [each for each in result["predictions"] if each["biomass"]]
    if curves := grouped(rows_of(tables.get("curves", {})), "relationship"):
        base = result["base_relationship"]
        caption = sentences(
            f"The {base} relationship is the one used.",
            np.isfinite(column(curves[base], "low_km2")).any()
            and "A new year's area should fall within its band 95% of the time, so an area's biomass has its limits "
            "where that area crosses the band.",
        )
        draw = partial(_relationship, curves, base, years, predicted)
        yield Plot("relationship", "Spawning area against biomass", caption, draw, (FULL, 4.0))
    if years:
        caption = sentences(
            "The years that were fitted, and how far each one's area lies from the relationship. A run of years on one "
            "side suggests that the relationship has changed.",
            (between := [each for each in predicted if each["year"]]) and "Diamonds are years with only an area.",
        )
        yield Plot("series", "Area and biomass by year", caption, partial(_series, years, between), (FULL, 4.6))
    if result["biomass"] and len(result["fits"]) > 1:
        caption = (
            f"The biomass that each relationship gives at {amount(result['spawning_area'])}, with 95% limits. One "
            "whose AIC is within about 2 of the lowest fits about as well as the best. The diamond marks the one used."
        )
        size = FULL, 0.8 + 0.28 * len(result["fits"])
        yield Plot("relationships", "The relationships compared", caption, partial(_compared, result), size)
    if "cells" in tables:
        yield _map(result, tables["cells"])


def _relationship(
    curves: dict[str, list[Json]], base: str, years: list[Json], predicted: list[Json], figure: Figure
) -> None:
    axes, chosen = figure.subplots(), curves[base]
    biomass = column(chosen, "biomass_t")
    axes.plot(biomass, column(chosen, "spawning_area_km2"), color=BLUE, linewidth=2, label=LABELS[base])
    if years:
        dots(
            axes,
            column(years, "biomass_t"),
            column(years, "spawning_area_km2"),
            color=INK,
            s=18,
            label="Years",
            zorder=3,
        )
    for each in predicted:
        area, estimate = each["spawning_area_km2"], each["biomass"]
        axes.plot(estimate["value"], area, "D", color=RED, markersize=5, label="Predicted, with 95% limits", zorder=4)
    axes.fill_between(
        biomass, column(chosen, "low_km2"), column(chosen, "high_km2"), color=BLUE, alpha=0.13, linewidth=0
    )
    from_zero(axes)
    axes.set_xlim(0, biomass.max())
    for each in predicted:
        if (low := each["biomass"]["low"]) is not None:
            axes.hlines(each["spawning_area_km2"], low, each["biomass"]["high"] or biomass.max(), color=RED, zorder=4)
    for index, name in enumerate((name for name in curves if name != base), start=2):
        area = column(curves[name], "spawning_area_km2")
        axes.plot(biomass, area, linewidth=0.9, label=LABELS[name], **look(index))
    quantity(axes.xaxis, "Spawning biomass", "t")
    quantity(axes.yaxis, "Spawning area", "km²")
    legend_below(figure, 4)


def _series(years: list[Json], between: list[Json], figure: Figure) -> None:
    area, biomass, residuals = figure.subplots(3, sharex=True)
    series(area, years, "year", "spawning_area_km2")
    series(biomass, years, "year", "biomass_t")
    at = column(between, "year")
    area.plot(at, column(between, "spawning_area_km2"), "D", color=RED)
    biomass.plot(at, column(between, "biomass"), "D", color=RED)
    biomass.vlines(at, column(between, "biomass", "low"), column(between, "biomass", "high"), color=RED, linewidth=1)
    for axes, name, unit in ((area, "Area", "km²"), (biomass, "Biomass", "t")):
        from_zero(axes)
        quantity(axes.yaxis, name, unit, ticks=4)
    residuals.bar(column(years, "year"), column(years, "log_residual"), color=BLUE)
    residuals.axhline(0, color=GREY, linewidth=0.6)
    quantity(residuals.yaxis, "Residual of ln area", ticks=4)
    whole_numbers(residuals.xaxis, "Year", ticks=10)
    figure.align_ylabels()


def _compared(result: Json, figure: Figure) -> None:
    # The headline is the last prediction that is not of the series.
    index = sum(each["source"] != "series" for each in result["predictions"]) - 1
    fits = {name: fit for name, fit in result["fits"].items() if fit["predictions"]}
    names = {name: f"{LABELS[name]}, ΔAIC {fit['delta_aic']:.1f}" for name, fit in fits.items()}
    estimates = {names[name]: fit["predictions"][index]["biomass"] for name, fit in fits.items()}
    intervals(figure.subplots(), estimates, "Spawning biomass", names[result["base_relationship"]])


def _map(result: Json, cells: Columns) -> Plot:
    region = Region.around(floats(cells["longitude"]), floats(cells["latitude"]), cells["geometry"])
    staged = None not in cells["has_early_eggs"]
    colours = {"Early eggs": BLUE + "98", "Other eggs": BLUE + "38"} if staged else {"Eggs found": BLUE + "80"}
    kinds = [
        "Early eggs" if early else list(colours)[-1] if eggs else NO_EGGS
        for early, eggs in zip(cells["has_early_eggs"], cells["has_eggs"], strict=True)
    ]
    caption = sentences(
        result["early_egg_area"] and f"Early eggs were found over {amount(result['early_egg_area'])} (A₁).",
        f"Eggs of any stage were found over {amount(result['any_egg_area'])} (A₂) of the "
        f"{amount(result['survey_area'])} surveyed.",
    )
    exposed = np.array(cells["in_spawning_area"]) & cells["has_eggs"] & cells["at_open_edge"]
    page = MapPage(region)
    draw = partial(area_map, page, cells["geometry"], kinds, colours, exposed)
    return Plot("spawning-area", "Spawning area", caption, draw, page.size)
