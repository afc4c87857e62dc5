"""How far to trust the estimate: models and strata side by side, the bootstrap, and sensitivity (Ward's Figure 8)."""

from collections.abc import Iterator, Mapping
from functools import partial

from matplotlib.figure import Figure

from depm_io.drawing.axes import grid_size, panels, quantity
from depm_io.drawing.charts import distribution, from_zero, intervals, shares
from depm_io.drawing.data import column, grouped, rows_of
from depm_io.drawing.plot import BLUE, FULL, GREY, HALF, INK, Plot
from depm_io.figures.depm.names import FACTORS, LABELS, MODELS
from depm_io.findings import Findings, Json
from depm_io.wording import sentences

_MAX_STRATA = 40
_SHORT = {"biomass": "Biomass", "p0": "P₀", "z": "z", "spawning_area": "Area"}


def plots(findings: Findings) -> Iterator[Plot]:
    result, draws = findings.result, findings.tables.get("draws", {})
    if len(models := {MODELS[name]: fit for name, fit in result["models"].items() if fit["p0"]}) > 1:
        caption = "Each model's estimates and 95% limits. The diamond marks the one that this report uses."
        draw = partial(_side_by_side, models, ["p0", "z", "biomass"], MODELS[result["base_model"]])
        yield Plot("models", "The mortality models compared", caption, draw, (FULL, 0.8 + 0.28 * len(models)))
    if 1 < len(strata := {each["stratum"]: each for each in result["strata"]}) <= _MAX_STRATA:
        draw = partial(_side_by_side, strata, ["spawning_area", "p0", "biomass"], None)
        yield Plot("strata", "The strata compared", "With 95% limits.", draw, (FULL, 0.8 + 0.22 * len(strata)))
    if key := next((key for key in ("biomass", "p0") if key in draws and result[key]), None):
        joint = result["diagnostics"]["interval"] == "bootstrap"
        note = "" if joint else "The replicates give its standard error; the limits are not their percentiles."
        yield from distribution(draws[key], result[key], LABELS[key].replace("Daily egg production, ", ""), note)
    if parts := {FACTORS[key]: share for key, share in result["variance_shares"].items()}:
        caption = sentences(
            f"Each parameter's share of the variance of {'biomass' if result['biomass'] else 'total egg production'},",
            "as its CV² over the sum of them all. The longest bar limits the precision most.",
        )
        yield Plot("variance-shares", "Sources of uncertainty", caption, partial(_shares, parts), (HALF, 2.6))
    if curves := grouped(rows_of(findings.tables.get("sensitivity", {})), "parameter"):
        caption = sentences(
            "Biomass as one parameter moves and the others stay, over",
            "the range asked for, or else" if findings.options["sensitivity"] else "",
            "its 95% limits. The dot is the estimate.",
        )
        yield Plot("sensitivity", "Sensitivity", caption, partial(_sensitivity, result, curves), grid_size(1, 1, 1.8))


def _side_by_side(rows: Mapping[str, Json], keys: list[str], chosen: str | None, figure: Figure) -> None:
    known = [key for key in keys if any(row[key] for row in rows.values())]
    for axes, key in zip(panels(figure, len(known), 3, sharey=True), known, strict=True):
        intervals(axes, {name: row[key] for name, row in rows.items()}, _SHORT[key], chosen)


def _shares(parts: Mapping[str, float], figure: Figure) -> None:
    shares(figure.subplots(), parts, "Share of the variance")


def _sensitivity(result: Json, curves: Mapping[str, list[Json]], figure: Figure) -> None:
    grid, biomass = panels(figure, len(curves), len(FACTORS), sharey=True), result["biomass"]["value"]
    for axes, (key, points) in zip(grid, curves.items(), strict=True):
        axes.axhline(biomass, color=GREY, linewidth=0.6, linestyle=":")
        axes.plot(column(points, "value"), column(points, "biomass_t"), color=BLUE)
        axes.plot(result[key]["value"], biomass, "o", color=INK)
        name, _, symbol = FACTORS[key].partition(", ")
        axes.set_title(name.removeprefix("Daily ").capitalize(), fontsize=7.5, fontweight="normal", loc="center")
        quantity(axes.xaxis, symbol, "" if key == "sex_ratio" else result[key]["unit"], ticks=3)
    from_zero(*grid)
    quantity(grid[0].yaxis, "Biomass", "t")
