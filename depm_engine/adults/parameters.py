"""Sex ratio, spawning fraction, weight and fecundity, each a ratio of totals over hauls."""

from dataclasses import dataclass

import numpy as np

from depm_engine.adults.fecundity import Fecundity, fit_fecundity
from depm_engine.adults.options import AdultOptions
from depm_engine.adults.sample import AdultSample, class_midpoints_g
from depm_engine.errors import AssessmentFailedError
from depm_engine.schema import Bools, Floats, Ints
from depm_engine.stats.groups import group_totals
from depm_engine.stats.regression import fit_line
from depm_engine.stats.resampling import Draws


@dataclass(frozen=True)
class Adults:
    sample: AdultSample
    females: Bools
    """The fish that mean weight and fecundity are of."""
    weight_g: Floats
    """The weight that stands for each fish in those means."""
    ratios: dict[str, tuple[Floats, Floats]]
    """Each parameter's numerator and denominator, by haul."""
    fecundity: Fecundity | None

    def estimate(self, counts: Floats, stratum: Ints, strata: int) -> Draws:
        """The parameters, by replicate and stratum, given each haul's count and stratum. NaN where no fish tells."""
        ratios = dict(self.ratios)
        if self.fecundity is not None:
            ratios["batch_fecundity"] = self.fecundity.haul_totals(counts), ratios["female_weight"][1]
        with np.errstate(invalid="ignore"):
            means = {
                name: group_totals(counts * above, stratum, strata) / group_totals(counts * below, stratum, strata)
                for name, (above, below) in ratios.items()
            }
        # A straight line can give a mean fecundity below zero, which is no estimate.
        return {name: np.where(mean < 0, np.nan, mean) for name, mean in means.items()}

    def hauls_behind(self, stratum: Ints, strata: int) -> dict[str, Ints]:
        """How many hauls each parameter rests on, in each stratum."""
        hauls = {name: np.bincount(stratum[below > 0], minlength=strata) for name, (_, below) in self.ratios.items()}
        if self.fecundity is not None:
            hauls["batch_fecundity"] = np.minimum(hauls["female_weight"], len(np.unique(self.fecundity.line_haul)))
        return hauls


def summarise_adults(sample: AdultSample, options: AdultOptions, seed: int) -> Adults:
    weight_g = _without_hydration(sample) if options.correct_hydrated_weight else sample.weight_g
    females = sample.counted & sample.female & (weight_g >= options.min_weight_g)
    ratios = {"sex_ratio": _sex_ratio(sample, weight_g), "spawning_fraction": _spawning_fraction(sample, options)}
    if options.weight_classes is not None:
        weight_g = class_midpoints_g(weight_g, options.weight_classes)
    ratios["female_weight"] = sample.by_haul(weight_g, females), sample.by_haul(1.0, females)
    return Adults(sample, females, weight_g, ratios, fit_fecundity(sample, females, weight_g, options, seed))


def _sex_ratio(sample: AdultSample, weight_g: Floats) -> tuple[Floats, Floats]:
    """Each haul's female share by weight, averaged with the hauls' numbers of fish as weights."""
    among = sample.counted & sample.beside_both_sexes
    fish, total_g = sample.by_haul(1.0, among), sample.by_haul(weight_g, among)
    female_g = sample.by_haul(weight_g, among & sample.female)
    return fish * np.divide(female_g, total_g, out=np.zeros(sample.hauls), where=fish > 0), fish


def _spawning_fraction(sample: AdultSample, options: AdultOptions) -> tuple[Floats, Floats]:
    """Among the females examined, the mean over `spawning_days` of the share that spawned on that day."""
    examined = sample.examined
    spawned = [sample.spawned_on(day) for day in options.spawning_days]
    return sample.by_haul(np.mean(spawned, axis=0), examined), sample.by_haul(1.0, examined)


def _without_hydration(sample: AdultSample) -> Floats:
    total, gonad_free = sample.weight_g, sample.gonad_free_weight_g
    weighed = sample.counted & sample.female & ~np.isnan(gonad_free)
    others, hydrated = weighed & ~sample.hydrated, sample.counted & sample.hydrated
    if not hydrated.any():
        return total
    line = fit_line("linear", gonad_free[others], total[others])
    if line is None or not (line.predict(gonad_free[hydrated]) > 0).all():
        raise AssessmentFailedError(
            "hydrated_weight_not_corrected",
            "Correcting hydrated females' weight needs the gonad-free weight of each of them, and of at least three "
            "other females. Fill those in, or turn adults.correct_hydrated_weight off.",
        )
    return np.where(hydrated, line.predict(gonad_free), total)
