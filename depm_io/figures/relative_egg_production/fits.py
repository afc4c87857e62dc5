"""The models behind the series: catches by length and depth, and ovary weight (Figures 1 to 3)."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from depm_io.drawing.axes import (
    MAX_PANELS,
    grid_size,
    legend_below,
    logarithmic,
    look,
    marker,
    panels,
    quantity,
    short,
)
from depm_io.drawing.charts import dots, from_zero, intervals, series
from depm_io.drawing.data import column, evenly_chosen, grouped, rows_of
from depm_io.drawing.plot import BLUE, FULL, GREY, RED, Plot
from depm_io.findings import Findings, Json
from depm_io.wording import number, sentences, with_limits

_RATIO = "log2_f_"
_FACTORS = [-4, -2, 0, 2, 4], ["1/16", "1/4", "1", "4", "16"]
_STATES = {"before": "About to spawn", "after": "After spawning", None: "Ovaries"}


def plots(findings: Findings) -> Iterator[Plot]:
    result, first = findings.result, findings.result["series"][0]["assessment"]
    which = f"For the assessment “{first}”." * (len(result["diagnostics"]["fits"]) > 1)

    def table(name: str) -> list[Json]:
        return [row for row in rows_of(findings.tables.get(name, {})) if row["assessment"] == first]

    caption = sentences(
        "The catch of each length, year and depth band against the model's, and its Pearson residual. If the model "
        "fits, about 95% of the residuals lie between the dotted lines, with no trend.",
        which,
    )
    yield Plot("catch-fit", "Fit of the length-depth model", caption, partial(_catch, table("catch")), (FULL, 3.0))
    caption = sentences(
        "The share of females about to spawn in each band, with 95% limits; and the share of its time on the spawning "
        "ground that a fish spends in each.",
        which,
    )
    draw = partial(_depths, result["spawning_rates"], table("depths"))
    yield Plot("depths", "Spawning and time by depth", caption, draw, (FULL, 2.6))
    if ovaries := rows_of(findings.tables.get("ovaries", {})):
        caption = f"On log scales, whose slope is the exponent γ = {with_limits(result['fecundity_exponent'])}."
        yield Plot("ovaries", "Ovary weight against length", caption, partial(_ovaries, ovaries), (FULL, 3.0))

    # Nothing moves at the reference length, nor where no eggs are laid.
    grids = [rows for rows in grouped(table("fishing_sensitivity"), "length_cm").values() if _varies(rows)]
    if grids:
        ratios = [key for key in grids[0][0] if key.startswith(_RATIO)]
        base, shown = result["spawning_rates"][0]["depth_band"], evenly_chosen(grids, MAX_PANELS // 2)
        caption = sentences(
            f"Relative spawning events (RAISE) as the fishing mortality f of a band, over that in {base}, is "
            "multiplied",
            "by the factor on the axis. The dot is the assumption used.",
            len(ratios) > 2 and "Each line moves one band alone.",
            which,
        )
        draw = partial(_contours if len(ratios) == 2 else _slices, shown, ratios)
        yield Plot(
            "spawning-events",
            "Spawning events under other fishing by depth",
            caption,
            draw,
            grid_size(len(shown), 3, 2.2, 0.3),
        )


def _varies(rows: list[Json]) -> bool:
    return bool(np.ptp(column(rows, "spawning_events")) > 1e-6)


def _catch(rows: list[Json], figure: Figure) -> None:
    fit, residuals = figure.subplots(1, 2)
    for index, (band, cells) in enumerate(grouped(rows, "depth_band").items()):
        style = {"color": look(index)["color"], "marker": marker(index)}
        dots(fit, column(cells, "expected"), column(cells, "count"), label=short(band), clip_on=False, **style)
        dots(residuals, column(cells, "length_cm"), column(cells, "pearson_residual"), **style)
    fit.axline((0, 0), slope=1, color=GREY, linewidth=0.6)
    from_zero(fit, which="x")
    from_zero(fit)
    quantity(fit.xaxis, "Expected catch", "fish")
    quantity(fit.yaxis, "Observed catch", "fish")
    for level in (-2, 0, 2):
        residuals.axhline(level, color=GREY, linewidth=0.6, linestyle=":" if level else "-")
    quantity(residuals.xaxis, "Length", "cm")
    quantity(residuals.yaxis, "Pearson residual")
    legend_below(figure, 4)


def _depths(rates: list[Json], rows: list[Json], figure: Figure) -> None:
    left, right = figure.subplots(1, 2)
    intervals(left, {row["depth_band"]: row["spawning_rate"] for row in rates}, "Spawning rate")
    for index, (band, cells) in enumerate(grouped(rows, "depth_band").items()):
        series(right, cells, "length_cm", "time_share", label=short(band), marker=marker(index), **look(index))
    from_zero(right)
    quantity(right.xaxis, "Length", "cm")
    quantity(right.yaxis, "Share of time")
    legend_below(figure, 4)


def _ovaries(rows: list[Json], figure: Figure) -> None:
    axes = figure.subplots()
    axes.set(xscale="log", yscale="log")
    for index, (state, fish) in enumerate(grouped(sorted(rows, key=lambda row: row["length_cm"]), "state").items()):
        length, colour = column(fish, "length_cm"), RED if state == "before" else BLUE
        dots(axes, length, column(fish, "ovary_weight_g"), color=colour, marker=marker(index), label=_STATES[state])
        axes.plot(length, column(fish, "fitted_g"), color=colour)
    logarithmic(axes.xaxis, "Length", "cm")
    logarithmic(axes.yaxis, "Ovary weight", "g")
    legend_below(figure)


def _contours(grids: list[list[Json]], ratios: list[str], figure: Figure) -> None:
    for axes, rows in zip(panels(figure, len(grids), 3, sharex=True, sharey=True), grids, strict=True):
        side = round(len(rows) ** 0.5)
        x, y, events = (column(rows, key).reshape(side, side) for key in (*ratios, "spawning_events"))
        lines = axes.contour(x, y, events, levels=6, colors=BLUE, linewidths=0.9)
        axes.clabel(lines, fmt=lambda level: number(round(level, 8), 3), fontsize=6.5)
        axes.plot(0, 0, "o", color=RED)
        axes.set_title(f"{rows[0]['length_cm']:g} cm")
        axes.set_xticks(*_FACTORS)
        axes.set_yticks(*_FACTORS)
    figure.supxlabel(f"Factor for f in {short(ratios[0].removeprefix(_RATIO))}")
    figure.supylabel(f"Factor for f in {short(ratios[1].removeprefix(_RATIO))}")


def _slices(grids: list[list[Json]], ratios: list[str], figure: Figure) -> None:
    for axes, rows in zip(panels(figure, len(grids), 3, sharex=True), grids, strict=True):
        for index, key in enumerate(ratios):
            alone = [row for row in rows if not any(row[other] for other in ratios if other != key)]
            label = f"f in {short(key.removeprefix(_RATIO))}"
            series(axes, alone, key, "spawning_events", label=label, marker="", **look(index))
        axes.plot(0, next(row["spawning_events"] for row in rows if not any(map(row.get, ratios))), "o", color=RED)
        axes.set_title(f"{rows[0]['length_cm']:g} cm")
        axes.set_xticks(*_FACTORS)
        quantity(axes.yaxis, "")
    figure.supylabel("Spawning events")
    legend_below(figure, 4)
