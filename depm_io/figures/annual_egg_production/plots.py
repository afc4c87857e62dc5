"""Egg production by year, by length, and against spawning biomass."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from depm_io.drawing.axes import (
    MAX_PANELS,
    first_panels,
    grid_size,
    legend_below,
    look,
    panels,
    quantity,
    short,
    whole_numbers,
)
from depm_io.drawing.charts import dots, from_zero, series
from depm_io.drawing.data import column, evenly_chosen, grouped, rows_of
from depm_io.drawing.plot import BLUE, FULL, GREY, INK, PALE, RED, Plot
from depm_io.figures.annual_egg_production.text import LABELS, component_name
from depm_io.findings import Findings, Json
from depm_io.wording import number, sentences

_EGGS = "annual_egg_production"
_YEARS_DRAWN = 3
_LIFE_HISTORY = {
    "mature_share": "",
    "female_share": "",
    "weight_g": "g",
    "eggs_per_g": "eggs/g",
    "spawnings_per_year": "",
    "eggs_per_female": "",
}


def plots(findings: Findings) -> Iterator[Plot]:
    result, classes = findings.result, rows_of(findings.tables["lengths"])
    parts, lines = grouped([*result["series"], *result["totals"]], "component"), result["regressions"]
    if len({row["year"] for row in result["series"]}) > 1:
        caption = sentences(
            "Annual egg production, with 95% limits where the input states errors.",
            lines and "Spawning biomass is on the right-hand axis.",
            first_panels(len(parts), "components"),
        )
        yield Plot(
            "series", "Egg production by year", caption, partial(_series, parts, lines), grid_size(len(parts), 1, 1.7)
        )

    by_component = [list(grouped(rows, "year").values()) for rows in grouped(classes, "component").values()]
    across = min(_YEARS_DRAWN, *map(len, by_component))
    chosen = [year for years in by_component for year in evenly_chosen(years[::-1], across)[::-1]]
    caption = sentences(
        "Each length class's share of the mature females, and of their eggs.",
        len(chosen) < len(result["series"]) and "A few years are drawn; the table of lengths has them all.",
        first_panels(len(chosen), "of these"),
    )
    across = across if across > 1 else _YEARS_DRAWN
    size = grid_size(len(chosen), across, 1.8, 0.7)
    yield Plot("lengths", "Females and eggs by length", caption, partial(_lengths, chosen, across), size)

    caption = "The values used in each length class: a point for each component and year, joined at their medians."
    yield Plot("life-history", "Life history", caption, partial(_life_history, classes), (FULL, 3.8))
    if lines:
        caption = sentences(
            "Least-squares lines, and on the right their residuals, observed less predicted.",
            first_panels(len(lines), "lines", MAX_PANELS // 2),
        )
        draw, size = partial(_regressions, lines[: MAX_PANELS // 2]), grid_size(2 * len(lines), 2, 2.2, 0.1)
        yield Plot("biomass", "Egg production against spawning biomass", caption, draw, size)


def _series(parts: Mapping[str | None, list[Json]], lines: list[Json], figure: Figure) -> None:
    for axes, (name, rows) in zip(panels(figure, len(parts), 1, sharex=True), parts.items(), strict=False):
        series(axes, rows, "year", _EGGS, label="Egg production" if lines else None)
        from_zero(axes)
        quantity(axes.yaxis, "Eggs", ticks=4)
        whole_numbers(axes.xaxis)
        axes.set_title(short(component_name(name)))
        if theirs := [line for line in lines if line["component"] == name]:
            twin = axes.twinx()
            twin.spines["right"].set_visible(True)
            for index, line in enumerate(theirs, start=1):
                label = "Spawning biomass" + (f", {short(line['assessment'])}" if line["assessment"] else "")
                series(twin, line["residuals"], "year", "biomass_t", label=label, marker="s", **look(index))
            from_zero(twin)
            quantity(twin.yaxis, "Biomass", "t", ticks=4)
    legend_below(figure)


def _lengths(chosen: list[list[Json]], across: int, figure: Figure) -> None:
    for axes, rows in zip(panels(figure, len(chosen), across, sharex=True, sharey=True), chosen, strict=False):
        length = column(rows, "length_cm")
        step = np.diff(np.unique(length)).min() if len(rows) > 1 else 1
        for key, width, colour, label in (("mature_females", 0.9, PALE, "Mature females"), (_EGGS, 0.4, INK, "Eggs")):
            values = np.nan_to_num(column(rows, key))
            axes.bar(length, 100 * values / (values.sum() or 1), width * step, color=colour, label=label)
        axes.set_title(f"{short(component_name(rows[0]['component']), 16)}, {rows[0]['year']}")
        quantity(axes.xaxis, "Length", "cm")
    figure.supylabel("Share (%)")
    legend_below(figure)


def _life_history(classes: list[Json], figure: Figure) -> None:
    for axes, (key, unit) in zip(
        panels(figure, len(_LIFE_HISTORY), 3, sharex=True), _LIFE_HISTORY.items(), strict=True
    ):
        known = [row for row in classes if row[key] is not None and row["number"]]
        by_length = sorted(grouped(known, "length_cm").items())
        points = np.unique(np.column_stack([column(known, "length_cm"), column(known, key)]), axis=0)
        dots(axes, *points.T, s=7, clip_on=False)
        axes.plot(
            [length for length, _ in by_length], [np.median(column(rows, key)) for _, rows in by_length], color=BLUE
        )
        from_zero(axes)
        quantity(axes.yaxis, LABELS[key], unit, ticks=4)
        quantity(axes.xaxis, "Length", "cm")


def _regressions(lines: list[Json], figure: Figure) -> None:
    for (left, right), line in zip(figure.subplots(len(lines), 2, squeeze=False), lines, strict=True):
        rows = sorted(line["residuals"], key=lambda row: row["biomass_t"])
        dots(left, column(rows, "biomass_t"), column(rows, "observed_eggs"), s=20)
        left.plot(column(rows, "biomass_t"), column(rows, "predicted_eggs"), color=RED)
        left.set_title(short(", ".join(filter(None, [component_name(line["component"]), line["assessment"]])), 40))
        if line["r_squared"] is not None:
            p = "< 0.001" if line["p_value"] < 0.001 else f"= {number(line['p_value'], 2)}"
            left.text(0.03, 0.97, f"r² = {line['r_squared']:.3f}, p {p}", transform=left.transAxes, va="top")
        from_zero(left, which="x")
        from_zero(left)
        quantity(left.xaxis, "Spawning biomass", "t")
        quantity(left.yaxis, "Eggs")
        right.bar(column(rows, "year"), column(rows, "residual_eggs"), color=BLUE)
        right.axhline(0, color=GREY, linewidth=0.6)
        whole_numbers(right.xaxis, "Year", ticks=6)
        quantity(right.yaxis, "Residual eggs")
