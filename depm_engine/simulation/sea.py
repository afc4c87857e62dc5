"""A map of daily egg production: log-normal patches inside a habitat with empty gaps."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from depm_engine.schema import Floats
from depm_engine.simulation.noise import log_sd
from depm_engine.simulation.world import Region, World

_CELLS = 2**14
_HABITAT_PATCHES = 3
"""The habitat's outline varies over this many times the distance that patches do."""


@dataclass(frozen=True)
class Sea:
    production: Floats
    """Eggs per m² per day in each cell, along by across. Over the region, it adds up to the stock's true production."""

    def at(self, along: Floats, across: Floats) -> Floats:
        """At positions given as shares of the region's length and width."""
        rows, columns = self.production.shape
        return np.asarray(self.production[(along * rows).astype(int) % rows, (across * columns).astype(int) % columns])


def make_sea(world: World, rng: np.random.Generator) -> Sea:
    region, spawning = world.region, world.spawning
    habitat = gaussian_field(region, _HABITAT_PATCHES * spawning.patch_km, rng)
    patches = np.exp(log_sd(spawning.patch_cv) * gaussian_field(region, spawning.patch_km, rng))
    patches[habitat < np.quantile(habitat, 1 - spawning.occupied_share)] = 0
    mean = world.eggs_per_day / (region.length_km * region.width_km * 1e6)
    return Sea(patches * (mean / patches.mean()))


def gaussian_field(region: Region, scale_km: float, rng: np.random.Generator) -> Floats:
    """Standard normal values, correlated as exp(−distance / scale)."""
    amplitude, (rows, columns) = _amplitude(region.length_km, region.width_km, scale_km)
    noise = fft.rfft2(rng.standard_normal((2 * rows, 2 * columns)))
    return np.asarray(fft.irfft2(amplitude * noise)[:rows, :columns], dtype=float)


@lru_cache(maxsize=8)
def _amplitude(length_km: float, width_km: float, scale_km: float) -> tuple[Floats, tuple[int, int]]:
    """Circulant embedding: the filter that gives white noise the covariance, on a torus twice the region's size."""
    side = np.sqrt(length_km * width_km / _CELLS)
    rows, columns = (fft.next_fast_len(max(2, round(km / side)), real=True) for km in (length_km, width_km))
    along, across = fft.fftfreq(2 * rows) * 2 * length_km, fft.fftfreq(2 * columns) * 2 * width_km
    spectrum = fft.rfft2(np.exp(-np.hypot(along[:, None], across) / scale_km)).real
    return np.sqrt(np.maximum(spectrum, 0)), (rows, columns)
