"""Step 3: daily egg production and mortality, from each stage's eggs over its duration against its age."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtr

from depm_engine.eggs.development import DevelopmentModel
from depm_engine.errors import AssessmentFailedError
from depm_engine.given import Given
from depm_engine.methods.length_depm.cruises import Cruise
from depm_engine.methods.length_depm.result import MortalityDiagnostics
from depm_engine.methods.length_depm.temperature import Temperature
from depm_engine.methods.length_depm.uncertainty import widening
from depm_engine.schema import Floats
from depm_engine.stats.decay import DecayCurve
from depm_engine.stats.intervals import Z95
from depm_engine.stats.likelihood import LEAST_SQUARES
from depm_engine.stats.resampling import Draws
from depm_engine.stats.series import lognormal_errors


def fit_curves(rate: Floats, age: Floats, z: Floats | None) -> tuple[Floats, Floats]:
    """Production and z for each line of rates and ages, by least squares; NaN where the fit fails."""
    lines, stages = rate.shape
    unit = rate.max(axis=1, keepdims=True)
    scaled = np.divide(rate, unit, out=np.zeros_like(rate), where=unit > 0)
    # Each line is a sampling unit, and its replicate draws that unit alone.
    line = np.repeat(np.arange(lines), stages)
    curve = DecayCurve(LEAST_SQUARES, scaled.ravel(), age.ravel(), unit=line, z=None if z is None else z[0])
    fits = curve.refit(np.eye(lines), z)
    return np.exp(fits.level[:, 0]) * unit[:, 0], fits.z


@dataclass(frozen=True)
class Production:
    cruise: Cruise
    model: DevelopmentModel
    temperature: Temperature | None
    given_z: Given | None
    shared_cv: float | None
    """The error that all stages share, beside what the stations or the scatter show."""

    def days(self, deviations: Floats) -> tuple[Floats, Floats]:
        """Each stage's middle and duration, a line for each deviation of the temperature."""
        ages = self.model.ages(self.temperature.at(deviations) if self.temperature else np.zeros(len(deviations)))
        return ages.midpoint_h[:, self.cruise.stages - 1] / 24, ages.duration_h[:, self.cruise.stages - 1] / 24

    @cached_property
    def points(self) -> tuple[Floats, Floats, Floats]:
        """Age, duration and eggs a day, by stage."""
        age, duration = self.days(np.zeros(1))
        return age[0], duration[0], self.cruise.totals / duration[0]

    @cached_property
    def fit(self) -> tuple[float, float]:
        """Eggs spawned a day, and z."""
        if not self.cruise.totals.any():
            message = f"No egg of the stages in use was found on {self.cruise.label}, so there is no production to fit."
            raise AssessmentFailedError("no_eggs", f"{message} Check the counts, or assess another cruise.")
        z = np.array([self.given_z.mean]) if self.given_z else None
        (eggs,), (z_found,) = self._fit(self.cruise.totals, np.zeros(1), z)
        if not np.isfinite(eggs):
            remedy = "Check given.z, which is per day" if self.given_z else "Give z in given.z, or leave out a stage"
            message = f"No decay curve fits the stages of {self.cruise.label}, as when one has nearly all the eggs."
            raise AssessmentFailedError("mortality_not_fitted", f"{message} {remedy}.")
        return float(eggs), float(z_found)

    def curve(self, age: Floats) -> Floats:
        eggs, z = self.fit
        return eggs * np.exp(-z * age)

    def extremes(self, with_z: bool) -> tuple[float, float]:
        """The least and the greatest production at the temperature's limits, and if asked, at those of a given z."""
        deviations, z = np.array([-Z95, 0, Z95]), None
        if self.given_z:
            stated = self.given_z.estimate("")
            values = [each for each in (stated.value, stated.low, stated.high) if each is not None][
                : 3 if with_z else 1
            ]
            deviations, z = np.tile(deviations, len(values)), np.repeat(values, 3)
        eggs = np.append(self._fit(self.cruise.totals, deviations, z)[0], self.fit[0])
        if not np.isfinite(eggs).all():
            message = "No decay curve fits the stages at a limit of the temperature or of z. Check those limits."
            raise AssessmentFailedError("mortality_not_fitted", message)
        return float(eggs.min()), float(eggs.max())

    def diagnostics(self) -> MortalityDiagnostics:
        (age, _, rate), (eggs, z) = self.points, self.fit
        shape = np.exp(-z * age)
        gradient = np.column_stack([shape, -age * shape][: 1 if self.given_z else 2])
        freedom = len(age) - gradient.shape[1]
        errors: list[float | None] = [None, None]
        if freedom:
            variance = np.sum((rate / eggs - shape) ** 2) / freedom
            found = np.sqrt(variance * np.square(np.linalg.pinv(gradient)).sum(axis=1))
            errors = [found[0] * eggs, None if self.given_z else found[1]]
        p = [2 * stdtr(freedom, -abs(value) / se) if se else None for value, se in zip(self.fit, errors, strict=True)]
        return MortalityDiagnostics(
            degrees_of_freedom=freedom, production_se=errors[0], production_p_value=p[0], z_se=errors[1], z_p_value=p[1]
        )

    @cached_property
    def scatter(self) -> float | None:
        """The error in ln of each given total, from their scatter about a decay curve; None if they leave none."""
        age, _, rate = self.points
        age, logs = age[rate > 0], np.log(rate[rate > 0])
        freedom = len(age) - (1 if self.given_z else 2)
        if freedom < 1:
            return None
        z = self.given_z.mean if self.given_z else -np.polyfit(age, logs, 1)[0]
        return float(np.sqrt(np.var(logs + z * age) * len(age) / freedom)) * widening(freedom)

    @cached_property
    def _errors(self) -> Floats:
        """Independent sources of error in ln of each stage's total, a line for each: the stations, or the stages."""
        if self.cruise.map is None:
            return np.eye(len(self.cruise.totals)) * (self.scatter or 0)
        errors = self.cruise.map.local_errors
        variances = np.square(np.einsum("sk,k->s", errors, self.cruise.totals / self.cruise.totals.sum()))
        # Satterthwaite's degrees of freedom, which are few when a few stations hold the variance.
        freedom = 3 * variances.sum() ** 2 / np.sum(variances**2) if variances.max() > 1e-30 else np.inf
        return errors * widening(freedom)

    def draw(self, rng: np.random.Generator, size: int) -> Draws:
        """A wild bootstrap: each station's errors take one random multiplier, which keeps the stages in step."""
        multipliers = rng.standard_normal((size, len(self._errors)))
        totals = self.cruise.totals * np.exp(np.einsum("rs,sk->rk", multipliers, self._errors))
        totals = totals * lognormal_errors(rng, size, np.array([self.shared_cv or 0.0]))
        given = self.given_z.draw(rng, size) if self.given_z else None
        eggs, z = self._fit(totals, rng.standard_normal(size), given)
        return {"stages": totals, "total_egg_production": eggs, "z": z}

    def _fit(self, totals: Floats, deviations: Floats, z: Floats | None) -> tuple[Floats, Floats]:
        age, duration = self.days(deviations)
        with np.errstate(all="ignore"):  # a fit that fails is not finite, and every caller looks for that
            return fit_curves(totals / duration, age, z)
