"""The intervals `jackknife` and `local`: Student's t limits on the log scale, from leaving out each unit in turn."""

import math
from dataclasses import dataclass

import numpy as np

from depm_engine.methods.depm.estimator import Estimator
from depm_engine.methods.depm.production import Production
from depm_engine.methods.depm.replicates import given_variance, scale_of, with_hauls, with_stations, z_variance
from depm_engine.results import Estimate
from depm_engine.run import Run
from depm_engine.schema import Floats
from depm_engine.stats import intervals
from depm_engine.stats.jackknife import Jackknife, Variance
from depm_engine.stats.resampling import Draws

_WIDEST = 100.0
"""A half-width on the log scale past which limits say nothing."""


@dataclass(frozen=True)
class LeftOut:
    samples: list[tuple[Jackknife, Draws]]
    """For the stations and for the hauls, every quantity without each of them."""
    stated: Draws
    """Each quantity's variance from the given parameters."""

    @property
    def replicates(self) -> int:
        return sum(jackknife.design.units for jackknife, _ in self.samples)

    def failures(self, name: str) -> int:
        return sum(int((~np.isfinite(_scaled(name, draws[name][:, 0]))).sum()) for _, draws in self.samples)

    @np.errstate(all="ignore")
    def estimate(self, name: str, column: int, value: float, unit: str) -> Estimate:
        scale, stated = scale_of(name.rpartition(".")[2]), self.stated[name][column]
        variance = Variance(float(stated if scale == "any" else np.log1p(stated / value / value)))
        for jackknife, draws in self.samples:
            variance += jackknife.variance(_scaled(name, draws[name][:, column]))
        if not intervals.NO_SPREAD < (half := variance.half_width) < _WIDEST:
            return Estimate(value=value, unit=unit)
        if scale == "any":
            return intervals.estimate(value, unit, math.sqrt(variance.value), value - half, value + half)
        se = value * math.sqrt(math.expm1(min(variance.value, _WIDEST)))
        high = min(value * math.exp(half), 1.0 if scale == "share" else math.inf)
        return intervals.estimate(value, unit, se, value * math.exp(-half), high)


def leave_out(estimator: Estimator, local: bool, run: Run) -> LeftOut:
    samples = []
    if (production := estimator.production) is not None:
        of_stations = Jackknife(production.design, _places(production) if local else None)
        width = len(production.tows) + len(production.catches.eggs)
        samples.append((of_stations, of_stations.leave_each_out(lambda c: with_stations(estimator, c), run, width)))
    if (hauls := estimator.hauls) is not None:
        # Hauls take a moment, and their progress would send the bar back to the start.
        of_hauls, quiet = Jackknife(hauls.design), Run(threads=run.threads)
        width = hauls.design.units
        samples.append((of_hauls, of_hauls.leave_each_out(lambda c: with_hauls(estimator, c), quiet, width)))
    by_z = z_variance(estimator)
    return LeftOut(samples, {name: part + by_z.get(name, 0.0) for name, part in given_variance(estimator).items()})


def _places(production: Production) -> Floats:
    longitude, latitude = np.array([(tow.longitude, tow.latitude) for tow in production.tows]).T
    return np.column_stack(production.cells.projection.forward(longitude, latitude))


@np.errstate(all="ignore")
def _scaled(name: str, values: Floats) -> Floats:
    return values if scale_of(name.rpartition(".")[2]) == "any" else np.log(values)
