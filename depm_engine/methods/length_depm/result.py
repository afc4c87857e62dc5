"""The result of `length_depm`."""

from typing import Literal

from depm_engine.results import Estimate, Output, Result

ScenarioName = Literal["by_class", "mean", "half", "double"]


class StockEnvelope(Output):
    """The paper's limits on stock numbers, with every parameter at its worst at once. Not a 95% interval."""

    low: float
    high: float | None
    """Null if the lower limits of the adult parameters leave no eggs, so that there is no upper bound."""


class StageProduction(Output):
    stage: int
    eggs: Estimate
    """In the whole area."""
    age_days: float
    """The middle of the stage."""
    duration_days: float
    eggs_per_day: float
    fitted_eggs_per_day: float


class CruiseAbundance(Output):
    cruise: str | None
    day_of_year: float | None
    youngest_eggs: float
    """Eggs of the youngest stage used, which is normally stage 1."""
    stations: int | None
    scale_km: float | None
    mapped_area_km2: float | None


class SpawningSeason(Output):
    """A normal curve through the cruises' youngest eggs."""

    peak_day: Estimate
    sd_days: Estimate
    peak_eggs: Estimate
    share_of_peak: float
    """The curve's height on the day of the assessed cruise, over its greatest height."""


class ClassContribution(Output):
    length_cm: float
    frequency: float
    """The class's share of the stock."""
    female_share: float
    mature_share: float
    spawning_fraction: float
    """As used: the class's own, or the mean."""
    batch_fecundity: float
    egg_share: float
    """The class's share of the eggs."""
    stock_numbers: float


class SpawningScenario(Output):
    """The stock under one reading of the spawning fraction. `half` and `double` scale the mean, to at most 1."""

    name: ScenarioName
    spawning_fraction: float
    stock_numbers: Estimate
    envelope: StockEnvelope


class SeriesComparison(Output):
    """Our figures against an independent series, after scaling that to the survey's area."""

    series: str
    stock_numbers: Estimate | None
    """Theirs for this year. It and the next three are null if the series lacks the year."""
    ratio: Estimate | None
    """Ours over theirs, with our uncertainty alone."""
    within_envelope: bool | None
    closest_scenario: ScenarioName | None
    years: int
    """The years that have both figures."""
    mean_ratio: Estimate | None
    """The geometric mean of ours over theirs in those years."""
    correlation: float | None


class MappingDiagnostics(Output):
    scale_km: float
    """The scale that the map was drawn with."""
    scale_source: Literal["given", "fitted", "station_spacing"]
    """`station_spacing` if the best fit was too short to map the water between the stations."""
    best_fit_scale_km: float | None
    """The scale that best fits the raw covariances."""
    coverage: float
    """The share of the surveyed water that passed the error mask."""
    outside_share: float
    """The share of the mapped eggs that lie beyond that water."""
    negative_share: float
    """What counting negative cells as zero added, as a share of the mapped eggs."""


class MortalityDiagnostics(Output):
    """The least-squares errors of the curve through the stages, as in the paper's Table 1."""

    degrees_of_freedom: int
    production_se: float | None
    production_p_value: float | None
    z_se: float | None
    z_p_value: float | None


class FecundityDiagnostics(Output):
    intercept: Estimate
    slope: Estimate
    females: int | None
    """Null for a given line."""
    r_squared: float | None


class LengthDepmDiagnostics(Output):
    mapping: MappingDiagnostics | None
    mortality: MortalityDiagnostics
    fecundity: FecundityDiagnostics | None
    temperature_source: Literal["given", "ctd", "stations"] | None
    temperature_readings: int | None
    temperature_sd_c: float | None
    fish: int | None
    """The fish that the length classes were built from."""
    hauls: int | None
    replicates: int
    failed_replicates: int


class LengthDepmResult(Result):
    stock_numbers: Estimate | None
    """Fish of both sexes, mature or not, in the length classes. Null with no adult information."""
    envelope: StockEnvelope | None
    total_egg_production: Estimate
    z: Estimate
    temperature: Estimate | None
    production_over_temperatures: list[float] | None
    """The least and the greatest egg production at the temperature and its 95% limits, as in the paper's Table 4."""
    mapped_area: Estimate | None
    spawning_fraction: Estimate | None
    """The mean over mature females."""
    eggs_per_fish: Estimate | None
    """Σ L·R·M·S·F."""
    cruise: str | None
    """The cruise that was assessed."""
    stages: list[StageProduction]
    cruises: list[CruiseAbundance]
    season: SpawningSeason | None
    length_classes: list[ClassContribution]
    scenarios: list[SpawningScenario]
    comparison: list[SeriesComparison]
    diagnostics: LengthDepmDiagnostics
