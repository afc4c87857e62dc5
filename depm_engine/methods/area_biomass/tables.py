"""The method's tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field

from depm_engine.tables.cells import Positive, Year
from depm_engine.tables.stations import Station
from depm_engine.tables.table import Row, Table

MAX_AREA_KM2 = 5.1e8
"""The Earth's surface. The bound refuses most areas in m²."""
Area = Annotated[Positive, Field(ge=1e-6, le=MAX_AREA_KM2)]


class AreaYear(Row):
    """One year's spawning area, with the spawning biomass from a full survey or a stock assessment."""

    TABLE = "series"
    KEY = ("year",)

    year: Year
    spawning_area_km2: Area
    biomass_t: Annotated[Positive, Field(ge=1e-6, le=1e12)] | None = None
    """A year without it is left out of the fit, and has its biomass predicted."""
    survey_area_km2: Area | None = None
    area_method: Literal["depm"] | None = None
    """`depm` if the area is that method's, so that a new survey's is measured in the same way."""

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.survey_area_km2 is not None and self.spawning_area_km2 > self.survey_area_km2 * (1 + 1e-9):
            yield "spawning_area_km2", "is larger than the year's survey area; check both"

    @classmethod
    def from_version(cls, year: int, method: str, result: Mapping[str, Any]) -> dict[str, Any] | None:
        """Only full surveys: a biomass that was predicted from area would confirm its own relationship."""
        if method != "depm":
            return None
        columns = {"spawning_area_km2": "spawning_area", "biomass_t": "biomass", "survey_area_km2": "survey_area"}
        row = {column: (result.get(figure) or {}).get("value") for column, figure in columns.items()}
        if not (row["spawning_area_km2"] and row["biomass_t"]):
            return None
        return {"year": year, "area_method": "depm", **row}


@dataclass(frozen=True)
class AreaData:
    series: Table[AreaYear] | None = None
    stations: Table[Station] | None = None
    """The survey whose biomass is wanted. It needs only positions and the presence of eggs."""
