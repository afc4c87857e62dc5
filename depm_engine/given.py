"""A parameter that the user supplies in place of our estimate of it."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from depm_engine.errors import InvalidInputError
from depm_engine.results import Estimate
from depm_engine.schema import Floats, Name, NonNegative, Options, Year
from depm_engine.stats.intervals import Z95, normal_estimate

Scale = Literal["positive", "share", "any"]
BOUNDS: dict[Scale, tuple[float, float]] = {"positive": (0, np.inf), "share": (0, 1), "any": (-np.inf, np.inf)}


class VersionReference(Options):
    """A stored version of an assessment."""

    stock: Name
    year: Year
    name: Name = "base"
    version: Annotated[int, Field(ge=1, le=2**31 - 1)] | Literal["latest", "approved"] = "latest"
    """Pinned to a number on submission."""


class Given(Options):
    """A value, with at most one of `se`, `cv`, or `low` and `high`. With none of them it is taken as exact."""

    value: NonNegative | None = None
    se: NonNegative | None = None
    cv: Annotated[float, Field(ge=0, le=10)] | None = None
    low: float | None = None
    """With `high`, the 95% limits: the standard error is their width over 3.92."""
    high: float | None = None
    from_version: VersionReference | None = None
    """Take the figure of the same name from a stored version. The service fills in `value` and `se`."""

    @model_validator(mode="after")
    def _one_kind_of_error(self) -> Self:
        if (self.low is None) != (self.high is None):
            raise ValueError("give both low and high, or neither")
        if sum(error is not None for error in (self.se, self.cv, self.low)) > 1:
            raise ValueError("give only one of se, cv, or low and high")
        if self.value is None:
            if self.from_version is None:
                raise ValueError("give a value, or from_version")
        elif self.low is not None and self.high is not None and not self.low <= self.value <= self.high:
            raise ValueError(f"the value {self.value:g} must lie between low and high; check all three")
        return self

    @property
    def mean(self) -> float:
        if self.value is None:
            raise InvalidInputError.at(
                "/options", "from_version needs the service's stored versions; use `depm submit`, or give the value"
            )
        return self.value

    @property
    def error(self) -> float | None:
        """The standard error, however it was stated."""
        if self.low is not None and self.high is not None:
            return (self.high - self.low) / (2 * Z95)
        return self.se if self.cv is None else self.cv * self.mean

    def estimate(self, unit: str, scale: Scale = "positive") -> Estimate:
        """The value as it is reported, with the user's own limits if there are any."""
        estimate = normal_estimate(self.mean, self.error, unit, BOUNDS[scale])
        return estimate if self.low is None else estimate.model_copy(update={"low": self.low, "high": self.high})

    def draw(self, rng: np.random.Generator, size: int, scale: Scale = "positive") -> Floats:
        """Draws with this mean and standard error: log-normal if positive, beta for a share, else normal."""
        mean, error = self.mean, self.error
        if not error:
            return np.full(size, mean)
        if scale == "any":
            return rng.normal(mean, error, size)
        if scale == "share":
            concentration = mean * (1 - mean) / error**2 - 1
            return rng.beta(mean * concentration, (1 - mean) * concentration, size)
        variance = np.log1p((error / mean) ** 2)
        return rng.lognormal(np.log(mean) - variance / 2, np.sqrt(variance), size)


def _positive(given: Given) -> Given:
    if given.value is not None and given.value < 1e-12:
        raise ValueError("the value must be positive")
    if given.low is not None and given.low < 0:
        raise ValueError("low cannot be negative; correct it, or give se in place of the limits")
    return given


def _share(given: Given) -> Given:
    if given.value is not None:
        if given.value > 1:
            raise ValueError(f"{given.value:g} is not a share between 0 and 1; divide a percentage by 100")
        if given.high is not None and given.high > 1:
            raise ValueError("high cannot be above 1 for a share; correct it, or give se in place of the limits")
        if given.error and given.error**2 >= given.value * (1 - given.value):
            raise ValueError(f"no share of {given.value:g} can have a standard error of {given.error:g}; check it")
    return given


GivenPositive = Annotated[Given, AfterValidator(_positive)]
GivenShare = Annotated[GivenPositive, AfterValidator(_share)]
