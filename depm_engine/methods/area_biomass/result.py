"""What the method reports."""

from typing import Literal

from depm_engine.eggs.area.layout import Kind
from depm_engine.methods.area_biomass.forms import FormName
from depm_engine.methods.area_biomass.presets import Eggs, PresetName
from depm_engine.results import Estimate, Output, Result


class Prediction(Output):
    source: Literal["options", "stations", "series"]
    """Where the area came from. Predictions come in this order."""
    year: int | None
    """Of a row of the series that has no biomass."""
    spawning_area_km2: float
    biomass: Estimate | None
    """Null if the relationship gives this area at no biomass. A null upper limit means that there is none."""
    extrapolated: bool | None
    """The area lies outside those that were fitted. Null if they are unknown."""


class RelationshipFit(Output):
    """One relationship of area in km² on biomass in t. Its figures are null if the fit failed."""

    equation: str
    status: Literal["converged", "no_optimum", "published"]
    u1: Estimate | None = None
    """With profile-likelihood limits, null where the likelihood sets none."""
    u2: Estimate | None = None
    aic: float | None = None
    delta_aic: float | None = None
    """Over the lowest."""
    r_squared: float | None = None
    """Of ln area. It is negative for a fit that is worse than a constant."""
    residual_sd: float | None = None
    """Of ln area."""
    predictions: list[Prediction]


class AreaBiomassDiagnostics(Output):
    years: int
    """Those in the fit."""
    preset: PresetName | None
    ceiling_km2: float | None
    """As, of `saturating`."""
    area_kind: Kind | None
    """How the stations' area was measured."""
    eggs: Eggs | None
    """Which eggs made `spawning_area`."""
    stations: int
    positive_stations: int


class AreaBiomassResult(Result):
    biomass: Estimate | None
    """The base relationship's, at `spawning_area`."""
    spawning_area: Estimate | None
    """The stations' area; or without stations, that of `predict_area_km2`, if it has just one."""
    early_egg_area: Estimate | None
    """The stations' A1."""
    any_egg_area: Estimate | None
    """The stations' A2."""
    survey_area: Estimate | None
    best: FormName | None
    """The relationship with the lowest AIC."""
    base_relationship: FormName | None
    predictions: list[Prediction]
    """The base relationship's."""
    fits: dict[FormName, RelationshipFit]
    diagnostics: AreaBiomassDiagnostics
