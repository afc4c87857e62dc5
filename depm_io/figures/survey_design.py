"""Survey design: the CV, bias and coverage to expect of each size of survey."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from depm_io.drawing.axes import legend_below, look, marker, panels, quantity
from depm_io.drawing.charts import from_zero, series
from depm_io.drawing.data import column, evenly_chosen, grouped, rows_of
from depm_io.drawing.plot import BLUE, COLOURS, FULL, GREY, INK, RED, Plot
from depm_io.figures.depm.names import MODELS
from depm_io.findings import Findings, Json
from depm_io.presentation import Opening, Presentation
from depm_io.wording import counted, listed, number, percent, sentences

_INTERVALS_DRAWN = 100
_LABELS = {
    "designs": "What to expect of the biomass",
    "true_p0": "True P₀ (eggs/m²/day)",
    "surveys": "Surveys simulated for each design",
}
_PANELS = {"cv": ("CV", None), "bias": ("Bias", 0), "coverage": ("Intervals that hold the truth", 95)}
"""Each figure's name, and its ideal."""


def _size(design: Json) -> str:
    return f"{design['stations']:,} stations and {design['hauls']:,} hauls"


def _opening(findings: Findings) -> Opening:
    designs = findings.result["designs"]
    smallest, largest = designs[0], designs[-1]
    text = sentences(
        f"This comes from {findings.options['surveys']:,} simulated surveys of a simulated stock, not from data.",
        largest["bias"]
        and f"Their mean estimate was {largest['bias']['value']:+.1f}% from the truth.".replace("-", "−"),
        f"Their 95% intervals held the truth {largest['coverage']['value']:.0f}% of the time.",
        len(designs) > 1 and smallest["cv"] and f"With {_size(smallest)}, the CV is {smallest['cv']['value']:.0f}%.",
    )
    return Opening(f"The CV of biomass to expect from {_size(largest)}", largest["cv"], text)


def _plots(findings: Findings) -> Iterator[Plot]:
    designs = findings.result["designs"]
    if len(designs) > 1:
        caption = "The bands and bars are 95% limits, which show the error of having simulated only so many surveys."
        yield Plot("performance", "What each size of survey buys", caption, partial(_performance, designs), (FULL, 2.9))
    surveys = grouped(rows_of(findings.tables["surveys"]), "stations", "hauls")
    ends = {
        _size(each): surveys[each["stations"], each["hauls"]][:_INTERVALS_DRAWN] for each in evenly_chosen(designs, 2)
    }
    caption = (
        f"The first {min(_INTERVALS_DRAWN, findings.options['surveys'])} simulated surveys, in the order of their "
        "estimates, with their 95% intervals. The line is the true biomass."
    )
    draw = partial(_intervals, ends, findings.result["diagnostics"]["true_biomass_t"])
    yield Plot("intervals", "Simulated estimates against the truth", caption, draw, (FULL, 3.0))


def _performance(designs: list[Json], figure: Figure) -> None:
    along, apart = ("stations", "hauls") if len(grouped(designs, "stations")) > 1 else ("hauls", "stations")
    lines = evenly_chosen(list(grouped(designs, apart).items()), len(COLOURS))
    for axes, (key, (name, ideal)) in zip(panels(figure, len(_PANELS), 3), _PANELS.items(), strict=True):
        for index, (size, rows) in enumerate(lines):
            series(axes, rows, along, key, label=f"{size:,} {apart}", marker=marker(index), **look(index))
        if ideal is None:
            from_zero(axes)
        else:
            axes.axhline(ideal, color=GREY, linewidth=0.8, linestyle=":")
        quantity(axes.xaxis, along.capitalize(), ticks=4)
        quantity(axes.yaxis, name, "%")
    legend_below(figure, len(COLOURS))


def _intervals(designs: dict[str, list[Json]], truth_t: float, figure: Figure) -> None:
    grid, highest = panels(figure, len(designs), 2, sharey=True), 2 * truth_t
    for axes, (name, surveys) in zip(grid, designs.items(), strict=True):
        rows = sorted((row for row in surveys if row["biomass_t"] is not None), key=lambda row: row["biomass_t"])
        value, low = column(rows, "biomass_t"), column(rows, "low_t")
        high = np.nan_to_num(column(rows, "high_t"), nan=1e3 * truth_t)
        held = (low <= truth_t) & (truth_t <= high)
        for chosen, colour, label in ((held, BLUE, "Holds the truth"), (~held, RED, "Misses it")):
            axes.vlines(np.flatnonzero(chosen), low[chosen], high[chosen], color=colour, linewidth=0.7, alpha=0.7)
            axes.plot(np.flatnonzero(chosen), value[chosen], "o", color=colour, markersize=1.8, label=label)
        axes.axhline(truth_t, color=INK, linewidth=0.9)
        axes.set(title=name, xticks=[], xlabel="Surveys")
        highest = max(highest, np.quantile(high, 0.95) if rows else 0)
    grid[0].set_ylim(0, min(highest, 6 * truth_t))
    quantity(grid[0].yaxis, "Biomass", "t")
    legend_below(figure)


def _methods(findings: Findings) -> Iterator[str]:
    options = findings.options
    world, sampling, analysis = options["world"], options["sampling"], options["analysis"]
    region, spawning = world["region"], world["spawning"]
    yield sentences(
        f"A stock of {number(world['biomass_t'])} t was simulated in a sea of {region['length_km']:g} by "
        f"{region['width_km']:g} km. It spawned over {percent(spawning['occupied_share'])} of it, in patches of scale "
        f"{spawning['patch_km']:g} km and CV {spawning['patch_cv']:g}, and its eggs died at {world['eggs']['z']:g} a "
        "day.",
        f"Each of {counted(len(findings.result['designs']), 'design')} "
        f"({listed(sorted(set(options['stations'])), 'or')} "
        f"stations, with {listed(sorted(set(options['hauls'])), 'or')} hauls) was surveyed {options['surveys']:,} "
        f"times, with stations {'on a grid' if sampling['layout'] == 'grid' else 'at random'} and "
        f"{sampling['fish_per_haul']:,} fish a haul.",
        f"Every survey was assessed by the Daily Egg Production Method, with the {analysis['profile']} profile"
        + (f", the {MODELS[analysis['model']]} model" if analysis["model"] else "")
        + (f", the {analysis['interval']} interval" if analysis["interval"] else "")
        + f" and {options['bootstrap']['replicates']:,} replicates"
        * (analysis["interval"] not in ("jackknife", "local"))
        + f" (seed {options['bootstrap']['seed']}).",
        analysis["given_z_cv"] is not None and f"Mortality was given, with a CV of {percent(analysis['given_z_cv'])}.",
    )


PRESENTATION = Presentation(_opening, _plots, _methods, _LABELS)
