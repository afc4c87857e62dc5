"""Simulated surveys of a stock whose biomass is known.

Nothing here imports the code that estimates, so that a mistake in one cannot hide the same mistake in the other.
"""

from typing import Any

import numpy as np

from depm_engine.simulation.adults import sample_adults
from depm_engine.simulation.cruise import on_the_globe, plan_cruise
from depm_engine.simulation.eggs import HASTENING_PER_C, STAGE_POWER, sample_eggs
from depm_engine.simulation.sea import make_sea
from depm_engine.simulation.world import Sampling, World

__all__ = ["Sampling", "World", "known_options", "simulate"]


def simulate(
    world: World, sampling: Sampling, stations: int, hauls: int, rng: np.random.Generator
) -> dict[str, list[dict[str, Any]]]:
    """The `stations` and `adults` tables of one survey, in a sea of its own.

    The sea, the tows and the hauls draw apart, so that from one seed, surveys of different sizes meet the same sea.
    """
    for_sea, for_tows, for_hauls = rng.spawn(3)
    cruise = plan_cruise(world.region, sampling, stations, for_tows)
    return {
        "stations": sample_eggs(world, make_sea(world, for_sea), cruise, sampling.tow_m2, for_tows),
        "adults": sample_adults(world.adults, sampling, hauls, for_hauls),
    }


def known_options(world: World) -> dict[str, Any]:
    """The options of `depm` that state the region and the biology, which an analyst is taken to know without error."""
    eggs, peak_hour = world.eggs, world.spawning.peak_hour
    first_stage_h = eggs.incubation_h / eggs.stages**STAGE_POWER
    corners = on_the_globe(world.region, np.array([0, 0, 1, 1, 0]), np.array([0, 1, 1, 0, 0]))
    boundary = {"type": "Polygon", "coordinates": [np.column_stack(corners).tolist()]}
    return {
        "area": {"boundary": boundary, "clip_land": False},
        "development": {
            "form": "power",
            "gives": "end_age",
            "a": first_stage_h * float(np.exp(HASTENING_PER_C * world.region.temperature_c)),
            "b": HASTENING_PER_C,
            "d": STAGE_POWER,
            "stages": eggs.stages,
        },
        "ageing": {"kind": "stages"}
        if peak_hour is None
        else {"kind": "cohorts", "peak_hour": peak_hour, "utc_offset_hours": 0},
        "adults": {"spawning_days": list(range(world.adults.follicle_days))},
    }
