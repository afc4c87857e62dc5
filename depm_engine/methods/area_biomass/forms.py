"""Zenitani and Yamada's relationships I to V, of area A (km²) on biomass B (t)."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from depm_engine.schema import Floats

FormName = Literal["proportional", "linear", "power", "exponential", "saturating"]


class Form(ABC):
    EQUATION: ClassVar[str]
    UNITS: ClassVar[tuple[str, ...]]
    """Of u1 and, if there is one, u2."""
    POSITIVE: ClassVar[tuple[bool, ...]]

    @abstractmethod
    def log_area(self, u: Floats, biomass: Floats) -> Floats: ...

    @abstractmethod
    def invert(self, u: Floats, area: float) -> float:
        """The biomass at which the curve has this area. Where there is none, it is not a positive number."""

    @abstractmethod
    def starts(self, biomass: Floats, area: Floats) -> list[list[float]]:
        """First guesses at the parameters, with none of them zero."""

    def rises(self, u: Floats) -> bool:
        return bool(np.diff(self.log_area(u, np.array([1.0, 1e12])))[0] > 1e-6)


class Proportional(Form):
    EQUATION, UNITS, POSITIVE = "A = u1·B", ("km²/t",), (True,)

    def log_area(self, u: Floats, biomass: Floats) -> Floats:
        return np.asarray(np.log(u[0] * biomass))

    def invert(self, u: Floats, area: float) -> float:
        return float(area / u[0])

    def starts(self, biomass: Floats, area: Floats) -> list[list[float]]:
        return [[area.mean() / biomass.mean()]]


class Linear(Form):
    EQUATION, UNITS, POSITIVE = "A = u1·B + u2", ("km²/t", "km²"), (False, False)

    def log_area(self, u: Floats, biomass: Floats) -> Floats:
        # Below a tiny area the logarithm runs on as a straight line, which leads a fit back to positive areas.
        area, tiny = u[0] * biomass + u[1], 1e-9
        return np.asarray(np.log(np.maximum(area, tiny)) + np.minimum(area - tiny, 0) / tiny)

    def invert(self, u: Floats, area: float) -> float:
        return float((area - u[1]) / u[0])

    def starts(self, biomass: Floats, area: Floats) -> list[list[float]]:
        slope, level = np.median(area / biomass), np.median(area)
        return [[share * slope, (1 - share) * level] for share in (0.5, 0.05, 0.95)]


class Power(Form):
    EQUATION, UNITS, POSITIVE = "A = u1·B^u2", ("km² at 1 t", ""), (True, False)

    def log_area(self, u: Floats, biomass: Floats) -> Floats:
        return np.asarray(np.log(u[0]) + u[1] * np.log(biomass))

    def invert(self, u: Floats, area: float) -> float:
        return float((area / u[0]) ** (1 / u[1]))

    def starts(self, biomass: Floats, area: Floats) -> list[list[float]]:
        return [[area.mean() / np.sqrt(biomass.mean()), 0.5]]


class Exponential(Form):
    EQUATION, UNITS, POSITIVE = "A = u1·exp(u2·B)", ("km²", "/t"), (True, False)

    def log_area(self, u: Floats, biomass: Floats) -> Floats:
        return np.asarray(np.log(u[0]) + u[1] * biomass)

    def invert(self, u: Floats, area: float) -> float:
        return float(np.log(area / u[0]) / u[1])

    def starts(self, biomass: Floats, area: Floats) -> list[list[float]]:
        return [[area.mean(), 1 / biomass.max()]]


@dataclass(frozen=True)
class Saturating(Form):
    """The share of stations with eggs, if counts are negative binomial with size u1 and mean u2·B."""

    EQUATION, UNITS, POSITIVE = "A = As·[1 − (u1 / (u1 + u2·B))^u1]", ("", "/t"), (True, True)
    survey_area_km2: float

    def log_area(self, u: Floats, biomass: Floats) -> Floats:
        return np.asarray(np.log(-self.survey_area_km2 * np.expm1(-u[0] * np.log1p(u[1] * biomass / u[0]))))

    def invert(self, u: Floats, area: float) -> float:
        return float(u[0] / u[1] * np.expm1(-np.log1p(-area / self.survey_area_km2) / u[0]))

    def starts(self, biomass: Floats, area: Floats) -> list[list[float]]:
        middle = min(float(np.median(area)), 0.9 * self.survey_area_km2)
        return [[size, self.invert(np.array([size, np.median(biomass)]), middle)] for size in (0.03, 0.3, 3)]


def make_form(name: FormName, survey_area_km2: float | None = None) -> Form:
    if name == "saturating":
        assert survey_area_km2 is not None
        return Saturating(survey_area_km2)
    return {"proportional": Proportional(), "linear": Linear(), "power": Power(), "exponential": Exponential()}[name]
