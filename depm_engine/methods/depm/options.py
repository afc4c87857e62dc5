"""The options of the Daily Egg Production Method, and the two profiles that set their defaults."""

from typing import Any, Literal, Self, get_args

from pydantic import Field, model_validator

from depm_engine.adults.options import AdultOptions
from depm_engine.eggs.ageing import Ageing
from depm_engine.eggs.area import AreaOptions
from depm_engine.eggs.development import Development
from depm_engine.eggs.mortality import ModelName
from depm_engine.eggs.survey import MissingCounts
from depm_engine.given import Given, GivenPositive, GivenShare
from depm_engine.schema import Options, Positive
from depm_engine.stats.resampling import BootstrapOptions

Interval = Literal["bootstrap", "jackknife", "local", "delta", "sum_of_cv2"]
JACKKNIVES = ("jackknife", "local")

Factor = Literal["p0", "spawning_area", "sex_ratio", "spawning_fraction", "relative_fecundity"]
"""Biomass is the first two over the last three."""


class GivenParameters(Options):
    """Each replaces the estimate from the tables. Units are those of the result."""

    p0: GivenPositive | None = None
    z: Given | None = None
    spawning_area: GivenPositive | None = None
    sex_ratio: GivenShare | None = None
    spawning_fraction: GivenShare | None = None
    relative_fecundity: GivenPositive | None = None
    batch_fecundity: GivenPositive | None = None
    female_weight: GivenPositive | None = None

    @model_validator(mode="after")
    def _fecundity_once(self) -> Self:
        if self.relative_fecundity and self.batch_fecundity:
            raise ValueError("give relative_fecundity or batch_fecundity, not both: one follows from the other")
        return self

    def named(self) -> dict[str, Given]:
        return {name: given for name, given in self if given is not None}


class Strata(Options):
    """Estimate by the tables' `stratum`, and add the strata's biomass."""

    z: Literal["shared", "separate"] = "shared"
    adults: Literal["separate", "shared"] = "separate"
    """With `shared`, all the fish stand for every stratum, and need no `stratum`."""


class SurveyBootstrap(BootstrapOptions):
    unit: Literal["station", "transect"] = "station"
    """What is redrawn from the egg survey."""


class Range(Options):
    low: Positive
    high: Positive

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.low >= self.high:
            raise ValueError("low must be below high")
        return self


class DepmOptions(Options):
    """The defaults shown are the default profile's."""

    profile: Literal["default", "ward2022"] = "default"
    development: Development | None = None
    """Needed, with `ageing`, unless P0 is given."""
    ageing: Ageing | None = None
    missing_counts: MissingCounts = None
    """What a blank count, or an absent row of a long table, means. Unset, a blank is unknown and an absent row
    is refused."""
    area: AreaOptions = AreaOptions()
    models: list[ModelName] = Field(default=["nb2"], min_length=1, max_length=6)
    base_model: ModelName | Literal["lowest"] | None = None
    """The model of the top-level figures: by default the first of `models`."""
    response: Literal["counts", "densities"] = "counts"
    """What nb2, nb1 and quasi_poisson are fitted to."""
    weights: Literal["area", "equal"] = "area"
    """Each station's weight in the fit."""
    adults: AdultOptions = AdultOptions()
    given: GivenParameters = GivenParameters()
    strata: Strata | None = None
    interval: Interval = "bootstrap"
    bootstrap: SurveyBootstrap = SurveyBootstrap()
    sensitivity: dict[Factor, Range] = Field(default_factory=dict)
    """The range over which to move each parameter: by default, its interval."""

    @model_validator(mode="before")
    @classmethod
    def _apply_profile(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        options = _with_ward_defaults(given) if given.get("profile") == "ward2022" else given
        models = options.get("models", cls.model_fields["models"].default)
        if (
            options.get("base_model") is None
            and isinstance(models, list)
            and models
            and models[0] in get_args(ModelName)
        ):
            return {**options, "base_model": models[0]}
        return options


def _with_ward_defaults(given: dict[str, Any]) -> dict[str, Any]:
    options = {
        "models": ["log_linear", "nb1"],
        "base_model": "lowest",
        "response": "densities",
        "weights": "equal",
        "interval": "sum_of_cv2",
        "adults": {},
        **given,
    }
    if isinstance(adults := options["adults"], dict):
        options["adults"] = {"fecundity": "measured_or_drawn", "min_weight_g": 25.0, **adults}
    if isinstance(ageing := options.get("ageing"), dict):
        cohorts = {"age": "egg_weighted", "keep": "with_eggs"} if ageing.get("kind") == "cohorts" else {}
        options["ageing"] = {"stages": "interior", **cohorts, **ageing}
    return options
