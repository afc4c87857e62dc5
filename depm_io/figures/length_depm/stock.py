"""The adults and the stock: parameters by length, scenarios, and other series (Figures 5 to 7)."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from depm_engine.results import Columns
from depm_io.drawing.axes import legend_below, look, marker, panels, quantity, short, whole_numbers
from depm_io.drawing.charts import distribution, dots, from_zero, intervals, series
from depm_io.drawing.data import column, floats, grouped, rows_of
from depm_io.drawing.plot import BLUE, COLOURS, FULL, GREY, INK, PALE, Plot
from depm_io.figures.length_depm.text import LABELS, base_scenario
from depm_io.findings import Findings, Json
from depm_io.wording import number, sentences

_BY_LENGTH = ("frequency", "female_share", "mature_share", "spawning_fraction", "batch_fecundity")


def plots(findings: Findings) -> Iterator[Plot]:
    result, tables = findings.result, findings.tables
    key = "stock_numbers" if result["stock_numbers"] else "total_egg_production"
    yield from distribution(tables["draws"].get(key, []), result[key], LABELS[key])
    if "length_classes" in tables:
        caption = sentences(
            "Each parameter as it was observed, with 95% limits where they are known, and each class's share of the "
            "eggs.",
            "fecundity" in tables and "Grey points are the females whose fecundity was measured.",
        )
        draw = partial(_classes, tables["length_classes"], tables.get("fecundity"), result["length_classes"])
        yield Plot("length-classes", "Adult parameters by length", caption, draw, (FULL, 3.9))
    if result["scenarios"]:
        caption = (
            "The stock under each reading of the spawning fraction S, with 95% limits. The diamond marks the one "
            "reported. The table of scenarios also has the envelopes."
        )
        size = FULL, 0.9 + 0.28 * len(result["scenarios"])
        yield Plot("scenarios", "Spawning-fraction scenarios", caption, partial(_scenarios, findings), size)
    if "comparison" in tables:
        caption = "This method beside the other series, each scaled to the survey's area, with 95% limits where known."
        yield Plot("comparison", "Comparison with other estimates", caption, partial(_comparison, tables["comparison"]))


def _classes(table: Columns, measured: Columns | None, classes: list[Json], figure: Figure) -> None:
    *grid, eggs = panels(figure, len(_BY_LENGTH) + 1, 3, sharex=True)
    length = floats(table["length_cm"])
    if measured:
        dots(grid[-1], floats(measured["length_cm"]), floats(measured["batch_fecundity"]), color=GREY, s=6, alpha=0.5)
    for axes, key in zip(grid, _BY_LENGTH, strict=True):
        axes.vlines(length, floats(table[f"{key}_low"]), floats(table[f"{key}_high"]), color=BLUE, linewidth=0.8)
        axes.plot(length, floats(table[key]), "o-", color=BLUE, markersize=3, linewidth=1, clip_on=False)
    eggs.bar(length, column(classes, "egg_share"), 0.8 * np.diff(length).min() if len(length) > 1 else 0.8, color=BLUE)
    for axes, key in zip((*grid, eggs), (*_BY_LENGTH, "egg_share"), strict=True):
        from_zero(axes)
        quantity(axes.yaxis, LABELS[key], ticks=4)
        quantity(axes.xaxis, "Length", "cm")


def _scenarios(findings: Findings, figure: Figure) -> None:
    result = findings.result
    names = {
        each["name"]: f"{LABELS[each['name']]}, S = {number(each['spawning_fraction'], 2)}"
        for each in result["scenarios"]
    }
    estimates = {names[each["name"]]: each["stock_numbers"] for each in result["scenarios"]}
    intervals(figure.subplots(), estimates, "Stock", names[base_scenario(findings)])


def _comparison(table: Columns, figure: Figure) -> None:
    axes = figure.subplots()
    ours, *theirs = grouped(rows_of(table), "series").values()
    axes.vlines(column(ours, "year"), column(ours, "low"), column(ours, "high"), color=INK, linewidth=1)
    series(axes, ours, "year", "stock_numbers", color=INK, markersize=5, label="This method")
    for index, rows in enumerate(theirs):
        style = look(index) if len(theirs) <= len(COLOURS) else {"color": PALE}
        label = short(rows[0]["series"]) if len(theirs) <= len(COLOURS) else "Other series"
        series(axes, rows, "year", "stock_numbers", marker=marker(index + 1), markersize=4, label=label, **style)
        axes.vlines(
            column(rows, "year"), column(rows, "low"), column(rows, "high"), color=style["color"], linewidth=0.6
        )
    from_zero(axes)
    whole_numbers(axes.xaxis, "Year")
    quantity(axes.yaxis, "Stock", "fish")
    legend_below(figure, 4)
