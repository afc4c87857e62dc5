"""Regressions on one variable: fitted by statsmodels, and refitted under resampling weights by a kernel."""

import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np

from depm_engine.schema import Bools, Floats, Ints
from depm_engine.stats.compiled import kernel, subroutine

Form = Literal["linear", "gamma", "power"]
"""Least squares; a gamma GLM with the identity link; a gamma GLM with the log link, on the log of x."""

_LINEAR, _GAMMA, _POWER = range(3)
_CODES: dict[Form, int] = {"linear": _LINEAR, "gamma": _GAMMA, "power": _POWER}


@dataclass(frozen=True)
class Line:
    """y = intercept + slope·x, or for the power form, ln y = intercept + slope·ln x."""

    form: Form
    x: Floats
    y: Floats
    coefficients: Floats
    covariance: Floats

    def predict(self, x: Floats) -> Floats:
        intercept, slope = self.coefficients
        return np.asarray(np.exp(intercept + slope * np.log(x)) if self.form == "power" else intercept + slope * x)

    @property
    def r_squared(self) -> float | None:
        total = np.sum((self.y - self.y.mean()) ** 2)
        return float(1 - np.sum((self.y - self.predict(self.x)) ** 2) / total) if total else None

    def refit(self, unit: Ints, counts: Floats) -> Floats:
        """The two coefficients in each replicate, given each point's sampling unit; NaN where the fit fails."""
        if len(unit) != len(self.x) or unit.max() >= counts.shape[1]:  # the kernel does not check its indices
            raise ValueError(f"counts of shape {counts.shape} do not cover the sampling unit of every point")
        x = np.log(self.x) if self.form == "power" else self.x
        return _refit(_CODES[self.form], x, self.y, unit, counts, self.coefficients)

    def totals(self, coefficients: Floats, x: Floats, shift: Floats, follows: Bools, unit: Ints, units: int) -> Floats:
        """In each replicate, each unit's total of `shift` plus (where `follows`) the prediction."""
        x = np.log(x) if self.form == "power" else x
        return _totals(_CODES[self.form], coefficients, x, shift, follows, unit, units)


def fit_line(form: Form, x: Floats, y: Floats) -> Line | None:
    """None if the points do not determine a line with some error left over, or the fit does not converge."""
    # Imported here: statsmodels takes a second to load, and most commands fit no regression.
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM
    from statsmodels.regression.linear_model import OLS

    if len(x) < 3 or np.ptp(x) == 0 or (form != "linear" and y.min() <= 0):
        return None
    design = np.column_stack([np.ones(len(x)), np.log(x) if form == "power" else x])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the identity link's domain; the outcome is checked below
        if form == "linear":
            fit = OLS(y, design).fit()
        else:
            link = families.links.Log() if form == "power" else families.links.Identity()
            start = [np.log(y.mean()) if form == "power" else y.mean(), 0.0]
            try:
                fit = GLM(y, design, family=families.Gamma(link)).fit(start_params=start, tol=1e-12, maxiter=200)
            except ValueError:
                return None
            if not fit.converged or fit.fittedvalues.min() <= 0:
                return None
        return Line(form, x, y, np.asarray(fit.params), np.asarray(fit.cov_params()))


@subroutine
def _scoring_step(form: int, x: Floats, y: Floats, weight: Floats, a: float, b: float) -> tuple[float, float, float]:
    """Fisher scoring: the change in each coefficient, and its size relative to the fitted values."""
    total = sum_x = sum_xx = sum_r = sum_xr = sum_fitted = 0.0
    for i in range(len(x)):
        if weight[i] > 0:
            eta = a + b * x[i]
            if form == _GAMMA and eta <= 0:
                return np.nan, np.nan, np.nan
            w = weight[i] / eta**2 if form == _GAMMA else weight[i]
            residual = y[i] * np.exp(-eta) - 1 if form == _POWER else y[i] - eta
            total, sum_x, sum_xx = total + w, sum_x + w * x[i], sum_xx + w * x[i] ** 2
            sum_r, sum_xr, sum_fitted = sum_r + w * residual, sum_xr + w * x[i] * residual, sum_fitted + w * eta**2
    spread = total * sum_xx - sum_x**2
    if not spread > 1e-12 * total * sum_xx:
        return np.nan, np.nan, np.nan
    by_b = (total * sum_xr - sum_x * sum_r) / spread
    by_a = (sum_r - by_b * sum_x) / total
    return by_a, by_b, np.sqrt(abs(by_a * sum_r + by_b * sum_xr) / (total if form == _POWER else sum_fitted))


@kernel
def _refit(form: int, x: Floats, y: Floats, unit: Ints, counts: Floats, start: Floats) -> Floats:
    found, weight = np.full((len(counts), 2), np.nan), np.empty(len(x))
    for replicate in range(len(counts)):
        for i in range(len(x)):
            weight[i] = counts[replicate, unit[i]]
        a, b, by_a, by_b = start[0], start[1], 0.0, 0.0
        for iteration in range(500):
            next_a, next_b, size = _scoring_step(form, x, y, weight, a, b)
            if np.isnan(size):
                if iteration == 0:
                    break
                by_a, by_b = by_a / 2, by_b / 2  # the last step made a mean negative: take half of it back
                a, b = a - by_a, b - by_b
                continue
            by_a, by_b = next_a, next_b
            a, b = a + by_a, b + by_b
            if form == _LINEAR or size < 1e-11:
                found[replicate, 0], found[replicate, 1] = a, b
                break
    return found


@kernel
def _totals(form: int, lines: Floats, x: Floats, shift: Floats, follows: Bools, unit: Ints, units: int) -> Floats:
    # Replicates run along the inner loop, where they are independent and so can share vector instructions.
    a, b = lines[:, 0].copy(), lines[:, 1].copy()
    totals = np.zeros((units, len(lines)))
    for i in range(len(x)):
        total, at, by = totals[unit[i]], x[i], shift[i]
        if not follows[i]:
            total += by
        elif form == _POWER:
            for replicate in range(len(a)):
                total[replicate] += np.exp(a[replicate] + b[replicate] * at) + by
        else:
            for replicate in range(len(a)):
                total[replicate] += a[replicate] + b[replicate] * at + by
    return totals.T
