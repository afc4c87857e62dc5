"""The warnings that a finished assessment calls for."""

import math
from collections.abc import Iterator

import numpy as np

from depm_engine.adults import doubts
from depm_engine.eggs.mortality import FAILURES
from depm_engine.errors import some
from depm_engine.methods.depm.estimator import Estimator, Hauls
from depm_engine.methods.depm.inputs import Inputs
from depm_engine.methods.depm.options import JACKKNIVES, DepmOptions
from depm_engine.methods.depm.production import Production
from depm_engine.methods.depm.result import DepmDiagnostics, DepmResult
from depm_engine.results import Notice
from depm_engine.schema import Bools
from depm_engine.stats.intervals import failed_replicates
from depm_engine.stats.newton import CONVERGED

FEW_STATIONS = 30
FEW_TRANSECTS = 10
FEW_HAULS = 15
UNEVEN = 0.4
LOPSIDED = 0.8
DISAGREEMENT = 1.25
"""The ratio of the highest model's P0 to the lowest's."""

_LACKS = {
    "sex_ratio": "it needs random, mature and weighed fish of both sexes",
    "spawning_fraction": "no female was examined (pof_day), or none had spawned on the spawning_days",
    "relative_fecundity": "it needs the weights of random females, and a line through at least three measured batches",
}


def caveats(result: DepmResult, inputs: Inputs, estimator: Estimator, options: DepmOptions) -> Iterator[Notice]:
    yield from _no_biomass(result, estimator)
    if (production := estimator.production) is not None:
        yield from _of_the_survey(result, inputs, production)
        yield from _of_the_fits(result, estimator, production)
        yield from production.cells.warnings
    if (hauls := estimator.hauls) is not None:
        if "sex_ratio" in estimator.from_hauls:
            yield from doubts.of_sex_ratio(hauls.adults, inputs.adult_tables)
            yield from _lopsided_sexes(estimator)
        if "spawning_fraction" in estimator.from_hauls:
            yield from doubts.of_spawning_fraction(hauls.adults, options.adults)
        yield from doubts.of_weight_classes(hauls.adults, options.adults)
        yield from _of_the_hauls(estimator, hauls)
        yield from hauls.adults.sample.warnings
        if hauls.adults.fecundity is not None and "batch_fecundity" in estimator.from_hauls:
            yield from hauls.adults.fecundity.warnings
    yield from _of_the_givens(estimator)
    diagnostics = result.diagnostics
    remedy = "A parameter rests on too few stations or hauls: give it in options.given, or pool other years."
    what = "biomass" if result.biomass and diagnostics.interval in ("bootstrap", *JACKKNIVES) else "egg production"
    yield from _failures(diagnostics, diagnostics.failed_replicates, what, remedy)
    if len(inputs.surveys) > 1 or len(inputs.adult_tables) > 1:
        message = (
            "Parameters are pooled over years. The interval takes them to be the same in every year, and leaves out "
            "any real change; compare with an assessment of this year alone."
        )
        yield Notice(code="pooled", message=message)
    for aged in inputs.surveys:
        yield from aged.warnings


def _in_strata(estimator: Estimator, which: Bools) -> str:
    names = [name for name, chosen in zip(estimator.strata, which, strict=False) if chosen]
    return f" in stratum {some(names)}" if len(which) > 1 else ""


def _no_biomass(result: DepmResult, estimator: Estimator) -> Iterator[Notice]:
    if result.biomass is not None:
        return
    if estimator.hauls is None and not estimator.given.keys() - {"p0", "z", "spawning_area"}:
        message = (
            "There is no biomass, because nothing is known of the adults. Add an `adults` table, or give sex_ratio, "
            "spawning_fraction and relative_fecundity in options.given."
        )
        yield Notice(code="no_adults", message=message)
        return
    by_stratum = slice(1 if estimator.strata else 0, None)
    needed = (estimator.values["total_egg_production"][by_stratum] != 0) | (not estimator.strata)
    for name, why in _LACKS.items():
        if (lacking := needed & ~(estimator.values[name][by_stratum] > 0)).any():
            cause = why if estimator.hauls else "there is no `adults` table"
            message = (
                f"There is no biomass, because {name} is unknown or zero{_in_strata(estimator, lacking)}: {cause}. "
                f"Add the data, or give it in options.given{', or set strata.adults to `shared`' * (len(lacking) > 1)}."
            )
            yield Notice(code="missing_adult_parameter", message=message)


def _of_the_survey(result: DepmResult, inputs: Inputs, production: Production) -> Iterator[Notice]:
    tows, diagnostics = inputs.surveys[0].survey.tows, result.diagnostics
    if not diagnostics.positive_stations and "spawning_area" not in diagnostics.given:
        message = (
            f"None of the {len(tows):,} stations had eggs, so the spawning area and the egg production are zero, with "
            "no interval. That does not show that there are no fish: check that the survey met the spawning season "
            "and grounds, and that the right columns were read."
        )
        yield Notice(code="no_eggs", message=message)
    if diagnostics.positive_stations_at_edge and "spawning_area" not in diagnostics.given:
        message = (
            f"{diagnostics.positive_stations_at_edge:,} of the {diagnostics.positive_stations:,} stations with eggs "
            "lie on the survey's open edge. Spawning may go on beyond it, and the estimate is then too low; extend "
            "the survey until it finds no eggs."
        )
        yield Notice(code="eggs_at_edge", message=message)
    if len(cruises := sorted({tow.cruise for tow in tows if tow.cruise is not None})) > 1:
        message = (
            f"{tows.name} holds {len(cruises):,} cruises ({some(cruises)}), which are taken as one survey. If they "
            "covered the same water at different times, keep one with `where`."
        )
        yield Notice(code="several_cruises", message=message)
    if production.design.units < len(production.tows) and production.design.units < FEW_TRANSECTS:
        message = (
            f"Only {production.design.units} transects are resampled, so the interval is too narrow. "
            "Compare it with that of bootstrap.unit `station`."
        )
        yield Notice(code="few_transects", message=message)


def _of_the_fits(result: DepmResult, estimator: Estimator, production: Production) -> Iterator[Notice]:
    if result.base_model is None:
        return
    if result.diagnostics.fitted_stations < FEW_STATIONS:
        message = (
            f"P0 rests on only {result.diagnostics.fitted_stations} stations with eggs. With fewer than "
            f"{FEW_STATIONS}, it and its interval are unreliable; pool other years, or give z in options.given."
        )
        yield Notice(code="few_positive_stations", message=message)
    elif result.diagnostics.effective_stations < FEW_STATIONS:
        yield _patchy_eggs(result.diagnostics)
    elif production.unevenness > UNEVEN and result.diagnostics.interval not in JACKKNIVES:
        message = (
            f"The stations are not on an even grid: their areas have a CV of {production.unevenness:.0%}. In simulated "
            "surveys like that these limits were a little too narrow; set interval to `jackknife`."
        )
        yield Notice(code="uneven_stations", message=message)
    if production.unreplicated.any():
        message = (
            f"There is only one station or transect to resample{_in_strata(estimator, production.unreplicated)}, "
            "so P0 and biomass have no interval. Merge strata, or pool other years."
        )
        yield Notice(code="one_sampling_unit", message=message)
    negative = [name for name in production.models if (production.fits[name].z < 0).any()]
    if negative:
        message = (
            f"z is negative in {some(negative)}: older eggs outnumber younger ones, so P0 is too low. Young eggs are "
            "patchy and easily missed. Check the ageing, and give z in options.given or pool other years."
        )
        yield Notice(code="negative_z", message=message)
    for stratum in result.strata:
        if stratum.positive_stations and not (stratum.p0 and stratum.p0.value):
            message = (
                f"Stratum {stratum.stratum} has eggs, but none in the stages and ages that are fitted, so it adds no "
                "biomass. Merge it with another."
            )
            yield Notice(code="stratum_not_fitted", message=message)

    p0 = {name: model.p0.value for name, model in result.models.items() if model.p0 and model.p0.value}
    if p0 and max(p0.values()) > DISAGREEMENT * min(p0.values()):
        figures = ", ".join(f"{name} {value:,.4g}" for name, value in p0.items())
        message = (
            f"The mortality models disagree on P0 ({figures}), and the interval is {result.base_model}'s alone. Look "
            "at their fits, and weigh the choice of model as a further uncertainty."
        )
        yield Notice(code="models_disagree", message=message)
    for name, fit in production.fits.items():
        if fit.status[0] != CONVERGED:
            yield Notice(code="model_failed", message=f"{name} gave no estimate: {FAILURES[fit.status[0]][1]}.")
        elif name != result.base_model and not production.unreplicated.any():
            failed = result.models[name].failed_replicates
            yield from _failures(result.diagnostics, failed, f"fit of {name}", "Give z, or leave that model out.")


def _patchy_eggs(diagnostics: DepmDiagnostics) -> Notice:
    """The threshold comes from simulation: see docs/calibration.md."""
    remedies = ["Set interval to `jackknife`, which allows for much of that."] * (diagnostics.interval != "jackknife")
    remedies += ["Giving z, or pooling other years, steadies the estimate."] * ("z" not in diagnostics.given)
    message = (
        f"A few stations hold most of the eggs: the {diagnostics.fitted_stations:,} with eggs weigh as "
        f"{math.floor(diagnostics.effective_stations)} equal ones. Below {FEW_STATIONS}, an estimate is now and then "
        "far too high, and the truth lies above the upper limit more often than it should."
    )
    return Notice(code="patchy_eggs", message=" ".join([message, *remedies]))


def _failures(diagnostics: DepmDiagnostics, failed: int, what: str, remedy: str) -> list[Notice]:
    if not (failed and diagnostics.interval in JACKKNIVES):
        return failed_replicates(failed, diagnostics.replicates, what, remedy)
    message = f"Leaving out any one of {failed:,} stations or hauls gives no {what}, so it has no limits. {remedy}"
    return [Notice(code="failed_replicates", message=message)]


def _lopsided_sexes(estimator: Estimator) -> Iterator[Notice]:
    sex_ratio = estimator.parameters["sex_ratio"][0]
    if (lopsided := np.abs(sex_ratio - 0.5) > LOPSIDED - 0.5).any():
        message = (
            f"Over {LOPSIDED:.0%} of the mature fish's weight is of one sex{_in_strata(estimator, lopsided)}. If the "
            "sexes were not sampled alike, biomass is wrong in proportion; give sex_ratio in options.given."
        )
        yield Notice(code="lopsided_sex_ratio", message=message)


def _of_the_hauls(estimator: Estimator, hauls: Hauls) -> Iterator[Notice]:
    behind = {name: count for name, count in hauls.behind.items() if name in estimator.from_hauls}
    for code, least, most, effect in (
        ("one_haul", 1, 1, "That shows no variation between hauls, so there is no interval for them or for biomass"),
        ("few_hauls", 2, FEW_HAULS - 1, "With so few, biomass tends to be too high, and bootstrap limits too narrow"),
    ):
        thin = {name: (count >= least) & (count <= most) for name, count in behind.items()}
        if names := [name for name, strata in thin.items() if strata.any()]:
            where = _in_strata(estimator, np.any(list(thin.values()), axis=0))
            amount = "one haul" if most == 1 else f"fewer than {FEW_HAULS} hauls"
            message = (
                f"These rest on {amount}{where}: {some(names)}. {effect}. Sample more hauls, pool other years, "
                "or give them with their errors in options.given."
            )
            yield Notice(code=code, message=message)


def _of_the_givens(estimator: Estimator) -> Iterator[Notice]:
    given = estimator.given
    if exact := [name for name, parameter in given.items() if parameter.error is None]:
        message = (
            f"Given with no error, and so taken as exact: {some(exact)}. The interval leaves out any doubt about "
            "that; add se, cv, or low and high (se 0 says that it is exact)."
        )
        yield Notice(code="given_without_error", message=message)
    if (
        estimator.hauls
        and "relative_fecundity" not in given
        and ("batch_fecundity" in given) != ("female_weight" in given)
    ):
        message = (
            "One of batch_fecundity and female_weight is given and the other estimated. Their ratio is right only if "
            "both are of females of the same size; give both, or relative_fecundity."
        )
        yield Notice(code="fecundity_and_weight_unpaired", message=message)
