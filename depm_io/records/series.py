"""A stock's estimates by year, and the files that stock assessment programs read them from."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

from depm_engine.results import Output
from depm_io.writing.spreadsheet import rows_to_csv


class SeriesYear(Output):
    """The figures are null if that year's version has no such estimate."""

    year: int
    value: float | None = None
    se: float | None = None
    cv: float | None = None
    low: float | None = None
    high: float | None = None
    version: int
    status: str
    method: str
    warnings: list[str]
    """The codes of the version's warnings."""
    link: str


class Series(Output):
    stock: str
    name: str
    versions: Literal["approved", "latest"]
    quantity: str
    basis: Literal["both_sexes", "females"] | None
    """Whose biomass it is; null for any other quantity."""
    unit: str | None
    items: list[SeriesYear]
    """By year, from the first."""
    next: None = None
    """Always null: they fit on one page."""

    @property
    def title(self) -> str:
        basis = f" of {self.basis.replace('_', ' ')}" if self.basis else ""
        what = "spawning biomass" if self.basis else self.quantity
        return f"{self.stock} ({self.name}): {what}{basis} in {self.unit}, from {self.versions} versions"

    def every_year(self) -> Iterator[tuple[int, SeriesYear | None]]:
        known = {item.year: item for item in self.items if item.value is not None}
        yield from ((year, known.get(year)) for year in range(min(known), max(known) + 1))


def to_csv(series: Series) -> str:
    figures = ["year", "value", "se", "cv", "low", "high", "version", "status", "method"]
    common = series.model_dump(include={"stock", "name", "quantity", "basis", "unit"})
    rows = (
        [*common.values(), *(getattr(item, name) for name in figures), " ".join(item.warnings)] for item in series.items
    )
    return rows_to_csv([*common, *figures, "warnings"], rows)


def to_ss3(series: Series, fleet: int, month: float) -> str:
    """The index section of a Stock Synthesis data file. Its log-normal error needs a positive value with a CV."""
    lines = [f"# {series.title}", "#_fleet units errtype sd_report", f"{fleet} 30 0 0", "#_year month fleet obs se"]
    for item in series.items:
        if item.value and item.cv:
            se = math.sqrt(math.log1p(item.cv**2))
            lines.append(f"{item.year} {month:g} {fleet} {item.value!r} {se!r} # version {item.version}, {item.status}")
        else:
            lines.append(f"# {item.year} is left out: version {item.version} has no positive estimate with an error")
    return "\n".join([*lines, "-9999 0 0 0 0", ""])


def to_sam(series: Series, start: float, end: float) -> str:
    """A survey file for `stockassessment::read.ices`, which takes a digit in the first word to mean another format."""
    years = list(series.every_year())
    lines = [
        series.title,
        "101",
        f"DEPM {re.sub(r'[^A-Za-z0-9]', '_', series.stock)}",
        f"{years[0][0]} {years[-1][0]}",
        f"1 1 {start:g} {end:g}",
        "-1 -1",
        *(f"1 {item.value if item else -1!r}" for _, item in years),
    ]
    return "\n".join([*lines, ""])


def to_flr(series: Series, draws: Mapping[int, Sequence[float]] | None = None) -> str:
    """A data frame for `FLCore::as.FLQuant`. `draws`, by year and all of one length, fill `iter`."""
    values = draws or {item.year: [item.value] for item in series.items if item.value is not None}
    missing = ["NA"] * max(map(len, values.values()))
    rows = (
        ["all", year, "unique", "all", "unique", number, value, series.unit]
        for year, _ in series.every_year()
        for number, value in enumerate(values.get(year, missing), start=1)
    )
    return rows_to_csv(["age", "year", "unit", "season", "area", "iter", "data", "units"], rows)


def to_sag(series: Series) -> str:
    """The stock-size columns of the ICES Stock Assessment Graphs' `Fish_Data`."""
    rows = (
        [year, item.low, item.value, item.high] if item else [year, None, None, None]
        for year, item in series.every_year()
    )
    return rows_to_csv(["Year", "Low_StockSize", "StockSize", "High_StockSize"], rows)
