"""The tables that `length_depm` reads, beside the `stations` and `adults` that it shares with other methods."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from depm_engine.tables.adults import Fish
from depm_engine.tables.cells import Identifier, NonNegative, Number, Positive, Share, Whole, Year
from depm_engine.tables.stations import MAX_STAGE, Station
from depm_engine.tables.table import Row, Table

SHARES = ("female_share", "mature_share", "spawning_fraction")


class StageTotal(Row):
    """The eggs of one stage in the whole area, on one cruise."""

    TABLE = "stage_totals"
    KEY = ("stage", "cruise")

    stage: Annotated[Whole, Field(ge=1, le=MAX_STAGE)]
    eggs: NonNegative
    cruise: Identifier | None = None


class CruiseDay(Row):
    """When a cruise took place. A cruise may have many rows if they agree, so a stations file can serve."""

    TABLE = "cruises"

    cruise: Identifier
    day_of_year: Annotated[Number, Field(ge=-366, le=732)]
    """The middle of the cruise; 1 January is day 1. In a season that spans the new year, keep counting past 365."""


class CtdReading(Row):
    """Temperature and salinity at one depth of one cast. A reading that lacks either is left out."""

    TABLE = "ctd"

    temperature_c: Annotated[Number, Field(ge=-2.5, le=45)] | None = None
    salinity_psu: Annotated[Number, Field(ge=0, le=70)] | None = None
    station: Identifier | None = None
    """The cast. Readings of one cast are not independent; without this column, each is taken as a cast."""
    depth_m: NonNegative | None = None
    cruise: Identifier | None = None


class LengthClass(Row):
    """One length class of the adult stock. A figure with no standard error is taken as exact."""

    TABLE = "length_classes"
    KEY = ("length_cm",)

    length_cm: Positive
    """The middle of the class."""
    frequency: NonNegative
    """Fish of both sexes, mature or not, on any scale."""
    female_share: Share
    mature_share: Share
    """Among females."""
    spawning_fraction: Share | None = None
    """The share of mature females that spawn in a day."""
    frequency_se: NonNegative | None = None
    female_share_se: NonNegative | None = None
    mature_share_se: NonNegative | None = None
    spawning_fraction_se: NonNegative | None = None

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.frequency_se and self.frequency_se > 10 * self.frequency:
            yield "frequency_se", f"{self.frequency_se:g} is over ten times the frequency"
        for column in SHARES:
            share, se = getattr(self, column), getattr(self, f"{column}_se")
            if se and share is None:
                yield column, "is blank, but has a standard error"
            elif se and se**2 >= share * (1 - share):
                yield f"{column}_se", f"no share of {share:g} can have a standard error of {se:g}"


class HaulCatch(Row):
    """How much one haul of the `adults` table caught."""

    TABLE = "hauls"
    KEY = ("haul",)

    haul: Identifier
    catch_rate: NonNegative
    """Fish for each unit of effort, such as an hour of towing. Only its ratios between hauls matter."""


class _StockSize(Row):
    year: Year
    stock_numbers: Positive
    """Fish, not millions of fish."""
    low: NonNegative | None = None
    """With `high`, the 95% limits."""
    high: Positive | None = None

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.low is not None and self.high is not None and self.low > self.high:
            yield "low", f"{self.low:g} is above high"


class OtherEstimate(_StockSize):
    """One year of an independent series, such as an acoustic survey or a virtual population analysis."""

    TABLE = "comparison"
    KEY = ("year", "series")

    series: Identifier
    share: Annotated[Positive, Field(le=1)] | None = None
    """The share of those fish that lie in the egg survey's area. Blank in a whole series, all of them."""


class OtherYear(_StockSize):
    """This method's result for another year."""

    TABLE = "other_years"
    KEY = ("year",)

    @classmethod
    def from_version(cls, year: int, method: str, result: Mapping[str, Any]) -> dict[str, Any] | None:
        if method != "length_depm" or not (stock := result.get("stock_numbers")):
            return None
        return {"year": year, "stock_numbers": stock["value"], "low": stock["low"], "high": stock["high"]}


@dataclass(frozen=True)
class LengthDepmData:
    stations: Table[Station] | None = None
    stage_totals: Table[StageTotal] | None = None
    cruises: Table[CruiseDay] | None = None
    ctd: Table[CtdReading] | None = None
    length_classes: Table[LengthClass] | None = None
    adults: Table[Fish] | None = None
    hauls: Table[HaulCatch] | None = None
    comparison: Table[OtherEstimate] | None = None
    other_years: Table[OtherYear] | None = None
