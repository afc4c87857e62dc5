"""The bias, CV and coverage to expect of `depm` from stated numbers of stations and hauls, by simulation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from depm_engine.errors import Fault, refuse, some
from depm_engine.method import Method
from depm_engine.methods.depm.options import DepmOptions
from depm_engine.methods.survey_design.options import SurveyDesignOptions
from depm_engine.methods.survey_design.performance import figures, performance
from depm_engine.methods.survey_design.result import DesignPerformance, SurveyDesignDiagnostics, SurveyDesignResult
from depm_engine.methods.survey_design.trial import Outcome, as_data, assess_biomass, depm_options
from depm_engine.results import Notice
from depm_engine.run import Run
from depm_engine.simulation import simulate
from depm_engine.simulation.world import Spawning
from depm_engine.stats.resampling import stream
from depm_engine.stats.series import join_rows

MAX_SURVEYS = 20_000
MAX_STATIONS = 2_000_000
MAX_FISH = 20_000_000
"""These three are totals over all designs."""
MAX_EGGS_PER_TOW = 1_000_000
FEW_SURVEYS = 200


@dataclass(frozen=True)
class NoTables:
    """The surveys are simulated."""


def prepare(_: NoTables, options: SurveyDesignOptions) -> SurveyDesignDiagnostics:
    world, sampling = options.world, options.sampling
    area_km2 = world.region.length_km * world.region.width_km * world.spawning.occupied_share
    p0 = world.eggs_per_day / (area_km2 * 1e6)
    refuse(_too_large(options))
    if p0 * sampling.tow_m2 > MAX_EGGS_PER_TOW:
        detail = (
            f"this stock lays {p0:.3g} eggs per m² a day, which is more than {MAX_EGGS_PER_TOW:,} for each tow; "
            "check its biomass in tonnes, the region's size, and sampling.tow_m2"
        )
        refuse([Fault(pointer="/options/world/biomass_t", detail=detail)])
    return SurveyDesignDiagnostics(
        true_biomass_t=world.biomass_t, true_p0=p0, true_spawning_area_km2=area_km2, surveys=options.surveys
    )


def _too_large(options: SurveyDesignOptions) -> Iterator[Fault]:
    stations, hauls = np.sum(options.designs, axis=0).tolist()
    fish = hauls * (options.sampling.fish_per_haul + options.sampling.fecundities_per_haul)
    for what, each, most in (
        ("surveys", len(options.designs), MAX_SURVEYS),
        ("stations", stations, MAX_STATIONS),
        ("fish", fish, MAX_FISH),
    ):
        if (total := each * options.surveys) > most:
            detail = (
                f"this would simulate {total:,} {what}, and the limit is {most:,}; ask for fewer surveys or designs"
            )
            yield Fault(pointer="/options/surveys", detail=detail)


def compute(truth: SurveyDesignDiagnostics, options: SurveyDesignOptions, run: Run) -> SurveyDesignResult:
    designs, rows, failures = [], [], []
    for index, (stations, hauls) in enumerate(options.designs):
        outcomes = []
        for survey in range(options.surveys):
            outcomes.append(_trial(options, stations, hauls, survey))
            run.progress((index + (survey + 1) / options.surveys) / len(options.designs))
        found = figures([outcome.biomass for outcome in outcomes])
        summary = performance(found, truth.true_biomass_t, stream(options.bootstrap.seed))
        designs.append(DesignPerformance(stations=stations, hauls=hauls, **dict(summary)))
        failures += [outcome.failure for outcome in outcomes if outcome.failure]
        rows.append(
            {"stations": stations, "hauls": hauls, "survey": np.arange(options.surveys) + 1}
            | dict(zip(("biomass_t", "low_t", "high_t"), found, strict=True))
        )
    warnings = list(_caveats(designs, failures, options))
    return SurveyDesignResult(
        designs=designs, diagnostics=truth, warnings=warnings, tables={"surveys": join_rows(rows)}
    )


def _trial(options: SurveyDesignOptions, stations: int, hauls: int, survey: int) -> Outcome:
    """The nth survey of every design meets the same sea, so that designs differ less by chance."""
    rng = stream(options.bootstrap.seed, survey)
    data = as_data(simulate(options.world, options.sampling, stations, hauls, rng))
    settings = depm_options(options.world, options.analysis, options.bootstrap.replicates, rng)
    return assess_biomass(data, DepmOptions.model_validate(settings))


def _caveats(
    designs: Sequence[DesignPerformance], failures: list[str], options: SurveyDesignOptions
) -> Iterator[Notice]:
    def named(chosen: Sequence[DesignPerformance]) -> str:
        return some([f"{design.stations} stations and {design.hauls} hauls" for design in chosen], 4)

    if failing := [design for design in designs if design.failed_surveys]:
        message = (
            f"{len(failures):,} simulated surveys gave no biomass, with {named(failing)}."
            f" Bias and CV are those of the rest; a larger survey is safer. The first: {failures[0]}"
        )
        yield Notice(code="failed_surveys", message=message)
    if short := [design for design in designs if (design.coverage.high or 0) < 95]:
        message = (
            f"The 95% intervals hold the truth less often than they claim with {named(short)}. "
            "Try more stations or hauls, or another analysis.interval."
        )
        yield Notice(code="low_coverage", message=message)
    if options.surveys < FEW_SURVEYS:
        message = (
            f"With {options.surveys} surveys for each design these figures are rough, as their limits show. "
            f"Set surveys to {FEW_SURVEYS} or more before choosing between designs."
        )
        yield Notice(code="few_surveys", message=message)
    if options.world.spawning == Spawning():
        message = (
            "The patchiness of spawning is the invented default, and the CV depends strongly on it. "
            "Set world.spawning to resemble your own surveys."
        )
        yield Notice(code="default_patchiness", message=message)


METHOD = Method(
    name="survey_design",
    title="Survey design by simulation",
    source="Simulated surveys, assessed as in Ward et al. 2022",
    data=NoTables,
    options=SurveyDesignOptions,
    result=SurveyDesignResult,
    prepare=prepare,
    compute=compute,
    headline="designs",
)
