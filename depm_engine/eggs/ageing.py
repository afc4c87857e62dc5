"""Ageing: staged eggs become rows of (tow, age, eggs, duration), by stage or by daily cohort."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from depm_engine.eggs.development import StageAges
from depm_engine.schema import Floats, Ints, Options
from depm_engine.tables.stations import MAX_STAGE, Station

StageList = Annotated[list[Annotated[int, Field(ge=1, le=MAX_STAGE)]], Field(min_length=1, max_length=MAX_STAGE)]


class _Ageing(Options):
    stages: Literal["all", "interior"] | StageList = "all"
    """The stages whose eggs are fitted; `interior` leaves out the first and the last. Every stage counts for area."""

    def stages_used(self, stage_count: int) -> list[int]:
        if isinstance(self.stages, list):
            return sorted(set(self.stages))
        return list(range(1, stage_count + 1) if self.stages == "all" else range(2, stage_count))


class StageAgeing(_Ageing):
    """For fish that spawn at any hour: a row for each stage, at its midpoint, with its duration."""

    kind: Literal["stages"]


class CohortAgeing(_Ageing):
    """For fish that spawn near one hour: a row for each night's eggs."""

    kind: Literal["cohorts"]
    peak_hour: Annotated[float, Field(ge=0, le=24)]
    """The hour of most spawning, in local mean solar time unless `utc_offset_hours` is given."""
    utc_offset_hours: Annotated[float, Field(ge=-12, le=14)] | None = None
    age: Literal["since_peak", "egg_weighted"] = "since_peak"
    """A cohort's age: the time since its night's peak, or the mean of its stages' ages, weighted by their eggs."""
    keep: Literal["window", "with_eggs"] = "window"
    """The cohorts fitted: those from `min_age_h` to `max_share_of_hatching`; or all with eggs, and the empty ones
    whose age lies within the stages used."""
    min_age_h: Annotated[float, Field(ge=0, le=240)] = 3.0
    """A younger cohort is still being spawned."""
    max_share_of_hatching: Annotated[float, Field(gt=0, le=1)] = 0.9
    """An older cohort has begun to hatch."""

    def hours_since_peak(self, tows: Sequence[Station]) -> Floats:
        utc_h = np.array([tow.time.timestamp() / 3600 % 24 if tow.time else np.nan for tow in tows])
        solar_offset = np.array([tow.longitude / 15 for tow in tows])
        offset = solar_offset if self.utc_offset_hours is None else self.utc_offset_hours
        # Rounded, so that a tow at the very peak is 0 h after it and not a hair under 24.
        return np.asarray(np.round(utc_h + offset - self.peak_hour, 8) % 24)


Ageing = Annotated[StageAgeing | CohortAgeing, Field(discriminator="kind")]


@dataclass(frozen=True)
class AgedEggs:
    """The rows that mortality is fitted to."""

    tow: Ints
    label: Ints
    """The stage, or the number of nights before the last peak."""
    age_days: Floats
    duration_days: Floats
    density_m2: Floats

    def __len__(self) -> int:
        return len(self.tow)

    @property
    def rate(self) -> Floats:
        """Eggs per m² per day of spawning."""
        return self.density_m2 / self.duration_days

    def select(self, kept: Ints) -> Self:
        return type(self)(*(getattr(self, column.name)[kept] for column in fields(self)))

    def of_tows(self, numbers: Ints) -> Self:
        """The same rows, with tow i renumbered `numbers[i]`."""
        return replace(self, tow=numbers[self.tow])

    @classmethod
    def none(cls) -> Self:
        return cls(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, column.name) for part in parts]) for column in fields(cls)))


def age_eggs(tows: Sequence[Station], density_m2: Floats, ages: StageAges, ageing: Ageing) -> AgedEggs:
    """`density_m2` has a line for each tow and a column for each stage used. A row of unknown eggs is left out."""
    used = np.array(ageing.stages_used(ages.age_h.shape[1])) - 1
    if isinstance(ageing, StageAgeing):
        tow, column = np.indices(density_m2.shape).reshape(2, -1)
        stage = used[column]
        rows = AgedEggs(
            tow, stage + 1, ages.midpoint_h[tow, stage] / 24, ages.duration_h[tow, stage] / 24, density_m2[tow, column]
        )
    else:
        rows = AgedEggs.join(list(_cohorts(ageing.hours_since_peak(tows), density_m2, ages, used, ageing)))
    order = np.lexsort((rows.label, rows.tow))
    return rows.select(order[~np.isnan(rows.density_m2[order])])


def _cohorts(
    since_peak_h: Floats, density_m2: Floats, ages: StageAges, used: Ints, ageing: CohortAgeing
) -> Iterator[AgedEggs]:
    stage_age_h = ages.age_h[:, used]
    night_of_stage = np.floor((stage_age_h - since_peak_h[:, None]) / 24 + 0.5)
    youngest_h, oldest_h = ages.start_h[:, used[0]], ages.end_h[:, used[-1]]
    if ageing.keep == "window":
        youngest_h = np.maximum(youngest_h, ageing.min_age_h)
        oldest_h = np.minimum(oldest_h, ageing.max_share_of_hatching * ages.end_h[:, -1])

    # Night -1 holds young eggs that were taken shortly before the coming peak.
    for night in range(-1, int(ages.end_h.max(initial=0) // 24) + 2):
        eggs = np.where(night_of_stage == night, density_m2, 0.0)
        total, age_h = eggs.sum(axis=1), since_peak_h + 24 * night
        kept = (youngest_h <= age_h) & (age_h <= oldest_h)
        if ageing.keep == "with_eggs":
            kept |= total > 0
        if ageing.age == "egg_weighted":
            age_h = np.divide((eggs * stage_age_h).sum(axis=1), total, out=age_h, where=total > 0)
        tow = np.flatnonzero(kept)
        yield AgedEggs(tow, np.full(len(tow), night), age_h[tow] / 24, np.ones(len(tow)), total[tow])
