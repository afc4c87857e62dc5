"""What the parts of the interval share."""

import numpy as np
from scipy.special import stdtrit

from depm_engine.results import Estimate
from depm_engine.schema import Floats
from depm_engine.stats.intervals import Z95, estimate, percentile_estimate


def widening(freedom: float) -> float:
    """The factor on a standard error that makes normal 95% limits Student's.

    Draws from Student's t itself would have no variance at the two degrees of freedom that four stages leave.
    """
    return float(stdtrit(freedom, 0.975)) / Z95


def drawn_estimate(value: float, draws: Floats, unit: str) -> Estimate:
    """Draws that never vary mean that no error is known, not that there is none."""
    good = draws[np.isfinite(draws)]
    if not len(good) or np.ptp(good) <= 1e-9 * np.abs(good).max():
        return Estimate(value=value, unit=unit)
    return percentile_estimate(value, draws, unit)


def student_estimate(value: float, se: float, freedom: int, unit: str, least: float = -np.inf) -> Estimate:
    if freedom < 1:
        return Estimate(value=value, unit=unit)
    reach = Z95 * widening(freedom) * se
    return estimate(value, unit, se, max(value - reach, least), value + reach)


def jackknife(without_each: Floats) -> Floats:
    """The covariance of some figures, from a line of them for each sampling unit left out."""
    deviations = without_each - without_each.mean(axis=0)
    return np.asarray(deviations.T @ deviations * (1 - 1 / len(without_each)))
