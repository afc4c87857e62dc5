"""How near the estimates of many surveys came to the truth, and how often their intervals held it."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import betaincinv

from depm_engine.results import Estimate, Output
from depm_engine.schema import Floats
from depm_engine.stats.intervals import percentile_estimate

_RESAMPLES = 1000


class Performance(Output):
    """Each figure's limits show the error of having simulated only so many surveys."""

    bias: Estimate | None
    """The mean estimate's departure from the true biomass."""
    median_error: Estimate | None
    """The median estimate's. A few very high estimates move the mean and not the median."""
    cv: Estimate | None
    """The estimates' standard deviation over their mean."""
    coverage: Estimate
    """The share of all surveys whose 95% interval held the truth. One with no interval counts as a miss."""
    interval_width: Estimate | None
    """The median width of the intervals, over the true biomass."""
    failed_surveys: int
    """Those that gave no biomass, and are left out of the first three figures."""


def figures(estimates: Sequence[Estimate | None]) -> Floats:
    """Three lines: the values, the lower limits and the upper limits, with NaN for what is unknown."""
    return np.array([(e.value, e.low, e.high) if e else (None,) * 3 for e in estimates], dtype=float).T


def performance(found: Floats, truth: float, rng: np.random.Generator) -> Performance:
    """`found` is as `figures` gives it."""
    value, low, high = found / truth
    known, limited = value[~np.isnan(value)], ~np.isnan(low)
    high = np.nan_to_num(high, nan=np.inf)  # a lower limit alone is an interval that is open above

    def percent(statistic: Callable[[Floats], Floats], sample: Floats) -> Estimate | None:
        if len(sample) < 2:
            return None
        with np.errstate(all="ignore"):
            whole, resampled = statistic(sample[None]).item(), statistic(rng.choice(sample, (_RESAMPLES, len(sample))))
        if not np.isfinite(whole):
            return None
        return percentile_estimate(100 * whole, 100 * resampled, "%").model_copy(update={"cv": None})

    return Performance(
        bias=percent(lambda x: x.mean(axis=1) - 1, known),
        median_error=percent(lambda x: np.median(x, axis=1) - 1, known),
        cv=percent(lambda x: x.std(axis=1, ddof=1) / x.mean(axis=1), known),
        coverage=_share(int(np.sum((low <= 1) & (high >= 1))), len(value)),
        interval_width=percent(lambda x: np.median(x, axis=1), (high - low)[limited]),
        failed_surveys=len(value) - len(known),
    )


def _share(hits: int, trials: int) -> Estimate:
    """With Clopper and Pearson's exact limits."""
    share, misses = hits / trials, trials - hits
    return Estimate(
        value=100 * share,
        unit="%",
        se=100 * np.sqrt(share * (1 - share) / trials),
        low=100 * betaincinv(hits, misses + 1, 0.025) if hits else 0.0,
        high=100 * betaincinv(hits + 1, misses, 0.975) if misses else 100.0,
    )
