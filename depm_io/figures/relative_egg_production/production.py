"""Egg production by year, by length and by age, and how it moves with the assumptions (Figures 4 to 8)."""

from collections.abc import Iterator, Mapping
from functools import partial

from matplotlib.figure import Figure

from depm_io.drawing.axes import first_panels, grid_size, legend_below, look, panels, quantity, short, whole_numbers
from depm_io.drawing.charts import from_zero, series
from depm_io.drawing.data import grouped, rows_of
from depm_io.drawing.plot import COLOURS, FULL, GREY, INK, Plot
from depm_io.figures.relative_egg_production.text import LABELS
from depm_io.findings import Findings, Json
from depm_io.wording import capital, sentences

ByAssessment = Mapping[str | None, list[Json]]

_EGGS = "relative_egg_production"
_ASSUMPTIONS = {"fishing_by_depth": "fishing by depth", "fecundity_exponent": "the fecundity exponent"}


def plots(findings: Findings) -> Iterator[Plot]:
    result = findings.result
    years, lengths, ages = (grouped(result[key], "assessment") for key in ("series", "lengths", "ages"))
    size, rest = grid_size(len(years), 2, 2.3), first_panels(len(years), "assessments")
    caption = sentences(
        "Total egg production over its mean, with 95% limits.",
        result["comparisons"] and "Spawning biomass is scaled to the same mean.",
        rest,
    )
    draw = partial(_two_lines, years, "year", _EGGS, "relative_spawning_biomass", "Relative to the mean")
    yield Plot("series", "Egg production by year", caption, draw, size)

    caption = sentences(
        f"Relative to a fish of {findings.options['reference_length_cm']:g} cm, with 95% limits. Eggs per capita "
        "(REPC) are spawning events (RAISE) times batch fecundity.",
        first_panels(len(lengths), "assessments", len(COLOURS)),
    )
    yield Plot("per-capita", "Egg production by length", caption, partial(_per_capita, lengths), (FULL, 2.7))
    if ages:
        caption = sentences("What one fish adds to egg production and to spawning biomass, by its age.", rest)
        draw = partial(_two_lines, ages, "age", "egg_ogive", "biomass_ogive", "Share of the highest")
        yield Plot("ages", "Egg production by age", caption, draw, size)
    for assumption, rows in grouped(rows_of(findings.tables.get("series_sensitivity", {})), "assumption").items():
        caption = sentences(f"The series as reported, and under other assumptions of {_ASSUMPTIONS[assumption]}.", rest)
        name, draw = assumption.replace("_", "-"), partial(_scenarios, years, grouped(rows, "assessment"))
        yield Plot(f"sensitivity-{name}", f"Sensitivity to {_ASSUMPTIONS[assumption]}", caption, draw, size)


def _two_lines(groups: ByAssessment, x: str, eggs: str, biomass: str, scale: str, figure: Figure) -> None:
    grid = panels(figure, len(groups), 2, sharey=True)
    for axes, (name, rows) in zip(grid, groups.items(), strict=False):
        series(axes, rows, x, eggs, label="Egg production")
        if any(row[biomass] is not None for row in rows):
            series(axes, rows, x, biomass, label="Spawning biomass", marker="s", **look(1))
        axes.set_title(short(name or ""))
        whole_numbers(axes.xaxis, x.capitalize())
    from_zero(*grid)
    figure.supylabel(scale)
    legend_below(figure)


def _per_capita(groups: ByAssessment, figure: Figure) -> None:
    keys = "spawning_events", "batch_fecundity", "eggs_per_capita"
    grid = panels(figure, len(keys), 3, sharey=True)
    for axes, key in zip(grid, keys, strict=True):
        axes.axhline(1, color=GREY, linewidth=0.6, linestyle=":")
        for index, (name, rows) in enumerate(list(groups.items())[: len(COLOURS)]):
            series(axes, rows, "length_cm", key, label=short(name) if len(groups) > 1 else None, **look(index))
        axes.set_title(LABELS[key])
        quantity(axes.xaxis, "Length", "cm")
    from_zero(*grid)
    quantity(grid[0].yaxis, "Relative to the reference length")
    legend_below(figure)


def _scenarios(years: ByAssessment, others: ByAssessment, figure: Figure) -> None:
    grid = panels(figure, len(years), 2, sharey=True)
    for axes, (name, rows) in zip(grid, years.items(), strict=False):
        reported = [{"year": row["year"], _EGGS: row[_EGGS]["value"]} for row in rows]
        series(axes, reported, "year", _EGGS, label="As reported", color=INK)
        for index, (scenario, line) in enumerate(grouped(others.get(name, []), "scenario").items(), start=1):
            label = short(scenario if scenario.startswith("f ") else capital(scenario), 40)
            series(axes, line, "year", _EGGS, label=label, marker="", linewidth=1.1, **look(index))
        axes.set_title(short(name or ""))
        whole_numbers(axes.xaxis, "Year")
    figure.supylabel("Relative to the mean")
    legend_below(figure)
