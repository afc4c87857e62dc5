"""The factors of egg production. Each has a value for every row of the numbers at length, and can be drawn anew."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from depm_engine.methods.annual_egg_production.options import DAYS_IN_YEAR, LifeHistory, SpawningsCurve
from depm_engine.schema import Bools, Floats, Ints
from depm_engine.stats.series import lognormal_errors

Draw = Callable[[np.random.Generator, int], Floats]


@dataclass(frozen=True)
class Factor:
    value: Floats
    """NaN where this source says nothing."""
    has_error: Bools
    """Where the input states an error."""
    draw: Draw

    @classmethod
    def exact(cls, value: Floats) -> "Factor":
        return cls(value, np.full(len(value), False), lambda rng, size: value)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return self.draw(rng, size) if self.has_error.any() else self.value

    def at(self, index: Ints) -> "Factor":
        """Each row's entry, or NaN for an index of -1. Rows that share an entry share its error."""

        def pick(values: Floats) -> Floats:
            return np.where(index >= 0, values[..., index], np.nan)

        has_error = (index >= 0) & self.has_error[index]
        return Factor(pick(self.value), has_error, lambda rng, size: pick(self.sample(rng, size)))

    def otherwise(self, other: "Factor") -> "Factor":
        """This factor, with its gaps filled from another."""
        gaps = np.isnan(self.value)

        def draw(rng: np.random.Generator, size: int) -> Floats:
            return np.where(gaps, other.sample(rng, size), self.sample(rng, size))

        return Factor(np.where(gaps, other.value, self.value), np.where(gaps, other.has_error, self.has_error), draw)


def curves(history: LifeHistory, length: Floats) -> dict[str, Factor]:
    """The factors that the life history gives, by their columns in `biology_at_length`."""
    found, one_for_all = {}, np.zeros(len(length), dtype=np.int64)
    if share := history.female_share:
        constant = Factor(
            np.array([share.mean]),
            np.array([bool(share.error)]),
            lambda rng, size: share.draw(rng, size, "share")[:, None],
        )
        found["female_share"] = constant.at(one_for_all)
    if maturity := history.maturity:
        ogive = np.array([[maturity.length_50_cm], [maturity.length_95_cm], [maturity.length_50_se_cm]], dtype=float)
        found["mature_share"] = ogives(length, one_for_all, *ogive)
    if weight := history.weight:
        found["weight_g"] = _level(weight.coefficient * length**weight.exponent, weight.cv)
    if fecundity := history.relative_fecundity:
        found["eggs_per_g"] = _level(np.maximum(fecundity.intercept + fecundity.slope * length, 0), fecundity.cv)
    if history.spawnings:
        found["spawnings_per_year"] = _spawnings(history.spawnings, length)
    return found


def ogives(length: Floats, index: Ints, length_50: Floats, length_95: Floats, se: Floats) -> Factor:
    """The mature share of each row, by the ogive that `index` gives it. No `length_95` makes a knife edge."""
    steepness = (np.log(19) / (length_95 - length_50))[index]

    def mature(middle: Floats) -> Floats:
        beyond = length - middle[..., index]
        return np.where(index < 0, np.nan, np.where(np.isnan(steepness), beyond >= 0, expit(steepness * beyond)))

    def draw(rng: np.random.Generator, size: int) -> Floats:
        return mature(rng.normal(length_50, np.nan_to_num(se), (size, len(se))))

    return Factor(mature(length_50), (index >= 0) & (se > 0)[index], draw)


def shares(share: Floats, sampled: Floats) -> Factor:
    """Observed shares, each resampled from its own fish where their number is known."""
    known = ~np.isnan(sampled)
    fish = np.where(known, sampled, 1).astype(np.int64)

    def draw(rng: np.random.Generator, size: int) -> Floats:
        return np.where(known, rng.binomial(fish, np.nan_to_num(share), (size, len(fish))) / fish, share)

    return Factor(share, known, draw)


def measured(value: Floats, cv: Floats) -> Factor:
    """Positive values with independent log-normal errors."""
    return Factor(value, cv > 0, lambda rng, size: value * lognormal_errors(rng, size, cv))


def _level(value: Floats, cv: float | None) -> Factor:
    """A curve with one error for all its lengths."""
    error = np.array([cv or 0.0])
    return Factor(value, np.full(len(value), bool(cv)), lambda rng, size: value * lognormal_errors(rng, size, error))


def _spawnings(curve: SpawningsCurve, length: Floats) -> Factor:
    def at(per_year: Floats | float, ratio: Floats | float, most: float) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(np.minimum(per_year * ratio ** (length - curve.reference_length_cm), most))

    def draw(rng: np.random.Generator, size: int) -> Floats:
        per_year, ratio = curve.per_year.draw(rng, size), curve.ratio_per_cm.draw(rng, size)
        return at(per_year[:, None], ratio[:, None], curve.most_per_year or DAYS_IN_YEAR)

    # Finite, so that an empty class far up the curve adds nothing. A class with fish there is refused.
    value = at(curve.per_year.mean, curve.ratio_per_cm.mean, curve.most_per_year or 1e30)
    return Factor(value, np.full(len(value), bool(curve.per_year.error or curve.ratio_per_cm.error)), draw)
