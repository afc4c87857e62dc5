"""How adult parameters are estimated from individual fish."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from depm_engine.schema import NonNegative, Options, Positive
from depm_engine.stats.regression import Form


class WeightClasses(Options):
    """Classes of total weight, each standing at its midpoint. Give one of the two keys."""

    width_g: Annotated[Positive, Field(ge=0.1)] | None = None
    """Classes of this width, from 0."""
    edges_g: Annotated[list[NonNegative], Field(min_length=2, max_length=1000)] | None = None
    """Each class runs from one edge up to, but not including, the next."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.width_g is None) == (self.edges_g is None):
            raise ValueError("give one of width_g and edges_g")
        if any(low >= high for low, high in pairwise(self.edges_g or ())):
            raise ValueError("edges_g must rise; list them from light to heavy")
        return self


class AdultOptions(Options):
    spawning_days: list[Annotated[int, Field(ge=0, le=30)]] = Field(default=[0, 1, 2], min_length=1, max_length=31)
    """The days of follicles whose shares are averaged. Day 0 includes hydrated females."""
    fecundity_model: Form = "linear"
    """Least squares; a gamma GLM with the identity link; or a power of weight, by a gamma GLM with the log link."""
    fecundity: Literal["predicted", "measured_or_drawn"] = "predicted"
    """Each female's fecundity: the line's prediction; or her own where measured, and else a draw about the line."""
    min_weight_g: NonNegative = 0.0
    """Lighter females are left out of mean weight and fecundity."""
    correct_hydrated_weight: bool = False
    """Replace a hydrated female's weight by what other females of her gonad-free weight weigh."""
    weight_classes: WeightClasses | None = None
    """Use classes of weight in place of individual weights, with fecundity a power of total weight."""

    @model_validator(mode="before")
    @classmethod
    def _classes_take_a_power(cls, given: object) -> object:
        if isinstance(given, dict) and given.get("weight_classes") is not None:
            return {"fecundity_model": "power", **given}
        return given

    @model_validator(mode="after")
    def _days_differ(self) -> Self:
        if len(set(self.spawning_days)) < len(self.spawning_days):
            raise ValueError("spawning_days lists a day twice; list each once")
        return self
