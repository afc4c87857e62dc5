"""What biomass owes to each of its five factors."""

import numpy as np

from depm_engine.methods.depm.options import Factor, Range
from depm_engine.methods.depm.result import Parameters, Sensitivity
from depm_engine.results import Columns, Estimate, columns

FACTORS: dict[Factor, int] = {
    "p0": 1,
    "spawning_area": 1,
    "sex_ratio": -1,
    "spawning_fraction": -1,
    "relative_fecundity": -1,
}
"""Each one's power in the equation."""
_POINTS = 21


def sensitivity(total: Parameters, ranges: dict[Factor, Range]) -> tuple[list[Sensitivity], Columns]:
    """Biomass as each factor moves over the user's range, or else its interval (Ward et al. 2022, Figure 8).

    Returns the ends of each curve, and a table of all their points.
    """
    ends: list[Sensitivity] = []
    points: Columns = {"parameter": [], "value": [], "biomass_t": []}
    if total.biomass is None or not total.biomass.value:
        return ends, points
    for name, estimate in _factors(total).items():
        span = ranges.get(name, estimate)
        if span.low is None or span.high is None:
            continue
        values = np.linspace(max(span.low, 0), span.high, _POINTS)
        with np.errstate(divide="ignore"):
            biomass_t = total.biomass.value * (values / estimate.value) ** FACTORS[name]
        curve = columns(parameter=[name] * _POINTS, value=values, biomass_t=biomass_t)
        points = {column: points[column] + curve[column] for column in points}
        first, *_, last = curve["biomass_t"]
        ends.append(
            Sensitivity(parameter=name, low=values[0], high=span.high, biomass_at_low_t=first, biomass_at_high_t=last)
        )
    return ends, points


def variance_shares(total: Parameters) -> dict[Factor, float]:
    """Each factor's CV² over the sum of them all. With no biomass, the shares are of the egg production's variance."""
    product = total.biomass or total.total_egg_production
    squares = {name: (estimate.cv or 0.0) ** 2 for name, estimate in _factors(total).items()}
    if total.biomass is None:
        squares = {name: square for name, square in squares.items() if FACTORS[name] > 0}
    if product is None or product.se is None or not any(squares.values()):
        return {}
    return {name: square / sum(squares.values()) for name, square in squares.items()}


def _factors(total: Parameters) -> dict[Factor, Estimate]:
    return {name: estimate for name in FACTORS if (estimate := getattr(total, name)) is not None}
