"""Standard errors and limits of every quantity, by each kind of interval."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from depm_engine.given import BOUNDS
from depm_engine.methods.depm.estimator import Estimator
from depm_engine.methods.depm.jackknife import LeftOut, leave_out
from depm_engine.methods.depm.options import JACKKNIVES, DepmOptions
from depm_engine.methods.depm.replicates import given_variance, haul_influence, resample, scale_of
from depm_engine.methods.depm.result import UNITS, Correlation
from depm_engine.results import Estimate
from depm_engine.run import Run
from depm_engine.schema import Floats
from depm_engine.stats import intervals
from depm_engine.stats.resampling import Draws

OF_ADULTS = ("sex_ratio", "spawning_fraction", "female_weight", "batch_fecundity", "relative_fecundity")

_PRODUCTS = {
    "biomass": ("p0", "spawning_area", "sex_ratio", "spawning_fraction", "relative_fecundity"),
    "female_biomass": ("p0", "spawning_area", "spawning_fraction", "relative_fecundity"),
    "females": ("p0", "spawning_area", "spawning_fraction", "batch_fecundity"),
    "total_egg_production": ("p0", "spawning_area"),
}


@dataclass(frozen=True)
class Uncertainty:
    estimator: Estimator
    interval: str
    draws: Draws
    influence: Draws
    left_out: LeftOut | None = None
    """In place of `draws`, for the jackknife's intervals."""

    @property
    def replicates(self) -> int:
        return self.left_out.replicates if self.left_out else len(self.draws.get("biomass", ()))

    def estimate(self, name: str, column: int = 0) -> Estimate | None:
        """The quantity's total, or its value in stratum `column`, counted from 1. None if it is unknown."""
        part = name.rpartition(".")[2]
        value, unit = float(self.estimator.values[name][column]), UNITS[part]
        if part in self.estimator.given:
            return self.estimator.given[part].estimate(unit, scale_of(part))
        if not math.isfinite(value):
            return None
        if self.left_out and value:
            return self.left_out.estimate(name, column, value, unit)
        se = self._se(name, column)
        # No spread at all, as of exact givens or a survey with no eggs, is ignorance and not certainty.
        if not (value and math.isfinite(se) and se > intervals.NO_SPREAD * abs(value)):
            return Estimate(value=value, unit=unit)
        if self.interval == "bootstrap":
            return intervals.estimate(value, unit, se, *_percentiles(self.draws[name][:, column]))
        if self.interval == "delta" and scale_of(part) == "positive":
            return intervals.lognormal_estimate(value, se, unit)
        return intervals.normal_estimate(value, se, unit, BOUNDS[scale_of(part)])

    def failures(self, name: str) -> int:
        if self.left_out and name in self.estimator.values:
            return self.left_out.failures(name) if self.estimator.values[name][0] else 0
        return int((~np.isfinite(self.draws[name][:, 0])).sum()) if name in self.draws else 0

    def adult_correlations(self) -> list[Correlation]:
        slopes = {name: self.influence[name][:, 0] for name in OF_ADULTS if self.influence}
        sizes = {name: math.hypot(*slope) for name, slope in slopes.items()}
        varied = [name for name, size in sizes.items() if size > intervals.NO_SPREAD * self.estimator.values[name][0]]
        return [
            Correlation(first=a, second=b, correlation=float(np.sum(slopes[a] * slopes[b]) / (sizes[a] * sizes[b])))
            for a, b in combinations(varied, 2)
        ]

    @cached_property
    def _given_variance(self) -> Draws:
        return given_variance(self.estimator)

    def _se(self, name: str, column: int) -> float:
        """NaN if it is unknown."""
        model, dot, part = name.rpartition(".")
        values = self.estimator.values
        if self.interval == "sum_of_cv2" and part in _PRODUCTS and values[name][column]:
            factors = [f"{model}{dot}p0" if factor == "p0" else factor for factor in _PRODUCTS[part]]
            with np.errstate(all="ignore"):
                cvs = [self._se(factor, column) / values[factor][column] for factor in factors]
            return float(values[name][column] * math.hypot(*cvs))
        by_hauls = np.sum(self.influence[name][:, column] ** 2) if self.influence else 0.0
        linearised = by_hauls + self._given_variance[name][column]
        if name in OF_ADULTS and not (self.estimator.strata and column == 0):
            return math.sqrt(linearised)
        good = intervals.usable_draws(self.draws[name][:, column]) if self.draws else np.zeros(2)
        resampled = math.nan if good is None else float(good.var(ddof=1))
        return math.sqrt(resampled if self.interval == "bootstrap" else resampled + linearised)


def measure_uncertainty(estimator: Estimator, options: DepmOptions, run: Run) -> Uncertainty:
    if options.interval in JACKKNIVES:
        left_out = leave_out(estimator, options.interval == "local", run)
        return Uncertainty(estimator, options.interval, {}, haul_influence(estimator), left_out)
    return Uncertainty(estimator, options.interval, resample(estimator, options, run), haul_influence(estimator))


def _percentiles(draws: Floats) -> tuple[float | None, float | None]:
    """A replicate in which no female spawned has an infinite biomass. It belongs to the upper tail."""
    if intervals.usable_draws(draws) is None:
        return None, None
    low, high = np.quantile(np.minimum(draws[~np.isnan(draws)], 1e150), [0.025, 0.975]).tolist()
    return low, high if high < 1e100 else None
