"""Simple kriging about the sample mean, with a Gaussian covariance and noise. Variances are in units of σ²."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.spatial.distance import cdist

from depm_engine.schema import Floats

_BLOCK_PAIRS = 2**21


def covariance(distance_km: Floats, scale_km: float, noise_share: float) -> Floats:
    """Haslob's equation 1, for the part of the variance that is not noise."""
    return (1 - noise_share) * np.exp(-np.minimum((distance_km / scale_km) ** 2, 100))  # subnormals are slow


class Kriging:
    def __init__(
        self, stations_km: Floats, scale_km: float, noise_share: float, pause: Callable[[], None] = lambda: None
    ) -> None:
        self._stations, self._scale, self._noise, self._pause = stations_km, scale_km, noise_share, pause
        self._factor = cholesky(self._with(stations_km) + noise_share * np.eye(len(stations_km)), lower=True)

    def error(self, points_km: Floats) -> Floats:
        """The root mean square error of the field at each point. It does not depend on the densities."""
        explained = [
            np.square(solve_triangular(self._factor, block.T, lower=True, check_finite=False)).sum(axis=0)
            for block in self._blocks(points_km)
        ]
        return np.asarray(np.sqrt(np.maximum(1 - self._noise - np.concatenate(explained), 0)))

    def predict(self, points_km: Floats, observed: Floats) -> Floats:
        """The field at each point, for each column of `observed`."""
        mean = observed.mean(axis=0)
        weights = cho_solve((self._factor, True), observed - mean)
        return np.concatenate([mean + block @ weights for block in self._blocks(points_km)])

    def influence(self, points_km: Floats) -> Floats:
        """Each station's weight in the sum of the field over the points, its part in the mean included."""
        reach = np.sum([block.sum(axis=0) for block in self._blocks(points_km)], axis=0)
        direct = cho_solve((self._factor, True), reach)
        return np.asarray(direct + (len(points_km) - direct.sum()) / len(direct))

    def _with(self, points_km: Floats) -> Floats:
        return covariance(cdist(points_km, self._stations), self._scale, self._noise)

    def _blocks(self, points_km: Floats) -> Iterator[Floats]:
        size = _BLOCK_PAIRS // len(self._stations)
        for start in range(0, len(points_km), size):
            self._pause()
            yield self._with(points_km[start : start + size])
