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
    if len(study.assessments[0].years) == 1:
        message = "The series has one year, so it is 1 by definition. Add years to numbers_at_length."
        found.append(Notice(code="single_year", message=message))
    if not any(each.abundance.uncertain for each in study.assessments):
        message = (
            "The limits take the numbers at length as exact, though they are usually the largest source of error in "
            "the series. Add total_cv or number_cv to them, or compare several assessments."
        )
        found.append(Notice(code="numbers_taken_as_exact", message=message))
    return found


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
    if ovaries and not given and len(ovaries) < FEW_FISH:
        message = f"With {len(ovaries)} ovaries, the limits of the exponent are too narrow. Add fish, or give it."
        yield Notice(code="few_fish", message=message)
    if result.fecundity_exponent.value < 0 or (result.hydration_gain and result.hydration_gain.value < 0):
        message = "Ovaries are lighter in longer fish, or before spawning than after. Check the lengths and the states."
        yield Notice(code="implausible_ovaries", message=message)


def _of_fit(fit: LengthDepthDiagnostics, replicates: int) -> Iterator[Notice]:
    under = f" under {fit.assessment}" if fit.assessment else ""
    if fit.dispersion and chdtrc(fit.degrees_of_freedom, fit.dispersion * fit.degrees_of_freedom) < SIGNIFICANT:
        message = (
            f"The catches{under} vary {fit.dispersion:.2g} times as much as θ = {fit.theta:.3g} allows, so the limits "
            'are too narrow. Look for wild counts, and set theta to "estimate".'
        )
        yield Notice(code="overdispersed", message=message)
    remedy = "Choose a reference year and length with larger catches, or pool sparse bands and classes."
    yield from failed_replicates(fit.failed_replicates, replicates, f"egg production{under}", remedy)
