"""The adults: fecundity against weight, and how the parameters vary among hauls (Ward et al., Figures 6 and 7)."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from depm_engine.results import Columns
from depm_io.drawing.axes import quantity
from depm_io.drawing.charts import dots, from_zero
from depm_io.drawing.data import floats
from depm_io.drawing.plot import FULL, RED, Plot
from depm_io.figures.depm.names import LABELS
from depm_io.figures.phrases import straight_line
from depm_io.findings import Findings, Json
from depm_io.wording import counted, number, sentences

_BY_HAUL = {
    "sex_ratio": ("sex_ratio", "fish", "Fish in the haul"),
    "spawning_fraction": ("spawning_fraction", "females_examined", "Females examined"),
    "female_weight": ("female_weight_g", "fish", "Fish in the haul"),
}
"""Each parameter's column in the table of hauls, and the column of its sample size."""


def plots(findings: Findings) -> Iterator[Plot]:
    result, tables = findings.result, findings.tables
    given = result["diagnostics"]["given"]
    if line := result["diagnostics"]["fecundity_line"]:
        caption = sentences(
            f"{counted(line['females'], 'measured female')} from {counted(line['hauls'], 'haul')}.",
            f"The line is {equation(line)}"
            + ("." if line["r_squared"] is None else f", with r² = {number(line['r_squared'], 2)}."),
            {"batch_fecundity", "relative_fecundity"} & set(given) and "The estimate uses the given fecundity instead.",
        )
        draw = partial(_fecundity, tables["fecundity"], line)
        yield Plot("fecundity", "Fecundity against weight", caption, draw, (FULL, 2.7))
    hauls = tables.get("hauls", {})
    if shown := [key for key, (own, *_) in _BY_HAUL.items() if np.isfinite(floats(hauls.get(own, []))).any()]:
        caption = sentences(
            "Each point is a haul, placed by the size of its sample: the smaller ones should scatter more widely.",
            "The line and band are the value used and its 95% limits.",
        )
        yield Plot("hauls", "Adult parameters by haul", caption, partial(_hauls, hauls, shown, result), (FULL, 2.4))


def equation(line: Json) -> str:
    intercept, slope = line["intercept"], line["slope"]
    if line["model"] == "power":
        return f"F = {number(float(np.exp(intercept)))} × weight^{number(slope)}"
    return f"F = {straight_line(intercept, slope, 'weight')}"


def _fecundity(points: Columns, line: Json, figure: Figure) -> None:
    weight, eggs = floats(points["weight_g"]), floats(points["batch_fecundity"])
    along = np.linspace(weight.min(), weight.max(), 100)
    if line["model"] == "power":
        fitted = np.exp(line["intercept"] + line["slope"] * np.log(along))
    else:
        fitted = line["intercept"] + line["slope"] * along
    batch, relative = figure.subplots(1, 2)
    for axes, y, curve, name, unit in (
        (batch, eggs, fitted, "Batch fecundity", "eggs"),
        (relative, eggs / weight, fitted / along, "Eggs per gram of that weight", ""),
    ):
        dots(axes, weight, y)
        axes.plot(along, curve, color=RED)
        from_zero(axes)
        quantity(axes.xaxis, "Total weight" if line["weight_column"] == "weight_g" else "Gonad-free weight", "g")
        quantity(axes.yaxis, name, unit)


def _hauls(hauls: Columns, shown: list[str], result: Json, figure: Figure) -> None:
    for axes, key in zip(figure.subplots(1, len(shown), squeeze=False)[0], shown, strict=True):
        own, size, size_name = _BY_HAUL[key]
        dots(axes, floats(hauls[size]), floats(hauls[own]), clip_on=False)
        if used := result[key]:
            axes.axhline(used["value"], color=RED)
            if used["low"] is not None and used["high"] is not None:
                axes.axhspan(used["low"], used["high"], color=RED, alpha=0.15, linewidth=0)
        from_zero(axes, which="x")
        from_zero(axes)
        if key == "sex_ratio":
            axes.set_ylim(0, 1)
        quantity(axes.xaxis, size_name, ticks=4)
        quantity(axes.yaxis, LABELS[key], "g" * (key == "female_weight"))
