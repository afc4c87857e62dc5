"""The tables of this method. In those of biology, a blank component or year stands for every one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, ClassVar

from pydantic import Field

from depm_engine.methods.annual_egg_production.options import DAYS_IN_YEAR, KNIFE_EDGE_ERROR
from depm_engine.tables.cells import Identifier, NonNegative, Positive, Share, Whole, Year
from depm_engine.tables.population import Length, NumberAtLength, SpawningBiomass
from depm_engine.tables.table import Row, Table

SampleSize = Annotated[Whole, Field(ge=1, le=10**9)]


class Scoped(Row):
    KEY: ClassVar[tuple[str, ...]] = ("year", "component")

    component: Identifier | None = None
    """Blank for every component."""
    year: Year | None = None
    """Blank for every year."""


class BiologyAtLength(Scoped):
    """Observed values for one length class, such as its sex ratio. Each replaces the life history's curve there."""

    TABLE = "biology_at_length"
    KEY = ("length_cm", "year", "component")

    length_cm: Length
    female_share: Share | None = None
    sexed: SampleSize | None = None
    """The number of fish behind `female_share`, which gives its error."""
    mature_share: Share | None = None
    staged: SampleSize | None = None
    """The number of females behind `mature_share`, which gives its error."""
    weight_g: Positive | None = None
    eggs_per_g: NonNegative | None = None
    """Eggs in a batch, for each gram of a female."""
    spawnings_per_year: Annotated[NonNegative, Field(le=DAYS_IN_YEAR)] | None = None

    def problems(self) -> Iterator[tuple[str, str]]:
        for share, size in (("female_share", "sexed"), ("mature_share", "staged")):
            if getattr(self, share) is None and getattr(self, size) is not None:
                yield share, f"is blank, though {size} is given"


class MaturityOgive(Scoped):
    """A logistic ogive, or without `length_95_cm` a knife edge."""

    TABLE = "maturity_ogives"

    length_50_cm: Length
    length_95_cm: Length | None = None
    length_50_se_cm: NonNegative | None = None

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.length_95_cm is not None and self.length_95_cm <= self.length_50_cm:
            yield "length_95_cm", f"{self.length_95_cm:g} is not above length_50_cm"
        if self.length_95_cm is None and self.length_50_se_cm:
            yield "length_50_se_cm", KNIFE_EDGE_ERROR


class Condition(Scoped):
    """The condition of females, which multiplies their weight at every length."""

    TABLE = "female_condition"

    relative_weight: Annotated[Positive, Field(ge=0.2, le=3)]
    """Observed weight over the standard weight at that length: 1 is normal."""
    relative_weight_se: Annotated[NonNegative, Field(le=1)] | None = None


@dataclass(frozen=True)
class AnnualData:
    numbers_at_length: Table[NumberAtLength]
    biology_at_length: Table[BiologyAtLength] | None = None
    maturity_ogives: Table[MaturityOgive] | None = None
    condition: Table[Condition] | None = None
    spawning_biomass: Table[SpawningBiomass] | None = None
