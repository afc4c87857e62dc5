"""The equation of the method, by stratum and in total, on many replicates at once."""

from collections.abc import Mapping

import numpy as np

from depm_engine.schema import Floats
from depm_engine.stats.resampling import Draws

_M2_PER_KM2 = _GRAMS_PER_TONNE = 1e6
_UNKNOWN = np.full((1, 1), np.nan)

_ADDED = ("biomass", "female_biomass", "spawning_area", "survey_area", "total_egg_production", "females")


@np.errstate(all="ignore")
def solve(parameters: Mapping[str, Floats], strata: int) -> Draws:
    """Every quantity of the result, with the total in column 0 and then a column for each of `strata`, if any.

    A parameter has a line for each replicate and a column for each stratum, or one line or column that serves all.
    What is absent or NaN is unknown. The totals' parameters are weighted so that the equation holds for them too.
    """

    def known(name: str) -> Floats:
        return parameters.get(name, _UNKNOWN)

    area, p0, weight = known("spawning_area"), known("p0"), known("female_weight")
    sex_ratio, fraction = known("sex_ratio"), known("spawning_fraction")
    fecundity = parameters.get("relative_fecundity", known("batch_fecundity") / weight)
    production = np.where(area == 0, 0.0, p0 * area * _M2_PER_KM2)

    def per(amount: Floats, rate: Floats) -> Floats:
        # A stratum with no eggs needs no adult sample.
        return np.where(amount == 0, 0.0, amount / rate) if strata else amount / rate

    spawners_g = per(production, fecundity)
    females_g = per(spawners_g, fraction)
    parts = {
        "biomass": per(females_g, sex_ratio) / _GRAMS_PER_TONNE,
        "female_biomass": females_g / _GRAMS_PER_TONNE,
        "p0": np.where((area == 0) & (p0 == 0), np.nan, p0),
        "z": known("z"),
        "spawning_area": area,
        "survey_area": known("survey_area"),
        "total_egg_production": production,
        "sex_ratio": sex_ratio,
        "spawning_fraction": fraction,
        "female_weight": weight,
        "batch_fecundity": fecundity * weight if "relative_fecundity" in parameters else known("batch_fecundity"),
        "relative_fecundity": fecundity,
        "females": per(females_g, weight),
    }
    if not strata:
        return parts

    totals = {name: parts[name].sum(axis=1, keepdims=True) for name in _ADDED}
    weights = {
        "p0": area,
        "z": production,
        "sex_ratio": parts["biomass"],
        "spawning_fraction": females_g,
        "relative_fecundity": spawners_g,
        "female_weight": parts["females"],
    }
    totals |= {name: _mean(parts[name], by) for name, by in weights.items()}
    shared = parts["batch_fecundity"].shape[1] == 1
    totals["batch_fecundity"] = (
        parts["batch_fecundity"] if shared else totals["relative_fecundity"] * totals["female_weight"]
    )
    return {name: _side_by_side(totals[name], values, strata) for name, values in parts.items()}


def _mean(values: Floats, weights: Floats) -> Floats:
    if values.shape[1] == 1:
        return values
    total = np.where(weights == 0, 0.0, values * weights).sum(axis=1, keepdims=True)
    return np.asarray(total / weights.sum(axis=1, keepdims=True))


def _side_by_side(total: Floats, parts: Floats, strata: int) -> Floats:
    lines = max(len(total), len(parts))
    return np.hstack([np.broadcast_to(total, (lines, 1)), np.broadcast_to(parts, (lines, strata))])
