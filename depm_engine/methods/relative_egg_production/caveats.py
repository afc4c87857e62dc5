"""The checks of the method's assumptions, and the warnings that follow from them."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc, xlogy

from depm_engine.errors import some
from depm_engine.methods.relative_egg_production.options import RelativeEggProductionOptions
from depm_engine.methods.relative_egg_production.result import LengthDepthDiagnostics, RelativeEggProductionResult
from depm_engine.methods.relative_egg_production.study import Study
from depm_engine.results import Notice
from depm_engine.stats.intervals import failed_replicates
from depm_engine.tables.population import odd_totals

SIGNIFICANT = 0.01
FEW_FISH = 20
LARGE_CHANGE = 0.2
"""Twice what the paper's extreme assumptions did to its series."""


def length_effect(study: Study) -> float | None:
    """The p-value of a rate for each band and length, against the pooled rate for each band."""
    spawning: Counter[tuple[str, float | None]] = Counter()
    sampled: Counter[tuple[str, float | None]] = Counter()
    for row in study.data.histology:
        if row.sampled:
            spawning[row.depth_band, row.length_cm] += row.about_to_spawn
            sampled[row.depth_band, row.length_cm] += row.sampled
    if not (freedom := len(sampled) - len(study.bands)):
        return None
    k, n = np.array([[spawning[cell], sampled[cell]] for cell in sampled]).T
    by_length, pooled = (
        np.sum(xlogy(yes, yes / total) + xlogy(total - yes, 1 - yes / total))
        for yes, total in ((k, n), (study.about_to_spawn, study.sampled))
    )
    return float(chdtrc(freedom, max(2 * (by_length - pooled), 0)))


def caveats(study: Study, options: RelativeEggProductionOptions, result: RelativeEggProductionResult) -> list[Notice]:
    found = [*_of_samples(study, result), *_of_fecundity(study, options, result)]
    for fit in result.diagnostics.fits:
        found += _of_fit(fit, options.bootstrap.replicates)
    if large := [each for each in result.sensitivity.series if each.largest_change > LARGE_CHANGE]:
        worst = max(large, key=lambda each: each.largest_change)
        message = (
            f"The series moves by up to {worst.largest_change:.0%} with {worst.scenario}. Weigh the sensitivity "
            "analysis beside the limits, which take the assumed f as exact."
        )
        found.append(Notice(code="sensitive_to_assumption", message=message))
    return [*found, *_of_numbers(study), *_of_ages(options, result)]


def _of_numbers(study: Study) -> Iterator[Notice]:
    yield from odd_totals(study.data.numbers_at_length)
    if len(study.assessments[0].years) == 1:
        message = "The series has one year, so it is 1 by definition. Add years to numbers_at_length."
        yield Notice(code="single_year", message=message)
    abundances = [each.abundance for each in study.assessments]
    if not all(each.has_error[each.numbers > 0].all() for each in abundances):
        which = "some of the" if any(each.has_error.any() for each in abundances) else "the"
        message = (
            f"The limits take {which} numbers at length as exact, though they are usually the largest source of error "
            "in the series. Add total_cv or number_cv to them, or compare several assessments."
        )
        yield Notice(code="numbers_taken_as_exact", message=message)
    if len({tuple(each.years) for each in study.assessments}) > 1:
        message = (
            "The assessments span different years, and each series has a mean of 1 over its own, so their levels "
            "cannot be compared. Give them the same years."
        )
        yield Notice(code="different_years", message=message)
    unused = {
        row.year
        for row in study.data.spawning_biomass or ()
        if not any(row.assessment in (None, each.name) and row.year in each.years for each in study.assessments)
    }
    if unused:
        message = (
            f"No comparison uses the spawning biomass of {some(sorted(unused))}, for want of numbers at length. "
            "Add them to have those years counted."
        )
        yield Notice(code="unmatched_years", message=message)


def _of_ages(options: RelativeEggProductionOptions, result: RelativeEggProductionResult) -> Iterator[Notice]:
    for half, fit in zip(result.half_potential, result.diagnostics.fits, strict=False):
        if half.age_by_eggs and half.failed_replicates > fit.failed_replicates:
            what, remedy = f"age at half potential{_under(fit)}", "Add younger ages to length_at_age."
            yield from failed_replicates(half.failed_replicates, options.bootstrap.replicates, what, remedy)


def _of_samples(study: Study, result: RelativeEggProductionResult) -> Iterator[Notice]:
    rates = result.spawning_rates
    if few := [each.depth_band for each in rates if each.sampled < FEW_FISH or each.spawning_rate.value in (0, 1)]:
        message = (
            f"The histology of {some(few)} has under {FEW_FISH} fish, or fish that are all alike, so the limits "
            "understate the error of its spawning rate. Add fish, or pool the bands."
        )
        yield Notice(code="few_fish", message=message)
    if (p_value := result.diagnostics.length_effect_p_value) is not None and p_value < SIGNIFICANT:
        message = (
            f"Within depth bands the spawning rate differs between lengths (p = {p_value:.2g}), and the method pools "
            "them. Spawning events by length may be biased; try narrower bands."
        )
        yield Notice(code="rate_depends_on_length", message=message)
    if absent := [
        f"{length:g} cm in {band.name}" for band in study.bands for length in study.lengths[~band.catch.any(axis=1)]
    ]:
        message = (
            f"No fish was caught of {some(absent)}, so they are taken to spend no time there, in every replicate too. "
            "If the catch is merely sparse, pool classes or bands."
        )
        yield Notice(code="never_caught_at_depth", message=message)


def _of_fecundity(
    study: Study, options: RelativeEggProductionOptions, result: RelativeEggProductionResult
) -> Iterator[Notice]:
    ovaries, given = study.data.ovaries, options.fecundity_exponent
    if given and ovaries:
        message = "The ovaries were not used, because fecundity_exponent is given. Remove it to have it fitted."
        yield Notice(code="unused_table", message=message)
    if given and not given.error:
        message = "fecundity_exponent states no error, so the limits and the sensitivity leave it out. Add its se."
        yield Notice(code="partial_uncertainty", message=message)
    states = Counter(fish.state for fish in ovaries) if ovaries and not given else {}
    if few := [f"{count} {state} spawning" for state, count in states.items() if count < FEW_FISH]:
        message = f"The ovaries are few ({some(few)}), so the limits from them are too narrow. Add fish."
        yield Notice(code="few_fish", message=message)
    if (p_value := result.diagnostics.ovary_slopes_p_value) is not None and p_value < SIGNIFICANT:
        message = (
            f"Ovary weight rises with length at different rates before and after spawning (p = {p_value:.2g}), so "
            "batch fecundity does not follow their common exponent. Give fecundity_exponent from counts of eggs."
        )
        yield Notice(code="ovary_slopes_differ", message=message)
    if result.fecundity_exponent.value < 0 or (result.hydration_gain and result.hydration_gain.value < 0):
        message = "Ovaries are lighter in longer fish, or before spawning than after. Check the lengths and the states."
        yield Notice(code="implausible_ovaries", message=message)


def _of_fit(fit: LengthDepthDiagnostics, replicates: int) -> Iterator[Notice]:
    under = _under(fit)
    if fit.dispersion and chdtrc(fit.degrees_of_freedom, fit.dispersion * fit.degrees_of_freedom) < SIGNIFICANT:
        message = (
            f"The catches{under} vary {fit.dispersion:.2g} times as much as θ = {fit.theta:.3g} allows, so the limits "
            'are too narrow. Look for wild counts, and set theta to "estimate".'
        )
        yield Notice(code="overdispersed", message=message)
    remedy = "Choose a reference year and length with larger catches, pool sparse bands and classes, or add ovaries."
    yield from failed_replicates(fit.failed_replicates, replicates, f"egg production{under}", remedy)


def _under(fit: LengthDepthDiagnostics) -> str:
    return f" under {fit.assessment}" if fit.assessment else ""
