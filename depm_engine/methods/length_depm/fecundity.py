"""Step 4: batch fecundity as a straight line in length, given or fitted (the paper's Table 2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from depm_engine.errors import InvalidInputError, refuse
from depm_engine.methods.length_depm.fish import MAX_HAULS
from depm_engine.methods.length_depm.options import FecundityAtLength
from depm_engine.methods.length_depm.result import FecundityDiagnostics
from depm_engine.methods.length_depm.uncertainty import jackknife, widening
from depm_engine.results import Notice
from depm_engine.schema import Floats
from depm_engine.stats.intervals import Z95, normal_estimate
from depm_engine.stats.regression import Line, fit_line
from depm_engine.stats.resampling import number
from depm_engine.tables.adults import Fish
from depm_engine.tables.table import Table

_MIN_HAULS = 4
"""With fewer, the fish is the sampling unit."""


@dataclass(frozen=True)
class Fecundity:
    coefficients: Floats
    covariance: Floats
    """Such that ±1.96 standard errors gives the 95% limits."""
    line: Line | None = None
    warnings: Sequence[Notice] = ()

    def at(self, length_cm: Floats, deviations: float = 0.0) -> Floats:
        """Eggs in a batch, so many standard errors from the line."""
        design = _design(length_cm)
        error = np.sqrt(np.maximum(np.einsum("ic,ij,jc->c", design, self.covariance, design), 0))
        return np.asarray(np.maximum(self.coefficients @ design + deviations * error, 0))

    def limits(self, length_cm: Floats) -> tuple[Floats, Floats]:
        return self.at(length_cm, -Z95), self.at(length_cm, Z95)

    def draw(self, rng: np.random.Generator, size: int, length_cm: Floats) -> Floats:
        lines = rng.multivariate_normal(self.coefficients, self.covariance, size, check_valid="ignore")
        return np.asarray(np.maximum(lines[:, :1] + lines[:, 1:] * length_cm, 0))

    def diagnostics(self) -> FecundityDiagnostics:
        intercept, slope = (
            normal_estimate(value, np.sqrt(variance) or None, unit, (-np.inf, np.inf))
            for value, variance, unit in zip(
                self.coefficients, np.diag(self.covariance), ("eggs", "eggs/cm"), strict=True
            )
        )
        females, r_squared = (len(self.line.x), self.line.r_squared) if self.line else (None, None)
        return FecundityDiagnostics(intercept=intercept, slope=slope, females=females, r_squared=r_squared)


def _design(length_cm: Floats) -> Floats:
    return np.array([np.ones(len(length_cm)), length_cm])


def find_fecundity(given: FecundityAtLength | None, adults: Table[Fish] | None) -> Fecundity:
    if given:
        coefficients = np.array([given.intercept, given.slope])
        if given.cv is not None:
            return Fecundity(coefficients, np.outer(coefficients, coefficients) * given.cv**2)
        errors, correlation = np.array([given.intercept_se or 0, given.slope_se or 0]), given.correlation or 0
        return Fecundity(coefficients, np.outer(errors, errors) * np.array([[1, correlation], [correlation, 1]]))
    if adults is None:
        detail = "give the intercept and slope of batch fecundity on length, or add measured females as adults"
        raise InvalidInputError.at("/options/fecundity", detail)
    return _fit(adults)


def _fit(adults: Table[Fish]) -> Fecundity:
    females = adults.select(i for i, row in enumerate(adults) if row.sex != "M" and row.length_cm and row.batch)
    line = fit_line("linear", females.floats("length_cm"), np.array([row.batch for row in females], dtype=float))
    if line is None:
        detail = (
            f"{len(females)} females have both a length and a batch fecundity, and a line needs three that differ in "
            "length; add more, or give the option fecundity"
        )
        raise InvalidInputError([adults.fault(None, "batch_fecundity", detail)])
    haul = number(row.haul for row in females)
    hauls = int(haul.max()) + 1
    if hauls > MAX_HAULS:
        refuse([adults.fault(None, "haul", f"there are {hauls:,} hauls, and the limit is {MAX_HAULS:,}; check them")])
    if hauls >= _MIN_HAULS and np.isfinite(covariance := jackknife(line.refit(haul, 1 - np.eye(hauls)))).all():
        return Fecundity(line.coefficients, covariance * widening(hauls - 1) ** 2, line)
    message = (
        f"The females measured for fecundity come from too few hauls ({hauls}) to show how hauls differ, so each fish "
        "counts as independent, and the limits may be too narrow. Measure females from more hauls."
    )
    covariance = line.covariance * widening(len(females) - 2) ** 2
    return Fecundity(line.coefficients, covariance, line, [Notice(code="few_fecundity_hauls", message=message)])
