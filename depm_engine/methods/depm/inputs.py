"""The tables of an assessment, and every check of them and of the options that needs no fit."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from depm_engine.adults.sample import AdultSample, read_adults
from depm_engine.eggs.ageing import CohortAgeing
from depm_engine.eggs.area import AreaOptions, check_area
from depm_engine.errors import Fault, InvalidInputError, refuse, some, suggest
from depm_engine.methods.depm.aged_survey import AgedSurvey, age_survey
from depm_engine.methods.depm.options import JACKKNIVES, DepmOptions
from depm_engine.schema import Ints
from depm_engine.tables.adults import Fish
from depm_engine.tables.stations import Station
from depm_engine.tables.table import Table

MAX_STRATA = 50
MAX_LEFT_OUT = 20_000
"""The jackknife's time grows as the square of the number of stations."""
MAX_STRATUM_REPLICATES = 5_000_000
_SAME_SHARE = 0.5


@dataclass(frozen=True)
class DepmData:
    stations: Table[Station] | None = None
    adults: Table[Fish] | None = None
    pooled_stations: tuple[Table[Station], ...] = ()
    """Other years' surveys, which join this year's for P0 and z, but not for area."""
    pooled_adults: tuple[Table[Fish], ...] = ()
    """Other years' fish, which join this year's."""


@dataclass(frozen=True)
class Inputs:
    surveys: list[AgedSurvey]
    """This year's first; or none at all."""
    adults: AdultSample | None
    adult_tables: list[str]
    strata: list[str]
    """Empty unless the assessment is by strata."""

    def stratum_of(self, rows: Sequence[Station | Fish]) -> Ints:
        index = {name: number for number, name in enumerate(self.strata)}
        return np.array([index[row.stratum or ""] if index else 0 for row in rows], dtype=np.int64)


def prepare(data: DepmData, options: DepmOptions) -> Inputs:
    for given in options.given.named().values():
        _ = given.mean  # refuses a from_version that nothing has filled in
    refuse(_request_faults(data, options))
    refuse(
        [
            *_repeats("stations", data.stations, data.pooled_stations),
            *_repeats("adults", data.adults, data.pooled_adults),
        ]
    )

    surveys = []
    if data.stations is not None:
        # Beside pooled surveys, this year's may record only where there were eggs.
        presence_only = bool(data.pooled_stations) and not any(map(_is_staged, data.stations))
        surveys = [age_survey(data.stations, options, area_only=presence_only or options.given.p0 is not None)]
        surveys += [age_survey(table, options) for table in data.pooled_stations]
    for index, aged in enumerate(surveys):
        if index == 0:
            check_area(aged.survey.tows, options.area)
        elif options.weights == "area":
            refuse(_pooled_area_faults(aged, index, options))
        if options.bootstrap.unit == "transect":
            aged.survey.tows.require("transect", why="whole transects are to be resampled")

    if options.interval in JACKKNIVES and (tows := sum(len(aged.survey.tows) for aged in surveys)) > MAX_LEFT_OUT:
        detail = f"{options.interval} takes at most {MAX_LEFT_OUT:,} stations, and there are {tows:,}; use bootstrap"
        refuse([Fault(pointer="/options/interval", detail=detail)])

    fish = [table for table in (data.adults, *data.pooled_adults) if table is not None]
    inputs = Inputs(surveys, read_adults(fish, options.adults) if fish else None, [table.name for table in fish], [])
    if options.strata is None:
        return inputs
    return replace(inputs, strata=_strata(surveys, fish if options.strata.adults == "separate" else [], options))


def area_options(options: DepmOptions, survey: int) -> AreaOptions:
    """The boundary is this year's, so the other surveys get the automatic outline."""
    return options.area if survey == 0 else options.area.model_copy(update={"boundary": None})


def _pooled_area_faults(aged: AgedSurvey, index: int, options: DepmOptions) -> Iterator[Fault]:
    try:
        check_area(aged.survey.tows, area_options(options, index))
    except InvalidInputError as error:
        remedy = 'A boundary is for this year alone: give this table `area_km2`, or set weights to "equal"'
        for fault in error.faults:
            yield Fault(pointer=f"/data/pooled_stations/{index - 1}", detail=f"{fault}. {remedy}")


def _is_staged(row: Station) -> bool:
    return row.stage is not None or any(count is not None for count in row.stage_counts.values())


def _request_faults(data: DepmData, options: DepmOptions) -> Iterator[Fault]:
    given, fitted = options.given, options.given.p0 is None
    checks = [
        (
            data.stations is None and (fitted or given.spawning_area is None),
            "/data/stations",
            "this table is needed unless both p0 and spawning_area are in options.given; add it",
        ),
        (
            data.pooled_stations and not fitted,
            "/data/pooled_stations",
            "these are for estimating p0, which is given; remove one or the other",
        ),
        (
            options.strata and (given.p0 or given.spawning_area),
            "/options/strata",
            "one given p0 or spawning_area cannot be shared among strata; remove it, or assess each stratum alone",
        ),
        (
            options.interval == "local" and options.bootstrap.unit == "transect",
            "/options/interval",
            "local compares neighbouring stations, not transects; use jackknife, or set bootstrap.unit to station",
        ),
        (
            len(set(options.models)) < len(options.models),
            "/options/models",
            "a model is listed twice; list each once",
        ),
        (
            options.base_model not in (*options.models, "lowest"),
            "/options/base_model",
            f"{options.base_model} is not among models ({', '.join(options.models)}); add it there, or choose another",
        ),
        (
            fitted and "back_corrected" in options.models and given.z is None,
            "/options/given/z",
            "the model back_corrected needs z; give it, or 0 for no mortality",
        ),
        (
            fitted and options.development is None,
            "/options/development",
            "a development model is needed to age the eggs; give a preset, or your own",
        ),
        (
            fitted and options.ageing is None,
            "/options/ageing",
            'say how to age the eggs: {"kind": "cohorts", "peak_hour": H} if spawning has a daily peak, '
            'or else {"kind": "stages"}',
        ),
    ]
    yield from (Fault(pointer=pointer, detail=detail) for wrong, pointer, detail in checks if wrong)
    if fitted:
        yield from (Fault(pointer="/options/ageing/stages", detail=detail) for detail in _stage_problems(options))


def _stage_problems(options: DepmOptions) -> Iterator[str]:
    if options.development is None or options.ageing is None:
        return
    count = options.development.model.stage_count
    used = options.ageing.stages_used(count)
    if not used:
        yield 'the development model has no stage between its first and its last; set "all", or list the stages'
    elif used[-1] > count:
        yield f"the development model ends at stage {count}, and has no stage {used[-1]}; remove it"
    elif isinstance(options.ageing, CohortAgeing):
        if used[-1] - used[0] >= len(used):
            yield "a cohort spans several stages, so none may be left out between the first and the last; add them"
    elif len(used) == 1 and options.given.z is None:
        yield "one stage cannot show mortality; fit more stages, or give z in options.given (0 for no mortality)"


def _repeats(
    name: str, table: Table[Station | Fish] | None, pooled: Sequence[Table[Station | Fish]]
) -> Iterator[Fault]:
    """A table that holds nearly all of another would count those rows twice, and narrow the interval falsely."""
    seen = {} if table is None or not pooled else {table.name: _telling_rows(table)}
    for index, other in enumerate(pooled):
        rows = _telling_rows(other)
        for earlier, its_rows in seen.items():
            if (shared := (rows & its_rows).total()) > _SAME_SHARE * min(rows.total(), its_rows.total()):
                detail = f"{shared:,} of its rows are also in {earlier}, and would count twice; leave them out of one"
                yield Fault(pointer=f"/data/pooled_{name}/{index}", detail=detail)
        seen[other.name] = rows


def _telling_rows(table: Table[Station | Fish]) -> Counter[str]:
    """An empty station of a fixed grid may well read the same in two years."""
    telling = (
        row
        for row in table
        if isinstance(row, Fish) or any([row.count, row.density_m2, row.unstaged, *row.stage_counts.values()])
    )
    return Counter(json.dumps(row.model_dump(mode="json", exclude_none=True), sort_keys=True) for row in telling)


def _strata(surveys: Sequence[AgedSurvey], fish: Sequence[Table[Fish]], options: DepmOptions) -> list[str]:
    """This year's stations name the strata."""
    tables: list[Table[Station | Fish]] = [*(aged.survey.tows for aged in surveys), *fish]
    for table in tables:
        table.require("stratum", why="the assessment is by strata")
    names = sorted({row.stratum or "" for row in tables[0]})
    if len(names) > MAX_STRATA:
        detail = f"there are {len(names):,} strata, and the limit is {MAX_STRATA}; merge some"
        refuse([tables[0].fault(None, "stratum", detail)])
    if len(names) * options.bootstrap.replicates > MAX_STRATUM_REPLICATES:
        detail = f"with {len(names)} strata the limit is {MAX_STRATUM_REPLICATES // len(names):,}; ask for fewer"
        refuse([Fault(pointer="/options/bootstrap/replicates", detail=detail)])
    refuse(fault for table in tables for fault in _stratum_faults(table, names))
    return names


def _stratum_faults(table: Table[Station | Fish], names: list[str]) -> Iterator[Fault]:
    of_haul: dict[str, str | None] = {}
    for index, row in enumerate(table):
        if row.stratum not in names:
            detail = f"{row.stratum!r} is no stratum of this year's stations{suggest(row.stratum or '', names)}"
            yield table.fault(index, "stratum", f"{detail}; use one of {some(names)}")
        elif isinstance(row, Fish) and of_haul.setdefault(row.haul, row.stratum) != row.stratum:
            detail = f"haul {row.haul!r} is in two strata; correct it, or give each haul an id of its own"
            yield table.fault(index, "stratum", detail)
