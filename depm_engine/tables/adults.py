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
    sex: Literal["F", "M"] | None = None
    mature: Flag | None = None
    weight_g: Positive | None = None
    random: Flag | None = None
    """False for a fish picked on purpose, such as a hydrated female. Without this column, true."""
    stratum: Identifier | None = None
    length_cm: Positive | None = None
    gonad_free_weight_g: Positive | None = None
    hydrated: Flag | None = None
    pof_day: Annotated[Annotated[int, Field(ge=0)] | Literal["none"], BeforeValidator(_follicle_day)] | None = None
    """The age in days of post-ovulatory follicles; `none` if examined and none were found; blank if not examined."""
    batch_fecundity: Positive | None = None
    ovary_weight_g: NonNegative | None = None
    subsample_oocytes: NonNegative | None = None
    subsample_weight_g: NonNegative | None = None
