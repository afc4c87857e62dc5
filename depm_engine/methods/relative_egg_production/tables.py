"""The tables of this method."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from depm_engine.tables.cells import Identifier, NonNegative, Positive, Share, Whole, Year
from depm_engine.tables.population import Length, NumberAtLength, SpawningBiomass
from depm_engine.tables.table import Row, Table

Count = Annotated[Whole, Field(ge=0, le=10**9)]
Age = Annotated[NonNegative, Field(le=200)]


class Histology(Row):
    """Females examined from one depth band, and how many of them had migratory-nucleus or hydrated oocytes."""

    TABLE = "histology_by_depth"
    KEY = ("depth_band", "length_cm", "year")

    depth_band: Identifier
    about_to_spawn: Count
    sampled: Count
    length_cm: Length | None = None
    year: Year | None = None

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.about_to_spawn > self.sampled:
            yield "about_to_spawn", f"{self.about_to_spawn} is more than the {self.sampled} fish sampled"


class Catch(Row):
    """Fish of one length class that were sampled on the spawning ground, in one depth band and year."""

    TABLE = "catch_by_depth"
    KEY = ("year", "length_cm", "depth_band")

    year: Year
    length_cm: Length
    depth_band: Identifier
    count: Count


class Ovary(Row):
    """One female's ovaries, just before or just after she spawned."""

    TABLE = "ovary_weights"

    length_cm: Length
    state: Literal["before", "after"]
    ovary_weight_g: Positive


class LengthAtAge(Row):
    """The share of the fish of one age that are in one length class. Each age's shares add up to 1."""

    TABLE = "length_at_age"
    KEY = ("age", "length_cm")

    age: Age
    length_cm: Length
    share: Share


class BiologyAtAge(Row):
    """What a fish of one age adds to spawning biomass."""

    TABLE = "biology_at_age"
    KEY = ("age",)

    age: Age
    weight_g: Positive
    mature_share: Share


@dataclass(frozen=True)
class RelativeData:
    histology: Table[Histology]
    catch: Table[Catch]
    numbers_at_length: Table[NumberAtLength]
    ovaries: Table[Ovary] | None = None
    spawning_biomass: Table[SpawningBiomass] | None = None
    length_at_age: Table[LengthAtAge] | None = None
    biology_at_age: Table[BiologyAtAge] | None = None
