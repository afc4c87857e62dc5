"""Least squares of logs, with AIC and profile-likelihood limits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq, least_squares
from scipy.special import chdtri

from depm_engine.methods.area_biomass.forms import Form
from depm_engine.methods.area_biomass.relation import Relation
from depm_engine.results import Estimate
from depm_engine.schema import Floats
from depm_engine.stats.intervals import estimate

EXACT_SD = 1e-7
"""Less scatter than this is rounding. It is raised to this, which keeps AIC finite."""
_MAX_LOG = 300
_MAX_SENSITIVITY = 1e5
"""If a parameter can move this far, in its own scale, for a unit change in the residuals, the data do not set it."""


@dataclass(frozen=True)
class _Problem:
    """The parameters are worked as θ: logs of the positive ones, and multiples of a first guess for the others."""

    form: Form
    biomass: Floats
    area: Floats
    guess: Floats

    def natural(self, theta: Floats) -> Floats:
        return self.guess * np.where(self.form.POSITIVE, np.exp(np.clip(theta, -_MAX_LOG, _MAX_LOG)), 1 + theta)

    def residuals(self, theta: Floats) -> Floats:
        return np.clip(np.log(self.area) - self.form.log_area(self.natural(theta), self.biomass), -1e30, 1e30)

    def gradient(self, theta: Floats, biomass: Floats) -> Floats:
        """Of ln area, at each biomass, by θ."""
        steps = 1e-6 * np.eye(len(theta))
        up, down = ([self.form.log_area(self.natural(theta + s), biomass) for s in side] for side in (steps, -steps))
        return np.asarray(np.subtract(up, down).T / 2e-6)

    def solve(self, start: Floats, fixed: int | None = None) -> tuple[Floats, float, bool]:
        """The best θ with one of them perhaps held, its sum of squares, and whether the search ended by itself."""
        free, theta, ended = np.arange(len(start)) != fixed, start.copy(), True

        def residuals(values: Floats) -> Floats:
            theta[free] = values
            return self.residuals(theta)

        if free.any():
            # A profile needs only the least sum of squares, which settles long before the parameters do.
            tolerance = 1e-14 if fixed is None else 1e-9
            found = least_squares(residuals, start[free], "3-point", ftol=tolerance, xtol=1e-14, gtol=1e-14)
            theta[free], ended = found.x, found.success
        return theta, float(np.sum(self.residuals(theta) ** 2)), ended


@dataclass(frozen=True)
class Fit:
    problem: _Problem
    theta: Floats
    sum_of_squares: float

    @property
    def years(self) -> int:
        return len(self.problem.area)

    @property
    def aic(self) -> float:
        """The variance counts as a parameter, as in R."""
        return float(self.years * (np.log(2 * np.pi * self.sum_of_squares / self.years) + 1) + 2 * len(self.theta) + 2)

    @property
    def r_squared(self) -> float:
        return float(1 - self.sum_of_squares / (self.years * np.log(self.problem.area).var()))

    @property
    def residual_sd(self) -> float:
        return float(np.sqrt(self.sum_of_squares / (self.years - len(self.theta))))

    @cached_property
    def relation(self) -> Relation:
        problem = self.problem
        return Relation(
            problem.form,
            problem.natural(self.theta),
            self.residual_sd,
            self.years - len(self.theta),
            lambda biomass: np.sum((problem.gradient(self.theta, biomass) @ self.sensitivity) ** 2, axis=1),
            (float(problem.area.min()), float(problem.area.max())),
        )

    @cached_property
    def sensitivity(self) -> Floats:
        """Times its transpose and the residual variance, this is θ's covariance."""
        _, sizes, axes = np.linalg.svd(self.problem.gradient(self.theta, self.problem.biomass), full_matrices=False)
        return np.asarray(axes.T / sizes)

    @np.errstate(all="ignore")
    def parameters(self) -> list[Estimate]:
        form, u = self.problem.form, self.relation.u
        errors = self.residual_sd * np.linalg.norm(self.sensitivity, axis=1)
        natural_errors = errors * np.where(form.POSITIVE, u, self.problem.guess)
        return [
            estimate(u[i], unit, natural_errors[i], self._limit(i, -errors[i]), self._limit(i, errors[i]))
            for i, unit in enumerate(form.UNITS)
        ]

    def _limit(self, index: int, step: float) -> float | None:
        """Where twice the fall in the profile log likelihood, n·ln(SS / least SS), reaches χ²(0.95, 1)."""
        most = self.sum_of_squares * np.exp(chdtri(1, 0.05) / self.years)
        inside, step = self.theta, float(np.clip(step, -1, 1))

        def profile(value: float) -> tuple[Floats, float, bool]:
            return self.problem.solve(np.where(np.arange(len(inside)) == index, value, inside), index)

        for _ in range(24):
            trial, sum_of_squares, _ended = profile(inside[index] + step)
            if self.problem.form.POSITIVE[index] and abs(trial[index]) > _MAX_LOG:
                break
            if sum_of_squares > most:
                trial[index] = brentq(lambda value: profile(value)[1] - most, inside[index], trial[index])
                return float(self.problem.natural(trial)[index])
            inside, step = trial, 1.5 * step
        return 0.0 if step < 0 and self.problem.form.POSITIVE[index] else None


@np.errstate(all="ignore")
def fit(form: Form, biomass: Floats, area: Floats) -> Fit | None:
    """The best fit from several starts, or None if it has not converged on finite parameters."""
    problems = [_Problem(form, biomass, area, np.array(guess)) for guess in form.starts(biomass, area)]
    solutions = [(problem, *problem.solve(np.zeros(len(problem.guess)))) for problem in problems]
    problem, theta, sum_of_squares, ended = min(solutions, key=lambda solution: solution[2])
    found = Fit(problem, theta, max(sum_of_squares, len(area) * EXACT_SD**2))
    if not ended or not np.isfinite(problem.gradient(theta, biomass)).all():
        return None
    next_step = found.sensitivity @ found.sensitivity.T @ problem.gradient(theta, biomass).T @ problem.residuals(theta)
    return found if abs(found.sensitivity).max() < _MAX_SENSITIVITY and abs(next_step).max() < 1e-3 else None
