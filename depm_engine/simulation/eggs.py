"""The eggs that each tow catches: laid in batches night after night, dying, developing and hatching."""

from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from depm_engine.schema import Floats, Ints
from depm_engine.simulation.cruise import Cruise, on_the_globe
from depm_engine.simulation.noise import factors, log_sd
from depm_engine.simulation.sea import Sea
from depm_engine.simulation.world import World

HASTENING_PER_C = 0.12
STAGE_POWER = 1.1
"""Stage s of n ends at incubation × exp(−HASTENING_PER_C × degrees above the mean) × (s / n)^STAGE_POWER."""

_BATCHES = 24
"""One night's eggs at a station are this many equal batches, each with its own hour and pace of development."""
_EFFORT_CV = 0.2
_DEPTH_M = 70.0
_START = datetime(2020, 1, 1, tzinfo=UTC)


def sample_eggs(
    world: World, sea: Sea, cruise: Cruise, tow_m2: float, rng: np.random.Generator
) -> list[dict[str, Any]]:
    """The rows of a `stations` table."""
    region = world.region
    warmth_c = region.temperature_range_c * (cruise.along - 0.5)
    effort_m2 = tow_m2 * factors(rng, _EFFORT_CV, len(warmth_c))
    counts = _catch(world, sea.at(cruise.along, cruise.across) * effort_m2, cruise.hours, warmth_c, rng)
    longitude, latitude = on_the_globe(region, cruise.along, cruise.across)
    table = {
        "station": [f"S{index + 1}" for index in range(len(counts))],
        "transect": [f"T{index + 1}" for index in cruise.transect],
        "latitude": latitude.tolist(),
        "longitude": longitude.tolist(),
        "time": [(_START + timedelta(hours=hours)).isoformat(timespec="seconds") for hours in cruise.hours],
        "temperature_c": (region.temperature_c + warmth_c).tolist(),
        "depth_m": [_DEPTH_M] * len(counts),
        "volume_m3": (effort_m2 * _DEPTH_M).tolist(),
        **{f"stage_{stage}": column for stage, column in enumerate(counts.T.tolist(), start=1)},
    }
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def _catch(world: World, laid_per_day: Floats, hours: Floats, warmth_c: Floats, rng: np.random.Generator) -> Ints:
    """Counts by tow and stage, from the eggs laid each day under the surface that each tow samples."""
    spawning, eggs = world.spawning, world.eggs
    incubation_h = eggs.incubation_h * np.exp(-HASTENING_PER_C * warmth_c)
    slowest_h = incubation_h.max() * np.exp(4 * log_sd(eggs.development_cv))
    # From tomorrow, whose earliest batches may be laid already, back to the last night that can have eggs unhatched.
    margin = int(4 * spawning.hour_sd // 24) + 1
    night = (hours // 24).astype(int)[:, None] - np.arange(-margin, slowest_h // 24 + margin + 2).astype(int)
    whole_stock = factors(rng, spawning.stock_night_cv, np.ptp(night) + 1)[night - night.min()]
    laid = laid_per_day[:, None] * whole_stock * factors(rng, spawning.night_cv, night.shape)

    shape = *night.shape, _BATCHES
    if spawning.peak_hour is None:
        hour_laid = rng.uniform(0, 24, shape)
    else:
        hour_laid = rng.normal(spawning.peak_hour, spawning.hour_sd, shape)
    age_h = hours[:, None, None] - (24 * night[..., None] + hour_laid)
    developed = age_h / (incubation_h[:, None, None] * rng.lognormal(0, log_sd(eggs.development_cv), shape))
    afloat = (developed >= 0) & (developed < 1)

    tow = np.nonzero(afloat)[0]
    stage = (eggs.stages * developed[afloat] ** (1 / STAGE_POWER)).astype(int)
    alive = np.broadcast_to(laid[..., None] / _BATCHES, shape)[afloat] * np.exp(-eggs.z * age_h[afloat] / 24)
    expected = np.zeros((len(hours), eggs.stages))
    np.add.at(expected, (tow, stage), alive)
    return rng.poisson(expected)
