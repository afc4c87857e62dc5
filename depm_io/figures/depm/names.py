"""What the field calls the method's quantities and models."""

MODELS = {
    "nb2": "NB2",
    "nb1": "NB1",
    "quasi_poisson": "Quasi-Poisson",
    "log_linear": "Log-linear",
    "nls": "Least squares",
    "back_corrected": "Back-corrected",
}
FACTORS = {
    "p0": "Daily egg production, P₀",
    "spawning_area": "Spawning area, A",
    "sex_ratio": "Sex ratio, R",
    "spawning_fraction": "Spawning fraction, S",
    "relative_fecundity": "Relative fecundity, F′",
}
LABELS = {
    **MODELS,
    **FACTORS,
    "biomass": "Spawning biomass",
    "female_biomass": "Female spawning biomass",
    "z": "Egg mortality, z",
    "female_weight": "Female weight, W",
    "batch_fecundity": "Batch fecundity, F",
    "females": "Mature females",
    "base_model": "Base mortality model",
    "models": "Mortality models",
    "positive_stations": "Stations with eggs",
    "positive_stations_at_edge": "Stations with eggs at an open edge",
    "fitted_stations": "Stations in the mortality fit",
    "fitted_rows": "Rows in the mortality fit",
    "fish": "Random, mature, sexed and weighed fish",
    "females_examined": "Females examined for spawning",
    "adult_correlations": "Correlations between adult parameters, over hauls",
    "diagnostics.females": "Females among them",
    "fecundity_line.females": "Measured females",
    "models.p0": "P₀",
    "models.z": "z",
    "strata.p0": "P₀",
    "strata.z": "z",
    "given": "Given, not estimated",
}


def in_prose(key: str) -> str:
    """A parameter's name without its symbol, for the middle of a sentence."""
    return LABELS[key].partition(",")[0].lower()
