"""Objective analysis (Bretherton et al. 1976), as Haslob et al. (2012) use it to total the eggs of each stage."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.spatial.distance import cdist

from depm_engine.eggs.mapping.grid import MIN_STATIONS, Grid, Region
from depm_engine.eggs.mapping.kriging import Kriging
from depm_engine.eggs.mapping.options import MappingOptions
from depm_engine.eggs.mapping.scale import RawCovariances
from depm_engine.errors import AssessmentFailedError
from depm_engine.schema import Bools, Floats

__all__ = ["MIN_COVERAGE", "MIN_STATIONS", "EggMap", "MappingOptions", "Region", "map_eggs"]

MIN_COVERAGE = 0.9
"""The share of the surveyed water that a map must cover for its totals to stand for the survey."""
_M2_PER_KM2 = 1e6
_LENGTHENING = 1.05
_LONGEST_SPACINGS = 3
_TRIAL_CELLS = 5000
_NEIGHBOURHOOD = 1.25
"""In spacings: far enough to reach the next transect. The four nearest stations are neighbours at any distance."""

ScaleSource = Literal["given", "fitted", "station_spacing"]


@dataclass(frozen=True)
class EggMap:
    region: Region
    grid: Grid
    """The cells that passed the error mask, and those of the surveyed water that did not."""
    error: Floats
    """Each cell's mapping error over σ; the greatest, where blank counts make the stages differ."""
    mapped: Bools
    """The cells that passed."""
    density_m2: Floats
    """By cell and stage, with negative values as they came."""
    observed_m2: Floats
    """By station and stage. NaN is unknown."""
    station_km2: Floats
    """By station and stage, the area that the station's density stands for in the total."""
    covariances: RawCovariances
    scale_km: float
    scale_source: ScaleSource
    best_fit_scale_km: float | None

    @cached_property
    def totals(self) -> Floats:
        """The eggs of each stage."""
        return self._eggs(self.density_m2[self.mapped])

    @property
    def area_km2(self) -> float:
        return float(self.mapped.sum() * self.region.options.grid_km**2)

    @property
    def coverage(self) -> float:
        return float(self.mapped[self.grid.surveyed].mean())

    @property
    def outside_share(self) -> float:
        return self._share(self.density_m2[self.mapped & ~self.grid.surveyed])

    @property
    def negative_share(self) -> float:
        return self._share(-self.density_m2[self.mapped])

    @cached_property
    def local_errors(self) -> Floats:
        """By station and stage, the station's difference from its neighbours, as a share of the stage's total.

        Their squares add up to the total's squared CV. Differences from the mean of all stations would count the
        pattern that the grid has resolved as error.
        """
        distance = cdist(self.region.stations_km, self.region.stations_km)
        np.fill_diagonal(distance, np.inf)
        errors = np.zeros(self.observed_m2.shape)
        for stage, observed in enumerate(self.observed_m2.T):
            known = ~np.isnan(observed)
            apart, density = distance[np.ix_(known, known)], observed[known]
            nearest = np.partition(apart, MIN_STATIONS - 2, axis=1)[:, [MIN_STATIONS - 2]]
            close = apart <= np.maximum(nearest, _NEIGHBOURHOOD * self.region.spacing_km)
            neighbours, weight = close.sum(axis=1), np.maximum(self.station_km2[known, stage], 0)
            difference = (density - close @ density / neighbours) * np.sqrt(neighbours / (neighbours + 1))
            errors[known, stage] = weight * difference / (weight @ density or np.inf)
        return errors

    def _eggs(self, density_m2: Floats) -> Floats:
        return np.asarray(np.maximum(density_m2, 0).sum(axis=0) * self.region.options.grid_km**2 * _M2_PER_KM2)

    def _share(self, density_m2: Floats) -> float:
        return float(self._eggs(density_m2).sum() / self.totals.sum()) if self.totals.any() else 0.0


def map_eggs(region: Region, density_m2: Floats, pause: Callable[[], None] = lambda: None) -> EggMap:
    """Map densities by station and stage, with one scale and one mask for all, so that their totals compare.

    `pause` is called now and then, and may raise to cancel.
    """
    options = region.options
    covariances = RawCovariances.of(region.stations_km, density_m2)
    best = covariances.best_scale_km(options.noise_share)
    scale, source = _choose_scale(region, best, pause)

    grid = region.grid(reach_km=options.reach(len(density_m2)) * scale)
    patterns, pattern_of_stage = np.unique(~np.isnan(density_m2.T), axis=0, return_inverse=True)
    krigings = [Kriging(region.stations_km[known], scale, options.noise_share, pause) for known in patterns]
    error = np.max([kriging.error(grid.cells_km) for kriging in krigings], axis=0)
    mapped = error < options.max_error
    if not mapped.any():
        raise AssessmentFailedError(
            "nothing_mapped",
            f"With a scale of {scale:.3g} km, no cell has a mapping error under {options.max_error:g} σ. "
            "Raise mapping.scale_km or mapping.max_error, or lower mapping.grid_km.",
        )
    kept = mapped | grid.surveyed
    grid, error, mapped = grid.select(kept), error[kept], mapped[kept]

    field, station_km2 = np.empty((len(error), density_m2.shape[1])), np.zeros(density_m2.shape)
    for pattern, (known, kriging) in enumerate(zip(patterns, krigings, strict=True)):
        stages = pattern_of_stage == pattern
        field[:, stages] = kriging.predict(grid.cells_km, density_m2[np.ix_(known, stages)])
        station_km2[np.ix_(known, stages)] = kriging.influence(grid.cells_km[mapped])[:, None] * options.grid_km**2
    return EggMap(region, grid, error, mapped, field, density_m2, station_km2, covariances, scale, source, best)


def _choose_scale(region: Region, best: float | None, pause: Callable[[], None]) -> tuple[float, ScaleSource]:
    """A scale under the station spacing leaves only islands around the stations, whose sum is far too low.

    Sparse eggs often fit such a scale, so it is lengthened until the mask lets the surveyed water through.
    """
    options = region.options
    if options.scale_km is not None:
        return options.scale_km, "given"
    cells = region.grid(reach_km=0).cells_km
    cells = cells[:: 1 + len(cells) // _TRIAL_CELLS]

    def covers(scale: float) -> bool:
        error = Kriging(region.stations_km, scale, options.noise_share, pause).error(cells)
        return bool(np.mean(error < options.max_error) >= MIN_COVERAGE)

    if best is not None and covers(best):
        return best, "fitted"
    scale = max(best or 0, region.spacing_km / 2)
    while scale < _LONGEST_SPACINGS * region.spacing_km and not covers(scale):
        scale *= _LENGTHENING
    return scale, "fitted" if scale == best else "station_spacing"
