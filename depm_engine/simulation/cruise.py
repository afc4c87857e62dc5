"""Where and when one ship tows."""

from dataclasses import dataclass

import numpy as np

from depm_engine.schema import Floats, Ints
from depm_engine.simulation.noise import factors
from depm_engine.simulation.world import Region, Sampling

_KM_PER_HOUR = 18.5  # ten knots
_HOURS_ON_STATION = 0.75
_DELAY_CV = 0.5
_KM_PER_DEGREE_EAST, _KM_PER_DEGREE_NORTH = 111.319, 110.574  # on the equator of WGS 84
_WEST = -150.0


@dataclass(frozen=True)
class Cruise:
    """The stations, in the order that they were sampled."""

    along: Floats
    """With `across`, the position as shares of the region's length and width."""
    across: Floats
    transect: Ints
    hours: Floats
    """Since the midnight before the first tow."""


def on_the_globe(region: Region, along: Floats, across: Floats) -> tuple[Floats, Floats]:
    """Longitude and latitude. The region runs north across the equator in the open Pacific, and keeps its area."""
    north = np.radians((along - 0.5) * region.length_km / _KM_PER_DEGREE_NORTH)
    return _WEST + across * region.width_km / _KM_PER_DEGREE_EAST, np.degrees(np.arcsin(north))


def plan_cruise(region: Region, sampling: Sampling, stations: int, rng: np.random.Generator) -> Cruise:
    """The ship works up and down transects."""
    wanted = np.sqrt(stations * region.length_km / (region.width_km * sampling.transect_ratio))
    transects = min(stations, max(1, round(wanted)))
    if sampling.layout == "grid":
        # Where the stations do not divide evenly, some transects have one more than others.
        transect = np.arange(stations) * transects // stations
        on_transect = np.bincount(transect)[transect]
        place = np.arange(stations) - np.searchsorted(transect, transect)
        along, across = (transect + 0.5) / transects, (place + 0.5) / on_transect
    else:
        along, across = rng.random((2, stations))
        transect = (along * transects).astype(np.int64)

    order = np.lexsort((np.where(transect % 2, -across, across), transect))
    along, across = along[order], across[order]
    steamed_km = np.hypot(np.diff(along) * region.length_km, np.diff(across) * region.width_km)
    gaps = steamed_km / _KM_PER_HOUR + _HOURS_ON_STATION * factors(rng, _DELAY_CV, stations - 1)
    hours = np.cumsum(np.append(rng.uniform(0, 24), gaps))
    return Cruise(along, across, transect[order], hours)
