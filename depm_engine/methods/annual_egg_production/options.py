"""A life history as curves of length, and the published one."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from depm_engine.given import GivenPositive, GivenShare
from depm_engine.method import Preset
from depm_engine.schema import Options, Positive
from depm_engine.stats.resampling import BootstrapOptions

DAYS_IN_YEAR = 366
KNIFE_EDGE_ERROR = "would move a knife edge by whole length classes; add length_95_cm, or leave the error out"
SOURCE = "van der Lingen, Demographic effects on sardine reproduction"

SOUTH_AFRICA = Preset(
    name="sardine-south-africa",
    description="The life history of Sardinops sagax off South Africa, by caudal length in cm. It states no errors.",
    source=f"{SOURCE}, Table 1",
)
_PUBLISHED: dict[str, dict[str, Any]] = {
    SOUTH_AFRICA.name: {
        "female_share": {"value": 0.5},
        "maturity": {"length_50_cm": 16},
        "weight": {"coefficient": 0.011639, "exponent": 3.03155},
        "relative_fecundity": {"intercept": -257.16, "slope": 33.38},
        "spawnings": {"reference_length_cm": 16, "per_year": {"value": 5}, "ratio_per_cm": {"value": 1.5}},
    }
}

Length = Annotated[float, Field(gt=0, le=1000)]
Variation = Annotated[float, Field(ge=0, le=3)]
Coefficient = Annotated[float, Field(ge=-1e9, le=1e9)]


class MaturityCurve(Options):
    """A logistic ogive, or without `length_95_cm` a knife edge: all are mature from `length_50_cm` up."""

    length_50_cm: Length
    length_95_cm: Length | None = None
    length_50_se_cm: Annotated[float, Field(ge=0, le=1000)] | None = None
    """The standard error of the ogive's position. Its width is taken as exact."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.length_95_cm is not None and self.length_95_cm <= self.length_50_cm:
            raise ValueError("length_95_cm must be above length_50_cm; for a knife edge, leave it out")
        if self.length_95_cm is None and self.length_50_se_cm:
            raise ValueError(f"length_50_se_cm {KNIFE_EDGE_ERROR}")
        return self


class WeightCurve(Options):
    """A female's weight in g: coefficient × length_cm ^ exponent."""

    coefficient: Annotated[float, Field(gt=0, le=1000)]
    exponent: Annotated[float, Field(ge=1, le=5)]
    cv: Variation | None = None
    """The error of the curve's level, shared by all lengths and years. It is not the scatter among fish."""


class RelativeFecundityLine(Options):
    """Eggs in a batch for each gram of a female: intercept + slope × length_cm, or zero where that is negative."""

    intercept: Coefficient
    slope: Coefficient = 0.0
    cv: Variation | None = None
    """The error of the line's level, shared by all lengths and years. It is not the scatter among fish."""


class SpawningsCurve(Options):
    """A mature female's spawnings in a year: per_year × ratio_per_cm ^ (length_cm − reference_length_cm)."""

    reference_length_cm: Length
    per_year: GivenPositive
    ratio_per_cm: GivenPositive
    """1.5 for half as many again with each centimetre; 1 for no effect of length."""
    most_per_year: Annotated[Positive, Field(le=DAYS_IN_YEAR)] | None = None
    """A ceiling. Without one, a curve that passes one spawning a day is refused."""


class LifeHistory(Options):
    """What holds wherever no table says otherwise. A part that is given replaces the preset's."""

    preset: Literal["sardine-south-africa"] | None = None
    female_share: GivenShare | None = None
    """The share of fish that are female, by number."""
    maturity: MaturityCurve | None = None
    weight: WeightCurve | None = None
    relative_fecundity: RelativeFecundityLine | None = None
    spawnings: SpawningsCurve | None = None

    @model_validator(mode="before")
    @classmethod
    def _fill_from_preset(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(preset := given.get("preset"), str):
            return given | {
                part: value for part, value in _PUBLISHED.get(preset, {}).items() if given.get(part) is None
            }
        return given


class AnnualEggProductionOptions(Options):
    life_history: LifeHistory = LifeHistory()
    bootstrap: BootstrapOptions = BootstrapOptions()
    """Draws from the errors that the input states. If it states none, nothing is drawn."""
