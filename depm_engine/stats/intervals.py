"""Estimates with 95% limits, from a standard error or from replicates."""

import math

import numpy as np

from depm_engine.results import Estimate, Notice
from depm_engine.schema import Floats

Z95 = 1.96
NO_SPREAD = 1e-9
"""A relative error below this is rounding."""
MAX_FAILED_SHARE = 0.1
"""Past this share of failed replicates the rest are a biased selection, and no limits are given."""


def normal_estimate(value: float, se: float | None, unit: str, bounds: tuple[float, float] = (0, math.inf)) -> Estimate:
    """Limits of value ± 1.96 se, kept within what the quantity can be."""
    if se is None or not math.isfinite(se):
        return Estimate(value=value, unit=unit)
    return estimate(value, unit, se, max(value - Z95 * se, bounds[0]), min(value + Z95 * se, bounds[1]))


def lognormal_estimate(value: float, se: float | None, unit: str) -> Estimate:
    """Limits symmetric on the log scale, as suits a product of positive factors."""
    if se is None or not math.isfinite(se) or value <= 0:
        return Estimate(value=value, unit=unit)
    factor = math.exp(Z95 * math.sqrt(2 * math.log(math.hypot(1, se / value))))
    return estimate(value, unit, se, value / factor, value * factor)


def percentile_estimate(value: float, draws: Floats, unit: str) -> Estimate:
    """The standard deviation and percentiles of replicates. Those that failed are NaN; see `failed_replicates`."""
    good = usable_draws(draws)
    if good is None:
        return Estimate(value=value, unit=unit)
    low, high = np.quantile(good, [0.025, 0.975])
    return estimate(value, unit, float(good.std(ddof=1)), float(low), float(high))


def usable_draws(draws: Floats) -> Floats | None:
    """The replicates that succeeded, or None if they are too few to stand for all."""
    good = draws[np.abs(draws) < 1e150]  # finite, and with a finite square
    return good if len(good) >= max(2, (1 - MAX_FAILED_SHARE) * len(draws)) else None


def estimate(value: float, unit: str, se: float | None, low: float | None, high: float | None) -> Estimate:
    cv = se / abs(value) if se is not None and abs(value) > 1e-100 else None
    return Estimate(value=value, unit=unit, se=se, cv=cv, low=low, high=high)


def failed_replicates(failed: int, replicates: int, what: str, remedy: str) -> list[Notice]:
    """The warning that goes with any failed replicate of `what`."""
    if not failed:
        return []
    effect = (
        "That is too many for the rest to stand for them, so it has no limits"
        if failed > MAX_FAILED_SHARE * replicates
        else "Its limits come from the rest, and may be too narrow"
    )
    message = f"{failed:,} of {replicates:,} bootstrap replicates gave no {what}. {effect}. {remedy}"
    return [Notice(code="failed_replicates", message=message)]
