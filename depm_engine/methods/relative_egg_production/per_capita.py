"""Steps 3 to 6 of the paper. Any leading axis, of replicates or of assumptions, is carried through."""

import numpy as np

from depm_engine.methods.relative_egg_production.ages import age_at_half, ogive
from depm_engine.methods.relative_egg_production.study import StockAssessment, Study
from depm_engine.schema import Floats


def spawning_events(study: Study, presence: Floats, rate: Floats, fishing: Floats) -> Floats:
    """RAISE by length: each band's spawning rate, weighted by the time that an average fish spends there."""
    events = np.sum(presence * (rate / fishing)[..., None, :], axis=-1)
    return np.asarray(events / events[..., [study.reference]])


def batch_fecundity(study: Study, exponent: Floats | float) -> Floats:
    """By length, relative to the reference (equation 3)."""
    return np.asarray((study.lengths / study.lengths[study.reference]) ** np.asarray(exponent)[..., None])


def relative_production(eggs_per_capita: Floats, numbers: Floats) -> Floats:
    """By year, with a mean of 1."""
    eggs = np.sum(eggs_per_capita[..., None] * numbers, axis=-2)
    return np.asarray(eggs / eggs.mean(axis=-1, keepdims=True))


def figures(
    study: Study, assessment: StockAssessment, numbers: Floats, presence: Floats, rate: Floats, exponent: Floats
) -> dict[str, Floats]:
    """All that is reported of one assessment, from estimates or from replicates of them."""
    events = spawning_events(study, presence, rate, study.fishing)
    eggs = events * batch_fecundity(study, exponent)
    series = relative_production(eggs, assessment.by_length(numbers))
    found = {"spawning_events": events, "eggs_per_capita": eggs, "series": series}
    with np.errstate(all="ignore"):  # a ratio to no eggs is not reported
        if len(compared := np.flatnonzero(~np.isnan(assessment.biomass_t))):
            found["last_over_first"] = series[..., compared[-1]] / series[..., compared[0]]
        if key := study.key:
            found["eggs_at_age"] = eggs @ key.shares.T
            found["ogive"] = ogive(found["eggs_at_age"])
            found["age_at_half"] = age_at_half(key.ages, found["ogive"])
    return found
