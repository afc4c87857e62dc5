"""The raw covariances between stations, and the scale that fits them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.spatial.distance import pdist

from depm_engine.eggs.mapping.kriging import covariance
from depm_engine.schema import Floats

_FINE_BINS = 2000
"""Pairs within 0.05% of the survey's width of one distance are fitted as one, which bounds the work."""
_TRIAL_SCALES = 100


@dataclass(frozen=True)
class RawCovariances:
    """Mean products of two stations' standardised densities, by the distance between them, over all stages."""

    distance_km: Floats
    covariance: Floats
    """In units of σ²."""
    pairs: Floats

    @classmethod
    def of(cls, stations_km: Floats, density_m2: Floats) -> Self:
        distance, (first, second) = pdist(stations_km), np.triu_indices(len(stations_km), 1)
        products, pairs = np.zeros((2, len(distance)))
        for stage in density_m2.T:
            if np.nanmax(stage) > np.nanmin(stage):
                anomaly = (stage - np.nanmean(stage)) / np.nanstd(stage, ddof=1)
                product = anomaly[first] * anomaly[second]
                products += np.nan_to_num(product)
                pairs += ~np.isnan(product)
        return cls(distance, products / np.maximum(pairs, 1), pairs).binned(distance.max() / _FINE_BINS)

    def binned(self, width_km: float) -> Self:
        which = np.round(self.distance_km / width_km).astype(np.int64)
        pairs = np.bincount(which, self.pairs).astype(float)
        distance, mean = (
            np.bincount(which, self.pairs * each)[pairs > 0] / pairs[pairs > 0]
            for each in (self.distance_km, self.covariance)
        )
        return type(self)(distance, mean, pairs[pairs > 0])

    def best_scale_km(self, noise_share: float) -> float | None:
        """By least squares over all pairs. None if no scale fits better than no correlation, or than no decline."""
        apart = self.distance_km[self.distance_km > 0]
        if not len(apart):
            return None

        def misfit(scale_km: float) -> float:
            curve = covariance(self.distance_km, scale_km, noise_share)
            return float(np.sum(self.pairs * curve * (curve - 2 * self.covariance)))

        # The misfit may have several minima, so the search starts from the best of many.
        trials = np.geomspace(apart.min() / 2, apart.max(), _TRIAL_SCALES)
        best = int(np.argmin([misfit(scale) for scale in trials]))
        if best in (0, _TRIAL_SCALES - 1):
            return None
        return float(minimize_scalar(misfit, bounds=(trials[best - 1], trials[best + 1]), method="bounded").x)
