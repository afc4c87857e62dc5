"""What the method reports."""

from depm_engine.results import Estimate, Output, Result


class AnnualProduction(Output):
    """The eggs of one year."""

    component: str | None
    """Null for the whole stock."""
    year: int
    annual_egg_production: Estimate
    mature_females: Estimate


class BiomassResidual(Output):
    year: int
    biomass_t: float
    observed_eggs: float
    predicted_eggs: float
    residual_eggs: float
    """Observed less predicted."""
    eggs_per_t: float
    """Observed eggs for each tonne of spawning biomass."""


class BiomassRegression(Output):
    """Annual egg production = intercept + slope × spawning biomass, by least squares, with Student's limits."""

    component: str | None
    """Null for the whole stock."""
    assessment: str | None
    """The source of the spawning biomass."""
    years: int
    intercept: Estimate
    slope: Estimate
    r_squared: float | None
    p_value: float | None
    """Of the two-sided test that the slope is zero. Null, as is r², if production never varies."""
    residuals: list[BiomassResidual]


class AnnualDiagnostics(Output):
    replicates: int
    """Zero if the input states no error."""
    uncertainty_from: list[str]
    """The factors whose errors are in the limits."""
    taken_as_exact: list[str]
    """The factors that state no error in some class that lays eggs. One can be in both lists."""


class AnnualEggProductionResult(Result):
    series: list[AnnualProduction]
    """Sorted by component, then year."""
    totals: list[AnnualProduction]
    """The sum of the components, in each year that has them all. Empty if there is only one."""
    regressions: list[BiomassRegression]
    diagnostics: AnnualDiagnostics
