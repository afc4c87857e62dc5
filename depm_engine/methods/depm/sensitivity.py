"""What biomass owes to each of its five factors."""

from typing import get_args

import numpy as np

from depm_engine.methods.depm.options import Factor, Range
from depm_engine.methods.depm.result import Parameters, SensitivityPoint
from depm_engine.results import Estimate

FACTORS: tuple[Factor, ...] = get_args(Factor)
_POINTS = 21


def sensitivity(total: Parameters, ranges: dict[Factor, Range]) -> dict[Factor, list[SensitivityPoint]]:
    """Biomass as each factor moves over the user's range, or else its interval (Ward et al. 2022, Figure 8)."""
    if total.biomass is None or not total.biomass.value:
        return {}
    curves = {}
    for name, estimate in _factors(total).items():
        span = ranges.get(name, estimate)
        if span.low is not None and span.high is not None:
            values = np.linspace(span.low, span.high, _POINTS)
            power = 1 if name in ("p0", "spawning_area") else -1
            curves[name] = [
                SensitivityPoint(value=value, biomass_t=total.biomass.value * (value / estimate.value) ** power)
                for value in values[values > 0].tolist()
            ]
    return curves


def variance_shares(total: Parameters) -> dict[Factor, float]:
    """Each factor's CV² over the sum of them all. With no biomass, the shares are of the egg production's variance."""
    product = total.biomass or total.total_egg_production
    squares = {name: (estimate.cv or 0.0) ** 2 for name, estimate in _factors(total).items()}
    if total.biomass is None:
        squares = {name: square for name, square in squares.items() if name in ("p0", "spawning_area")}
    if product is None or product.se is None or not any(squares.values()):
        return {}
    return {name: square / sum(squares.values()) for name, square in squares.items()}


def _factors(total: Parameters) -> dict[Factor, Estimate]:
    return {name: estimate for name in FACTORS if (estimate := getattr(total, name)) is not None}
