"""Step 1: each cruise's eggs by stage, mapped from its stations or as the user totalled them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Self

import numpy as np

from depm_engine.eggs.mapping import MIN_STATIONS, EggMap, Region, map_eggs
from depm_engine.eggs.survey import Survey, read_survey
from depm_engine.errors import Fault, InvalidInputError, printable, refuse, some, suggest
from depm_engine.methods.length_depm.options import LengthDepmOptions
from depm_engine.methods.length_depm.tables import CruiseDay, LengthDepmData, StageTotal
from depm_engine.results import Notice
from depm_engine.schema import Floats, Ints
from depm_engine.tables.population import labels
from depm_engine.tables.stations import Station
from depm_engine.tables.table import Table

MAX_CRUISES = 50


@dataclass(frozen=True)
class Cruise:
    name: str | None
    stages: Ints
    """Those of the stages in use that this cruise recorded."""
    totals: Floats
    """The eggs of each. For a cruise with stations, NaN until it is mapped."""
    day: float | None = None
    survey: Survey | None = None
    region: Region | None = None
    map: EggMap | None = None

    @property
    def label(self) -> str:
        return "the cruise" if self.name is None else f"cruise {self.name}"

    def mapped(self, pause: Callable[[], None]) -> Self:
        if self.survey is None or self.region is None:
            return self
        density = self.survey.density_m2[:, np.isin(self.survey.stages, self.stages)]
        found = map_eggs(self.region, density, pause)
        return replace(self, totals=found.totals, map=found)


@dataclass(frozen=True)
class Cruises:
    each: Sequence[Cruise]
    stages: Ints
    """The stages in use."""
    table: Table[Station] | Table[StageTotal]
    warnings: Sequence[Notice]

    def assessed(self, options: LengthDepmOptions) -> Cruise | None:
        """The cruise that the user named, or that with most young eggs; None if only the maps can tell which."""
        if options.cruise is not None or len(self.each) == 1:
            chosen = next(cruise for cruise in self.each if options.cruise in (None, cruise.name))
        elif any(np.isnan(cruise.totals[0]) for cruise in self.each):
            return None
        else:
            chosen = max(self.each, key=lambda cruise: cruise.totals[0])
        refuse(self.lacking(chosen, self.stages))
        return chosen

    def lacking(self, cruise: Cruise, stages: Ints) -> Iterator[Fault]:
        if absent := np.setdiff1d(stages, cruise.stages).tolist():
            what = f"counts at fewer than {MIN_STATIONS} stations" if cruise.survey else "no row"
            detail = f"{cruise.label} has {what} for stage {some(absent)}; add them, or list the others in `stages`"
            yield self.table.fault(None, None, detail)


def read_cruises(data: LengthDepmData, options: LengthDepmOptions) -> Cruises:
    if data.stations and not data.stage_totals:
        cruises = _from_stations(data.stations, options)
    elif data.stage_totals and not data.stations:
        cruises = _from_totals(data.stage_totals, options)
    else:
        raise InvalidInputError.at("/data", "give the eggs in exactly one of the tables stations and stage_totals")
    refuse(fault for cruise in cruises.each for fault in cruises.lacking(cruise, cruises.stages[:1]))
    names = [cruise.name for cruise in cruises.each if cruise.name is not None]
    if options.cruise is not None and options.cruise not in names:
        known = f"its cruises are {some(names)}" if names else "it has no cruise column"
        detail = f"{cruises.table.name} has no {printable(options.cruise)}{suggest(options.cruise, names)}; {known}"
        raise InvalidInputError.at("/options/cruise", detail)
    if data.cruises:
        days = _days(data.cruises, [cruise.name for cruise in cruises.each])
        return replace(cruises, each=[replace(each, day=day) for each, day in zip(cruises.each, days, strict=True)])
    return cruises


def _from_totals(table: Table[StageTotal], options: LengthDepmOptions) -> Cruises:
    recorded = np.unique([row.stage for row in table])
    stages = _stages_in_use(recorded, options, table.name)
    cruises = []
    for name in _names(table):
        eggs = dict(sorted((row.stage, row.eggs) for row in table if row.cruise == name and row.stage in stages))
        cruises.append(Cruise(name, np.array(list(eggs), dtype=np.int64), np.array(list(eggs.values()))))
    return Cruises(cruises, stages, table, [])


def _from_stations(table: Table[Station], options: LengthDepmOptions) -> Cruises:
    names = _names(table)
    survey = read_survey(table, options.missing_counts)
    survey.require_densities()
    stages = _stages_in_use(survey.stages, options, table.name)
    first_year = min((row.time.astimezone(UTC).year for row in survey.tows if row.time), default=1)
    cruises = []
    for name in names:
        part = survey.select(np.array([row.cruise == name for row in survey.tows]))
        recorded = np.intersect1d(stages, part.stages[(~np.isnan(part.density_m2)).sum(axis=0) >= MIN_STATIONS])
        region = Region.of(part.tows, options.mapping) if len(recorded) else None  # the caller refuses the other
        unknown = np.full(len(recorded), np.nan)
        cruises.append(Cruise(name, recorded, unknown, _mean_day(part.tows, first_year), part, region))
    return Cruises(cruises, stages, table, survey.warnings)


def _names(table: Table[Station] | Table[StageTotal]) -> list[str | None]:
    if len(names := labels(table, "cruise")) > MAX_CRUISES:
        detail = f"there are {len(names):,} cruises, and the limit is {MAX_CRUISES}; keep one season with `where`"
        refuse([table.fault(None, "cruise", detail)])
    return names


def _stages_in_use(recorded: Ints, options: LengthDepmOptions, table: str) -> Ints:
    stages = recorded if options.stages is None else np.unique(options.stages)
    known = options.development.model.stage_count
    if absent := np.setdiff1d(stages, recorded).tolist():
        raise InvalidInputError.at("/options/stages", f"{table} has no stage {some(absent)}; list only those it has")
    if beyond := stages[stages > known].tolist():
        detail = f"has stage {some(beyond)}, but the development model ends at stage {known}"
        raise InvalidInputError([Fault(table=table, detail=f"{detail}; change the model, or list others in `stages`")])
    if len(stages) < (1 if options.given.z else 2):
        detail = "one stage cannot show mortality; add stages, or give z" if len(stages) else "no egg is staged"
        raise InvalidInputError([Fault(table=table, detail=detail)])
    return stages


def _mean_day(tows: Table[Station], year: int) -> float | None:
    """Counted from 1 January of the season's first year, so that days run on past the new year."""
    days = [(row.time - datetime(year, 1, 1, tzinfo=UTC)) / timedelta(days=1) for row in tows if row.time]
    return 1 + float(np.mean(days)) if days else None


def _days(table: Table[CruiseDay], names: Sequence[str | None]) -> list[float]:
    first: dict[str | None, int] = {}
    refuse(
        table.fault(index, "day_of_year", f"differs from row {table.numbers[lead]} of this cruise; make them agree")
        for index, row in enumerate(table)
        if table.rows[lead := first.setdefault(row.cruise, index)].day_of_year != row.day_of_year
    )
    if None in names:
        refuse([table.fault(None, None, "the eggs have no cruise column to match; add one, or leave this table out")])
    if absent := [name for name in names if name not in first]:
        refuse([table.fault(None, "cruise", f"there is no row for cruise {some(absent)}; add it")])
    return [table.rows[first[name]].day_of_year for name in names]
