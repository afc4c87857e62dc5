"""Step 2: the course of the season, which shows whether the assessed cruise met its peak (the paper's Figure 3)."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.optimize import least_squares

from depm_engine.methods.length_depm.cruises import Cruise
from depm_engine.methods.length_depm.result import SpawningSeason
from depm_engine.methods.length_depm.uncertainty import student_estimate
from depm_engine.results import Notice
from depm_engine.schema import Floats

_NEAR_PEAK = 0.8
_WORST_CONDITION = 1e6


def normal_curve(day: Floats, peak_eggs: float, peak_day: float, sd_days: float) -> Floats:
    return peak_eggs * np.exp(-(((day - peak_day) / sd_days) ** 2) / 2)


def fit_season(cruises: Sequence[Cruise], assessed: Cruise) -> SpawningSeason | None:
    """By least squares. None unless three dates with eggs lie around a peak."""
    if assessed.day is None or any(cruise.day is None for cruise in cruises):
        return None
    day, eggs = np.array([[cruise.day, cruise.totals[0]] for cruise in cruises]).T
    if len(np.unique(day[eggs > 0])) < 3:
        return None
    middle = np.average(day, weights=eggs)
    spread = np.sqrt(np.average((day - middle) ** 2, weights=eggs))
    origin, unit = np.array([0, middle, 0]), np.array([eggs.max(), spread, spread])

    def residuals(scaled: Floats) -> Floats:
        return np.asarray((normal_curve(day, *(origin + unit * scaled)) - eggs) / eggs.max())

    fit = least_squares(residuals, [1.0, 0.0, 1.0], bounds=([0, -np.inf, 1e-3], np.inf), ftol=1e-12, gtol=1e-12)
    values, jacobian = origin + unit * fit.x, np.asarray(fit.jac)
    if not (fit.success and day.min() <= values[1] <= day.max() and np.linalg.cond(jacobian) < _WORST_CONDITION):
        return None
    freedom = len(day) - 3
    errors = unit * np.sqrt(np.diag(np.linalg.inv(jacobian.T @ jacobian)) * 2 * fit.cost / max(freedom, 1))
    return SpawningSeason(
        peak_eggs=student_estimate(values[0], errors[0], freedom, "eggs", least=0),
        peak_day=student_estimate(values[1], errors[1], freedom, "day of year"),
        sd_days=student_estimate(values[2], errors[2], freedom, "days", least=0),
        share_of_peak=float(normal_curve(np.array(assessed.day), 1.0, *values[1:])),
    )


def season_caveats(cruises: Sequence[Cruise], assessed: Cruise, season: SpawningSeason | None) -> Iterator[Notice]:
    if len(cruises) == 1:
        return
    effect = "Away from the peak, part of the stock may not be spawning, and then its numbers come out low."
    if any(cruise.day is None for cruise in cruises):
        message = "No seasonal curve was fitted, because cruises have no dates. Add the table cruises."
        yield Notice(code="no_season", message=message)
    elif season is None:
        message = (
            f"No seasonal curve was fitted: it needs eggs on three dates, and a peak between the first and the last. "
            f"So {assessed.label} may have missed the peak. {effect} Add cruises, or treat the result with care."
        )
        yield Notice(code="no_season", message=message)
    elif season.share_of_peak < _NEAR_PEAK:
        message = (
            f"The seasonal curve peaks on day {season.peak_day.value:.0f}, and stands at {season.share_of_peak:.0%} of "
            f"that during {assessed.label}. {effect} Check that the adults were sampled at the same time."
        )
        yield Notice(code="off_peak", message=message)
