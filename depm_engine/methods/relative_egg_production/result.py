"""What the method reports. Each list runs through the assessments of `numbers_at_length`, sorted by name."""

from typing import Literal

from depm_engine.results import Estimate, Output, Result


class RelativeProduction(Output):
    assessment: str | None
    year: int
    relative_egg_production: Estimate
    """Over its mean in the assessment's years."""
    spawning_biomass_t: float | None
    relative_spawning_biomass: float | None
    """Scaled to the same mean as egg production, over the years that have both."""


class PerCapitaAtLength(Output):
    """An average fish of one length, mature or not, relative to one of the reference length."""

    assessment: str | None
    length_cm: float
    spawning_events: Estimate
    """The paper's RAISE."""
    batch_fecundity: Estimate
    eggs_per_capita: Estimate
    """The paper's REPC."""


class PerCapitaAtAge(Output):
    assessment: str | None
    age: float
    eggs_per_capita: Estimate
    """Relative to a fish of the reference length."""
    egg_ogive: Estimate
    """As a share of the highest at any age."""
    biomass_ogive: float | None
    """Weight × mature share, as a share of the highest at any age."""


class HalfPotential(Output):
    """The ages at which the ogives reach a half. Null if the youngest age is already there."""

    assessment: str | None
    age_by_eggs: Estimate | None
    age_by_biomass: float | None
    failed_replicates: int
    """Those that gave no `age_by_eggs`."""


class BandSpawningRate(Output):
    depth_band: str
    sampled: int
    spawning_rate: Estimate
    """The share of females that are about to spawn."""


class TrendComparison(Output):
    """Egg production and spawning biomass, over the years that have both."""

    assessment: str | None
    first_year: int
    last_year: int
    egg_production_ratio: Estimate | None
    """The last year over the first: 0.14 is a decline of 86%."""
    spawning_biomass_ratio: float
    correlation: float | None
    """Null with under three years, or if either series is constant."""


class SeriesSensitivity(Output):
    """The series under one other assumption."""

    assessment: str | None
    assumption: Literal["fishing_by_depth", "fecundity_exponent"]
    scenario: str
    largest_change: float
    """The most that any year moves, as a share of its value."""


class SpawningEventsRange(Output):
    """RAISE, as the ratio of f between any two bands goes from a quarter to four times what is assumed."""

    assessment: str | None
    length_cm: float
    least: float
    most: float


class RelativeSensitivity(Output):
    series: list[SeriesSensitivity]
    spawning_events: list[SpawningEventsRange]


class LengthDepthDiagnostics(Output):
    assessment: str | None
    theta: float
    log_likelihood: float
    degrees_of_freedom: int
    dispersion: float | None
    """Pearson's statistic for each degree of freedom: near 1 if θ suits the catches."""
    failed_replicates: int


class RelativeDiagnostics(Output):
    replicates: int
    fits: list[LengthDepthDiagnostics]
    length_effect_p_value: float | None
    """Of the likelihood-ratio test that, within a depth band, the spawning rate is the same at every length."""
    ovary_slopes_p_value: float | None
    """Of the t test that ovary weight has the same exponent before and after spawning. Null if it cannot be made."""


class RelativeEggProductionResult(Result):
    series: list[RelativeProduction]
    lengths: list[PerCapitaAtLength]
    spawning_rates: list[BandSpawningRate]
    fecundity_exponent: Estimate
    hydration_gain: Estimate | None
    """Ovary weight before spawning over that after, less 1. Null unless ovaries of both states were fitted."""
    spawning_loss: Estimate | None
    """The share of a hydrated ovary's weight that is lost on spawning."""
    ages: list[PerCapitaAtAge]
    half_potential: list[HalfPotential]
    comparisons: list[TrendComparison]
    sensitivity: RelativeSensitivity
    diagnostics: RelativeDiagnostics
