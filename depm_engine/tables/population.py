"""A stock by year, as a survey or a stock assessment describes it: numbers at length, and spawning biomass."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from depm_engine.errors import refuse, some
from depm_engine.tables.cells import Identifier, NonNegative, Positive, Year
from depm_engine.tables.table import Row, Table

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
