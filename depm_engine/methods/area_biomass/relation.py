"""A relationship, fitted or published, read backwards: from a year's area to its biomass."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import stdtrit

from depm_engine.methods.area_biomass.forms import Form
from depm_engine.results import Estimate
from depm_engine.schema import Floats
from depm_engine.stats.intervals import estimate

_LOG_STEPS = np.concatenate([[0], np.geomspace(1e-3, 30, 120)])
_MAX_BIOMASS_T = 1e15


@dataclass(frozen=True)
class Relation:
    form: Form
    u: Floats
    residual_sd: float | None
    """Of ln area. None if it is unknown."""
    degrees_of_freedom: float
    leverage: Callable[[Floats], Floats]
    """The variance of the curve's ln area at each biomass, over the residual variance."""
    area_range_km2: tuple[float, float] | None
    """The areas that it was fitted to."""

    def spread(self, biomass: Floats) -> Floats:
        """The standard error of a new year's ln area: the scatter of years, and the error of the curve."""
        return np.asarray((self.residual_sd or np.nan) * np.sqrt(1 + self.leverage(biomass)))

    def margin(self, biomass: Floats) -> Floats:
        """Half the width of the 95% prediction band, in ln area."""
        return np.asarray(stdtrit(self.degrees_of_freedom, 0.975) * self.spread(biomass))

    @np.errstate(all="ignore")
    def biomass(self, area_km2: float) -> Estimate | None:
        """The limits hold every biomass whose prediction band holds the area. None if no biomass gives that area."""
        value = self.form.invert(self.u, area_km2)
        if not (self.form.rises(self.u) and 0 < value < _MAX_BIOMASS_T):
            return None
        if self.residual_sd is None:
            return Estimate(value=value, unit="t")
        elasticity = np.diff(self.form.log_area(self.u, value * np.exp([-1e-5, 1e-5])))[0] / 2e-5
        se = float(value * self.spread(np.array([value]))[0] / elasticity)
        low, high = (self._limit(area_km2, value, side) for side in (-1, 1))
        return estimate(value, "t", se if np.isfinite(se) else None, low or 0.0, high)

    def _limit(self, area_km2: float, value: float, side: int) -> float | None:
        def beyond(steps: Floats) -> Floats:
            biomass = value * np.exp(side * steps)
            return np.asarray(abs(np.log(area_km2) - self.form.log_area(self.u, biomass)) - self.margin(biomass))

        outside = np.flatnonzero(beyond(_LOG_STEPS)[1:] > 0)
        if not len(outside):
            return None
        step = brentq(lambda step: beyond(np.array([step]))[0], *_LOG_STEPS[outside[0] :][:2])
        return float(value * np.exp(side * step))
