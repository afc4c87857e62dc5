"""One survey's eggs, checked against the development model and aged."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from depm_engine.eggs.ageing import AgedEggs, Ageing, CohortAgeing, age_eggs
from depm_engine.eggs.development import DevelopmentModel, StageAges
from depm_engine.eggs.survey import Survey, read_survey
from depm_engine.errors import Fault, InvalidInputError, refuse, some
from depm_engine.methods.depm.options import DepmOptions
from depm_engine.results import Notice
from depm_engine.schema import Floats, Ints
from depm_engine.tables.stations import Station
from depm_engine.tables.table import Table

_OF_COUNTS = {"nb2", "nb1", "quasi_poisson"}


@dataclass(frozen=True)
class AgedSurvey:
    survey: Survey
    eggs: AgedEggs
    """Of the tows with eggs."""
    effort_m2: Floats
    """By tow; 1 where the densities themselves are fitted."""
    warnings: list[Notice]


def age_survey(table: Table[Station], options: DepmOptions, area_only: bool = False) -> AgedSurvey:
    survey = read_survey(table, options.missing_counts)
    ones = np.ones(len(survey.tows))
    if area_only or options.development is None or options.ageing is None:
        return AgedSurvey(survey, AgedEggs.none(), ones, survey.warnings)
    model, ageing = options.development.model, options.ageing
    if options.missing_counts == "zero" and any(row.stage is not None for row in table):
        survey = survey.with_empty_stages(ageing.stages_used(model.stage_count))
    refuse(_stage_faults(table, survey, model.stage_count, ageing))

    tows, warnings = _tows_to_fit(survey, model, ageing)
    temperature_c = survey.tows.floats("temperature_c")[tows]
    ages = model.ages(temperature_c if model.needs_temperature else np.zeros(len(tows)))
    columns = np.searchsorted(survey.stages, ageing.stages_used(model.stage_count))
    eggs = age_eggs(survey.tows.select(tows.tolist()).rows, survey.density_m2[tows][:, columns], ages, ageing)

    effort_m2 = ones
    if options.response == "counts" and _OF_COUNTS & set(options.models):
        effort_m2, doubts = _effort(survey, tows, options)
        warnings += doubts
    if (outside := tows[model.outside_range(temperature_c)]).size:
        message = (
            f"{survey.tows.place(outside)}: the temperature is outside the development model's range, so these ages "
            "are extrapolated. Check the temperatures, or use a model that covers them."
        )
        warnings.append(Notice(code="temperature_outside_model", message=message))
    warnings += _ageing_warnings(survey, ages, ageing)
    return AgedSurvey(survey, eggs.of_tows(tows), effort_m2, survey.warnings + warnings)


def _stage_faults(table: Table[Station], survey: Survey, stage_count: int, ageing: Ageing) -> Iterator[Fault]:
    recorded = survey.stages.tolist()
    if not isinstance(ageing.stages, list):
        for stage in recorded:
            if stage > stage_count:
                detail = (
                    f"the development model ends at stage {stage_count}, and has no stage {stage}; correct the stage "
                    "or the model, or list the stages to fit in ageing.stages so that the rest count only for area"
                )
                yield table.fault(*survey.row_of_stage(table, stage), detail)
    if absent := [stage for stage in ageing.stages_used(stage_count) if stage not in recorded]:
        detail = (
            f"no count is recorded for stage {some(absent)}; add zeros if none were found, "
            "or list the stages that were recorded in ageing.stages"
        )
        yield table.fault(None, None, detail)


def _tows_to_fit(survey: Survey, model: DevelopmentModel, ageing: Ageing) -> tuple[Ints, list[Notice]]:
    """The tows with staged eggs. One that cannot be aged refuses the table, unless rows may be skipped."""
    positive = np.flatnonzero(survey.has_staged_eggs).tolist()
    needed = ["temperature_c"] * model.needs_temperature + ["time"] * isinstance(ageing, CohortAgeing)
    blanks = [(tow, name) for tow in positive for name in needed if getattr(survey.tows.rows[tow], name) is None]
    blanks = sorted([*blanks, *survey.missing_effort()])
    unfit = {tow for tow, _ in blanks}
    if not survey.tows.skip_invalid_rows or len(unfit) == len(positive):
        detail = "is blank or missing, and is needed for a station with eggs; fill it in"
        detail += " or set skip_invalid_rows" * (len(unfit) < len(positive))
        refuse(survey.tows.fault(tow, column, detail) for tow, column in blanks)
    message = (
        f"{survey.tows.place(sorted(unfit))}: these stations have eggs but lack "
        f"{' or '.join(sorted({column for _, column in blanks}))}, so they count for the spawning area and not for "
        "P0. Fill in the blanks."
    )
    warnings = [Notice(code="stations_not_fitted", message=message)] if unfit else []
    return np.array([tow for tow in positive if tow not in unfit], dtype=np.int64), warnings


def _effort(survey: Survey, tows: Ints, options: DepmOptions) -> tuple[Floats, list[Notice]]:
    unknown = tows[np.isnan(survey.effort_m2[tows])]
    if 0 < len(unknown) < len(tows):
        detail = 'this station has a density but no count or volume, unlike others; add it, or set response "densities"'
        raise InvalidInputError(survey.tows.fault(tow, "volume_m3", detail) for tow in unknown.tolist())
    message = (
        f"{survey.tows.name} gives densities with no counts or volumes, so the negative binomial is fitted to the "
        'densities, and depends on their unit. Add the counts, use quasi_poisson, or set response to "densities".'
    )
    doubtful = len(unknown) > 0 and {"nb1", "nb2"} & set(options.models)
    return np.nan_to_num(survey.effort_m2, nan=1.0), [Notice(code="no_counts", message=message)] if doubtful else []


def _ageing_warnings(survey: Survey, ages: StageAges, ageing: Ageing) -> Iterator[Notice]:
    used = np.array(ageing.stages_used(ages.age_h.shape[1]))
    if isinstance(ageing, CohortAgeing) and (long := used[(ages.duration_h[:, used - 1] > 24).any(axis=0)]).size:
        message = (
            f"{survey.tows.name}: stage {some(long.tolist())} lasts more than a day at some stations, so one night's "
            "eggs cannot be told from the next night's. Use ageing by `stages`, or finer stages."
        )
        yield Notice(code="stage_longer_than_a_day", message=message)
    staged = survey.has_staged_eggs
    if (unaged := np.flatnonzero(survey.has_eggs & ~staged)).size:
        message = (
            f"{survey.tows.place(unaged)}: none of the eggs is staged, so these stations count for the spawning area, "
            "and are taken to have the P0 of the others. If they hold few eggs that is too high; stage them."
        )
        yield Notice(code="stations_not_staged", message=message)
    if unstaged := np.nansum(survey.tows.floats("unstaged")[staged]):
        share = unstaged / (unstaged + np.nansum(survey.eggs))
        message = (
            f"{survey.tows.name}: {share:.1%} of the eggs at the fitted stations are unstaged. They have no age, so "
            "P0 is too low by about as much. Share them among the stages to have them counted."
        )
        yield Notice(code="unstaged_eggs", message=message)
