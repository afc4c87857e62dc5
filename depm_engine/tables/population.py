"""A stock by year, as a survey or a stock assessment describes it: numbers at length, and spawning biomass."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from statistics import median_high
from typing import Annotated, Any

from pydantic import Field

from depm_engine.errors import refuse, some
from depm_engine.results import Notice
from depm_engine.tables.cells import Identifier, NonNegative, Positive, Year
from depm_engine.tables.table import Row, Table

_ODD_TOTAL = 100

Length = Annotated[Positive, Field(ge=0.1, le=1000)]
Variation = Annotated[NonNegative, Field(le=3)]
"""A coefficient of variation. The bound refuses a percentage."""


class NumberAtLength(Row):
    """The fish of both sexes in one length class in one year."""

    TABLE = "numbers_at_length"
    KEY = ("year", "length_cm", "component", "assessment")

    year: Year
    length_cm: Length
    number: NonNegative
    component: Identifier | None = None
    """A part of the stock. Components add up."""
    assessment: Identifier | None = None
    """One of several accounts of the same fish. Assessments stand side by side."""
    number_cv: Variation | None = None
    """The error of this row alone, independent of every other."""
    total_cv: Variation | None = None
    """The error that all lengths of this year share, such as that of an acoustic survey's total."""


class SpawningBiomass(Row):
    """The spawning biomass in one year."""

    TABLE = "spawning_biomass"
    KEY = ("year", "component", "assessment")

    year: Year
    biomass_t: Positive
    component: Identifier | None = None
    assessment: Identifier | None = None
    """The survey or the stock assessment that the figure comes from."""

    @classmethod
    def from_version(cls, year: int, method: str, result: Mapping[str, Any]) -> dict[str, Any] | None:
        return {"year": year, "biomass_t": biomass["value"]} if (biomass := result.get("biomass")) else None


def labels(table: Table[Row], column: str) -> list[str | None]:
    """The distinct values of a column that is either filled in or left out, in order of first appearance."""
    found = list(dict.fromkeys(getattr(row, column) for row in table))
    if len(found) > 1:
        table.require(column, why="other rows have one")
    return found


def require_one(table: Table[Row], column: str) -> None:
    if len(found := labels(table, column)) > 1:
        detail = f"this method takes one {column}, and the table has {some(found)}; keep one with `where`"
        refuse([table.fault(None, column, detail)])


def odd_totals(numbers: Table[NumberAtLength]) -> Iterator[Notice]:
    """Years whose fish seem to be counted in another unit than the rest."""
    series: dict[object, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for row in numbers:
        if row.number:
            series[row.component, row.assessment][row.year] += row.number
    odd = {
        year
        for totals in series.values()
        for year, total in totals.items()
        if not 1 / _ODD_TOTAL < total / median_high(totals.values()) < _ODD_TOTAL
    }
    if odd:
        message = (
            f"{numbers.name}: the fish of {some(sorted(odd))} are over {_ODD_TOTAL} times more or fewer than in the "
            "median year. Check that every year is in the same unit, such as single fish and not thousands."
        )
        yield Notice(code="odd_total", message=message)
