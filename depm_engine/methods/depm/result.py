"""The result of the Daily Egg Production Method."""

from depm_engine.eggs.mortality import ModelName
from depm_engine.methods.depm.options import Factor
from depm_engine.results import Estimate, Output, Result
from depm_engine.stats.regression import Form

UNITS = {
    "biomass": "t",
    "female_biomass": "t",
    "p0": "eggs/m²/day",
    "z": "/day",
    "spawning_area": "km²",
    "survey_area": "km²",
    "total_egg_production": "eggs/day",
    "sex_ratio": "share of weight",
    "spawning_fraction": "/day",
    "female_weight": "g",
    "batch_fecundity": "eggs",
    "relative_fecundity": "eggs/g",
    "females": "fish",
}


class Parameters(Output):
    """Biomass = p0 × spawning_area / (sex_ratio × spawning_fraction × relative_fecundity)."""

    biomass: Estimate | None
    """Spawning biomass, of both sexes."""
    female_biomass: Estimate | None
    """That of the females alone, which does not depend on the sex ratio."""
    p0: Estimate | None
    """Daily egg production in the spawning area."""
    z: Estimate | None
    """Egg mortality."""
    spawning_area: Estimate | None
    survey_area: Estimate | None
    total_egg_production: Estimate | None
    sex_ratio: Estimate | None
    """The female share of mature fish, by weight."""
    spawning_fraction: Estimate | None
    """The share of mature females that spawn each day."""
    female_weight: Estimate | None
    batch_fecundity: Estimate | None
    relative_fecundity: Estimate | None
    females: Estimate | None
    """The number of mature females."""


class StratumResult(Parameters):
    stratum: str
    stations: int
    positive_stations: int


class ModelResult(Output):
    """One mortality model's figures, which are null if its fit failed."""

    p0: Estimate | None
    z: Estimate | None
    biomass: Estimate | None
    status: str
    """`converged`, or the name of the failure."""
    dispersion: float | None
    """α of nb2, φ of nb1, or the residual variance of log_linear; null if the strata have one each."""
    failed_replicates: int


class Sensitivity(Output):
    """Biomass at each end of one parameter's range, with the others as they are. It is null where infinite."""

    parameter: Factor
    low: float
    high: float
    biomass_at_low_t: float | None
    biomass_at_high_t: float | None


class FecundityLine(Output):
    """Fecundity = intercept + slope·weight; or, for `power`, ln fecundity = intercept + slope·ln weight."""

    model: Form
    weight_column: str
    intercept: float
    slope: float
    intercept_se: float
    slope_se: float
    r_squared: float | None
    females: int
    hauls: int


class WeightClass(Output):
    stratum: str | None
    weight_g: float
    """The class's midpoint."""
    sampled_females: int
    share: float
    batch_fecundity: float | None


class Correlation(Output):
    first: str
    second: str
    correlation: float


class DepmDiagnostics(Output):
    stations: int
    positive_stations: int
    positive_stations_at_edge: int
    fitted_stations: int
    """These three include the pooled surveys'."""
    effective_stations: float
    """How many stations with equal catches would share the eggs as evenly as the fitted ones do."""
    fitted_rows: int
    hauls: int
    fish: int
    """Random, mature, sexed and weighed."""
    females: int
    females_examined: int
    fecundity_line: FecundityLine | None
    adult_correlations: list[Correlation]
    """Between the adult parameters' estimates, over hauls."""
    given: list[str]
    """The parameters that were supplied and not estimated."""
    interval: str
    replicates: int
    failed_replicates: int
    """Those that gave no biomass; or, with no adult information, no egg production."""


class DepmResult(Parameters, Result):
    """The top-level figures are the base model's."""

    base_model: ModelName | None
    models: dict[ModelName, ModelResult]
    strata: list[StratumResult]
    weight_classes: list[WeightClass]
    variance_shares: dict[Factor, float]
    """Each parameter's CV², over the sum of all five."""
    sensitivity: list[Sensitivity]
    """The curves between the ends are in the table `sensitivity`."""
    diagnostics: DepmDiagnostics
