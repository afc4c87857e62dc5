"""The `stations` table: plankton tows and their eggs."""

import re
from collections.abc import Iterator
from typing import Annotated

from pydantic import ConfigDict, Field

from depm_engine.tables.cells import Identifier, Instant, Latitude, Longitude, NonNegative, Number, Positive, Whole
from depm_engine.tables.table import Row

MAX_STAGE = 99
_STAGE_COLUMN = re.compile(r"stage_([1-9][0-9]?)")


class Station(Row):
    """One tow, with its eggs in `stage_1`, `stage_2`, …; or one stage of one tow, in `stage` with `count` or
    `density_m2`. A blank count is unknown, not zero."""

    TABLE = "stations"
    KEY = ("station", "cruise", "stage")
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, NonNegative | None] = Field(init=False)

    station: Identifier
    """The tow's own id."""
    latitude: Latitude
    """Degrees north."""
    longitude: Longitude
    """Degrees east, from -180 to 180 or from 0 to 360."""
    time: Instant | None = None
    """The date and time of the tow, with an offset or a `time_zone`."""
    temperature_c: Annotated[Number, Field(ge=-2.5, le=45)] | None = None
    """The temperature at which the eggs developed."""
    depth_m: Positive | None = None
    """The depth that the tow sampled."""
    volume_m3: Positive | None = None
    """The water filtered."""
    fraction_sorted: Annotated[Positive, Field(le=1)] | None = None
    """The share of the sample that was counted. Without this column, all of it."""
    cruise: Identifier | None = None
    """One of several passes over the area. A station's id may repeat between cruises."""
    transect: Identifier | None = None
    """The line of stations, if whole transects are to be resampled."""
    stratum: Identifier | None = None
    """The part of the area, in a stratified assessment."""
    area_km2: Positive | None = None
    """The area that the station stands for, if it is not to be computed."""
    stage: Annotated[Whole, Field(ge=1, le=MAX_STAGE)] | None = None
    """In a long table, the stage of this row's eggs."""
    count: NonNegative | None = None
    """In a long table, the eggs counted. A raised count need not be whole."""
    density_m2: NonNegative | None = None
    """In a long table, the eggs under a square metre of sea."""
    unstaged: NonNegative | None = None
    """Eggs that could not be staged. They show spawning, and so count towards area, but have no age."""

    @classmethod
    def has_column(cls, name: str) -> bool:
        return super().has_column(name) or bool(_STAGE_COLUMN.fullmatch(name))

    @property
    def stage_counts(self) -> dict[int, float | None]:
        """The `stage_N` columns, by stage."""
        return {int(column.removeprefix("stage_")): count for column, count in self.__pydantic_extra__.items()}

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.stage is not None and any(count is not None for count in self.__pydantic_extra__.values()):
            yield "stage", "is given beside stage_N counts; keep one of the two layouts"
        if self.stage is None and (self.count is not None or self.density_m2 is not None):
            yield "stage", "is blank or missing, so the row's eggs have no stage; add it, or map counts to stage_N"
