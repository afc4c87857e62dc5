"""The presentation of a method that has none of its own."""

from collections.abc import Iterator
from functools import partial

from matplotlib.figure import Figure

from depm_engine.methods import NAMES, find_method
from depm_io.drawing.axes import legend_below, look, quantity, short, whole_numbers
from depm_io.drawing.charts import distribution, series
from depm_io.drawing.data import grouped
from depm_io.drawing.plot import COLOURS, Plot
from depm_io.findings import Findings, Json
from depm_io.outline import is_estimate, is_rows, words
from depm_io.presentation import Opening, Presentation


def _headline(findings: Findings) -> str:
    if findings.method in NAMES:
        return find_method(findings.method).headline
    return next((key for key, value in findings.result.items() if is_estimate(value)), "result")


def _opening(findings: Findings) -> Opening:
    key = _headline(findings)
    if is_estimate(figure := findings.result.get(key)):
        return Opening(words(key), figure)
    return Opening(words(key), None, "The result is in the tables below." if figure else "It was not estimated.")


def _plots(findings: Findings) -> Iterator[Plot]:
    key = _headline(findings)
    figure = findings.result.get(key)
    if is_estimate(figure):
        yield from distribution(findings.tables.get("draws", {}).get(key, []), figure, words(key))
    elif is_rows(figure) and all(row.get("year") is not None for row in figure):
        labels = [name for name in figure[0] if any(isinstance(row[name], str) for row in figure)]
        groups = grouped(figure, *labels)
        for name in (name for name, cell in figure[0].items() if is_estimate(cell) and len(groups) <= len(COLOURS)):
            caption = "By year, with 95% limits where they are known."
            yield Plot(name.replace("_", "-"), words(name), caption, partial(_by_year, groups, name))


def _by_year(groups: dict[object, list[Json]], key: str, figure: Figure) -> None:
    axes = figure.subplots()
    for index, (name, rows) in enumerate(groups.items()):
        label = ", ".join(map(str, name)) if isinstance(name, tuple) else name
        series(axes, rows, "year", key, label=short(label) if len(groups) > 1 else None, **look(index))
    whole_numbers(axes.xaxis, "Year")
    quantity(axes.yaxis, words(key), next(iter(groups.values()))[0][key]["unit"])
    legend_below(figure)


def _methods(findings: Findings) -> Iterator[str]:
    yield "Every option that was used, the defaults included, is listed under Provenance."


PRESENTATION = Presentation(_opening, _plots, _methods)
