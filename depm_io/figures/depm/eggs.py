"""The egg survey: where the eggs were, and how their numbers fall with age (Ward et al., Figures 4 and 5)."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from depm_engine.results import Columns
from depm_engine.schema import Floats
from depm_io.drawing.axes import first_panels, grid_size, legend_below, look, panels, plain_numbers, quantity, short
from depm_io.drawing.charts import dots, from_zero
from depm_io.drawing.data import floats
from depm_io.drawing.maps import Region
from depm_io.drawing.page import MapPage
from depm_io.drawing.plot import COLOURS, FULL, GREY, INK, RED, Plot
from depm_io.drawing.survey import NO_EGGS, area_map, density_map
from depm_io.figures.depm.names import MODELS
from depm_io.findings import Findings, Json
from depm_io.wording import amount, counted, number, sentences

_AGE_GROUPS = 8
_RATE = "eggs/m²/day"


def plots(findings: Findings) -> Iterator[Plot]:
    if "stations" in findings.tables:
        yield from _maps(findings)
    if "cohorts" in findings.tables and findings.result["base_model"]:
        yield _mortality(findings)


def _maps(findings: Findings) -> Iterator[Plot]:
    tows, shapes, result = findings.tables["stations"], findings.tables["cells"]["geometry"], findings.result
    region = Region.around(floats(tows["longitude"]), floats(tows["latitude"]), shapes)
    has_eggs = np.array(tows["has_eggs"])
    density, temperature = floats(tows["density_m2"]), floats(tows["temperature_c"])
    coloured = len(set(temperature[(density > 0) & np.isfinite(temperature)])) > 1
    page = MapPage(region, has_bar=coloured)
    caption = (
        f"Eggs were found at {has_eggs.sum():,} of {counted(len(has_eggs), 'station')}. "
        "A circle's size gives the density of all stages together."
        if has_eggs.any()
        else f"No eggs were found at any of the {counted(len(has_eggs), 'station')}."
    )
    draw = partial(density_map, page, density, has_eggs, temperature if coloured else None)
    yield Plot("egg-density", "Egg density", caption, draw, page.size)
    if any(shapes):
        given = "spawning_area" in result["diagnostics"]["given"]
        caption = sentences(
            "The area that each station stands for.",
            f"The shaded cells, which had eggs, cover {number(floats(tows['area_km2'])[has_eggs].sum())} km² of the "
            f"{amount(result['survey_area'])} surveyed."
            if has_eggs.any()
            else f"None of the {amount(result['survey_area'])} surveyed had eggs.",
            given and f"The estimate uses the given area of {amount(result['spawning_area'])} instead.",
        )
        page = MapPage(region)
        yield Plot("spawning-area", "Spawning area", caption, partial(_cells, page, tows, shapes), page.size)


def _cells(page: MapPage, tows: Columns, shapes: list[Json | None], figure: Figure) -> None:
    has_eggs, fills = np.array(tows["has_eggs"]), [colour + "80" for colour in COLOURS if colour != RED]
    shades = {name: f"Eggs, {short(name, 15)}" for name in tows["stratum"]}
    if not 1 < len(set(shades.values())) == len(shades) <= len(fills):
        shades = dict.fromkeys(shades, "Eggs found")
    colours = dict(zip(dict.fromkeys(shades.values()), fills, strict=False))
    kinds = [shades[name] if eggs else NO_EGGS for name, eggs in zip(tows["stratum"], has_eggs, strict=True)]
    area_map(page, shapes, kinds, colours, has_eggs & tows["at_open_edge"], figure)


def _mortality(findings: Findings) -> Plot:
    result, cohorts = findings.result, findings.tables["cohorts"]
    age, weight = floats(cohorts["age_days"]), floats(cohorts["weight"])
    rate = floats(cohorts["density_m2"]) / floats(cohorts["duration_days"])
    strata = [stratum for stratum in result["strata"] if stratum["stratum"] in cohorts["stratum"]]

    def overall(figure: Figure) -> None:
        curves = {MODELS[name]: fit for name, fit in result["models"].items() if fit["p0"] and fit["z"]}
        every, means = figure.subplots(1, 2, sharex=True)
        _rows(every, age, rate)
        _means(means, age, rate, weight)
        for axes, title in ((every, "Every sample"), (means, "Means by age")):
            _curves(axes, age, curves)
            axes.set_title(title)
            quantity(axes.xaxis, "Age", "days")
        from_zero(means)
        quantity(means.yaxis, "Egg density", _RATE)
        every.set_ylabel(f"Egg density ({_RATE})")
        legend_below(figure, 2)

    def by_stratum(figure: Figure) -> None:
        for axes, stratum in zip(panels(figure, len(strata), 3, sharex=True, sharey=True), strata, strict=False):
            here = np.array(cohorts["stratum"]) == stratum["stratum"]
            _rows(axes, age[here], rate[here], rate)
            if stratum["p0"] and stratum["z"]:
                _curves(axes, age[here], {MODELS[result["base_model"]]: stratum})
                axes.legend(loc="upper right", handlelength=1, fontsize=6.5)
            axes.set_title(short(stratum["stratum"]))
            quantity(axes.xaxis, "Age", "days")
        figure.supylabel(f"Egg density ({_RATE})")

    surveys = len(set(cohorts["table"]))
    caption = sentences(
        f"Each point is {'a daily cohort' if 'night' in cohorts else 'a stage, divided by its duration,'} at a station "
        f"with eggs{f', in one of {surveys} pooled surveys' * (surveys > 1)}, on a log scale with zero at its "
        "foot. The curves are P₀·exp(−z·age).",
        sentences("They are those of the base model.", first_panels(len(strata), "strata"))
        if strata
        else "On the right, samples of like age are averaged with the fit's weights, ± 1 standard error.",
    )
    size = grid_size(len(strata), 3, 2.6, 0.2) if strata else (FULL, 3.1 + 0.08 * len(result["models"]))
    return Plot("mortality", "Egg density against age", caption, by_stratum if strata else overall, size)


def _rows(axes: Axes, age: Floats, rate: Floats, scaled_to: Floats | None = None) -> None:
    every = rate if scaled_to is None else scaled_to
    foot = 10 ** np.floor(np.log10(np.quantile(every[every > 0], 0.05))) if every.any() else 1
    axes.set_yscale("symlog", linthresh=foot, linscale=0.4)
    dots(axes, age, rate, color=GREY)
    axes.set_ylim(-0.3 * foot, max(every.max(), foot) * (2 if scaled_to is None else 6))
    axes.yaxis.set_major_formatter(plain_numbers())


def _means(axes: Axes, age: Floats, rate: Floats, weight: Floats) -> None:
    ages = np.unique(age)
    groups = int(np.clip(len(age) // 10, 1, _AGE_GROUPS))
    edges = ages[1:] if len(ages) <= 12 else np.quantile(age, np.linspace(0, 1, groups + 1)[1:-1])
    group = np.searchsorted(edges, age, side="right")
    for here in (group == each for each in np.unique(group)):
        share, size = weight[here] / weight[here].sum(), here.sum()
        mean = share @ rate[here]
        error = np.sqrt(np.sum((share * (rate[here] - mean)) ** 2) * size / (size - 1)) if size > 1 else 0
        axes.errorbar(share @ age[here], mean, error, fmt="o", color=INK, linewidth=0.8, markersize=3.5, zorder=3)


def _curves(axes: Axes, age: Floats, fits: Mapping[str, Json]) -> None:
    ages = np.linspace(min(0, age.min()), age.max(), 100)
    for index, (name, fit) in enumerate(fits.items()):
        p0, z = fit["p0"]["value"], fit["z"]["value"]
        label = f"{name}: P₀ = {number(p0, 3)}, z = {number(z, 3)}"
        axes.plot(ages, p0 * np.exp(np.minimum(-z * ages, 100)), label=label, **look(index))
