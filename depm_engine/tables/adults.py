"""The `adults` table: one fish a row."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from depm_engine.tables.cells import Flag, Identifier, NonNegative, Positive, number
from depm_engine.tables.table import Row


def _follicle_day(cell: object) -> float | str:
    if isinstance(cell, str) and cell.lower() == "none":
        return "none"
    try:
        day = number(cell)
    except ValueError:
        day = -1
    if day not in range(31):
        raise ValueError("is not a whole number of days up to 30, or `none` for a fish examined with none found")
    return day


class Fish(Row):
    """One adult fish. Means use those that are random, mature, sexed and weighed."""

    TABLE = "adults"

    haul: Identifier
    """The sample that the fish came from. Hauls are the units of sampling error."""
    sex: Literal["F", "M"] | None = None
    """Blank if it could not be told."""
    mature: Flag | None = None
    """Whether the fish is sexually mature."""
    weight_g: Positive | None = None
    """The whole fish."""
    random: Flag | None = None
    """False for a fish picked on purpose, such as a hydrated female. Without this column, true."""
    stratum: Identifier | None = None
    """The part of the area, in a stratified assessment."""
    length_cm: Positive | None = None
    """Needed only to build length classes."""
    gonad_free_weight_g: Positive | None = None
    """The fish without its gonads, on which fecundity is regressed."""
    hydrated: Flag | None = None
    """Whether a female has hydrated oocytes."""
    pof_day: Annotated[Annotated[int, Field(ge=0)] | Literal["none"], BeforeValidator(_follicle_day)] | None = None
    """The age in days of post-ovulatory follicles; `none` if examined and none were found; blank if not examined."""
    batch_fecundity: Positive | None = None
    """The eggs in one batch. Without it, ovary weight × oocytes / subsample weight."""
    ovary_weight_g: NonNegative | None = None
    """Both ovaries."""
    subsample_oocytes: NonNegative | None = None
    """The oocytes of the batch that were counted in a piece of ovary."""
    subsample_weight_g: NonNegative | None = None
    """The weight of that piece."""

    @property
    def batch(self) -> float | None:
        """Her batch, given or raised from the subsample. A zero there marks a fish that was not measured."""
        if self.batch_fecundity is None and self.ovary_weight_g and self.subsample_oocytes and self.subsample_weight_g:
            return self.ovary_weight_g * self.subsample_oocytes / self.subsample_weight_g
        return self.batch_fecundity
