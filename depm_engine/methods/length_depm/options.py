"""The options of `length_depm`."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from depm_engine.eggs.development import Celsius, Development
from depm_engine.eggs.mapping import MappingOptions
from depm_engine.eggs.survey import MissingCounts
from depm_engine.given import Given, GivenShare
from depm_engine.schema import Options, Share, Year
from depm_engine.stats.resampling import BootstrapOptions
from depm_engine.tables.stations import MAX_STAGE


def _rising(limits: list[float]) -> list[float]:
    if limits[0] > limits[1]:
        raise ValueError("put the lower limit first")
    return limits


Salinity = Annotated[float, Field(ge=0, le=70)]
Coefficient = Annotated[float, Field(ge=-1e12, le=1e12)]
CoefficientError = Annotated[float, Field(ge=0, le=1e12)]
_PAIR = Field(min_length=2, max_length=2)


class FecundityAtLength(Options):
    """Batch fecundity = intercept + slope × length in cm, and not below zero. With no error it is taken as exact."""

    intercept: Coefficient
    slope: Coefficient
    intercept_se: CoefficientError | None = None
    slope_se: CoefficientError | None = None
    correlation: Annotated[float, Field(ge=-1, le=1)] | None = None
    """Between the two coefficients. For least squares it is −mean length × slope_se / intercept_se."""
    cv: Annotated[float, Field(ge=0, le=0.3)] | None = None
    """In place of the three above: the coefficient of variation of the line's height."""

    @model_validator(mode="after")
    def _errors_are_whole(self) -> Self:
        stated = sum(each is not None for each in (self.intercept_se, self.slope_se, self.correlation))
        if stated and self.cv is not None:
            raise ValueError("give either cv, or intercept_se, slope_se and correlation")
        if stated in (1, 2):
            raise ValueError(
                "give all of intercept_se, slope_se and correlation, since the two errors nearly cancel; the "
                "correlation is −mean length × slope_se / intercept_se. Or give cv in their place"
            )
        return self


class LengthDepmGiven(Options):
    """Parameters to take in place of our estimates."""

    z: Given | None = None
    """Egg mortality, per day."""
    spawning_fraction: GivenShare | None = None
    """One value for every length class."""

    @model_validator(mode="after")
    def _z_is_possible(self) -> Self:
        if self.z and self.z.value is not None and (self.z.value > 10 or (self.z.error or 0) > 10 * self.z.value):
            raise ValueError("z must be at most 10 a day, with a standard error of at most ten times its value")
        return self


class LengthDepmOptions(Options):
    development: Development
    stages: Annotated[list[Annotated[int, Field(ge=1, le=MAX_STAGE)]], Field(min_length=1, max_length=99)] | None = None
    """The egg stages to use. By default, all that were recorded."""
    missing_counts: MissingCounts = None
    """What a blank count, or a stage with no row, means in `stations`."""
    mapping: MappingOptions = MappingOptions()
    cruise: Annotated[str, Field(min_length=1, max_length=200)] | None = None
    """The cruise to assess. By default, the one with most eggs of the youngest stage."""
    temperature_c: Celsius | None = None
    """The temperature that the eggs developed in. By default it comes from `ctd`, or else from `stations`."""
    temperature_limits_c: Annotated[list[Celsius], _PAIR, AfterValidator(_rising)] | None = None
    """The 95% limits of a given temperature."""
    salinity_layer_psu: Annotated[list[Salinity], _PAIR, AfterValidator(_rising)] = Field(default=[8.0, 12.0])
    """The least and the greatest salinity of the water in which the eggs float."""
    class_width_cm: Annotated[float, Field(ge=0.1, le=100)] = 1.0
    """For classes built from `adults`. They start at multiples of this, and stand at their middles."""
    spawning_fraction: Literal["by_class", "mean"] = "by_class"
    """Each class's own, or their mean over mature females. `given.spawning_fraction` overrides both."""
    fecundity: FecundityAtLength | None = None
    """By default the line is fitted to `adults`."""
    given: LengthDepmGiven = LengthDepmGiven()
    abundance_cv: Annotated[float, Field(ge=0, le=3)] | None = None
    """An error that the totals of all stages share, and so that their scatter about the curve cannot show."""
    mapping_allowance: Share = 0.3
    """The share by which mapping may underestimate the eggs. It raises the top of the envelope."""
    year: Year | None = None
    """This survey's year in `comparison` and `other_years`. Not needed if they hold just one year."""
    bootstrap: BootstrapOptions = BootstrapOptions()

    @model_validator(mode="after")
    def _limits_hold_the_temperature(self) -> Self:
        limits = self.temperature_limits_c
        if limits and (self.temperature_c is None or not limits[0] <= self.temperature_c <= limits[1]):
            raise ValueError("temperature_limits_c needs a temperature_c that lies between them")
        return self
