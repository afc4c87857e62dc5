"""How the time to tessellate a survey grows with its stations: `python -m benchmarks.area`."""

import resource
import sys
import time
from functools import partial

import numpy as np

from benchmarks.measure import Report, best_of
from depm_engine.eggs.area import AreaOptions, tessellate
from depm_engine.geo.land import on_land
from depm_engine.tables.stations import Station
from depm_engine.tables.validation import validate_table


def survey(stations):
    """A simulated grid over the sea round Britain and Ireland, with the ship a little off each mark."""
    side = round(np.sqrt(stations * 1.5))
    steps = np.indices((side, side)).reshape(2, -1).T + np.random.default_rng(1).normal(0, 0.03, (side**2, 2))
    positions = steps / side * [18, 12] + [-14, 48]
    rows = [
        {"station": index, "longitude": longitude, "latitude": latitude}
        for index, (longitude, latitude) in enumerate(positions[~on_land(*positions.T)][:stations].tolist())
    ]
    return validate_table(Station, rows, name="stations")


def draw(tows):
    return tessellate(tows, AreaOptions()).geometries()


if __name__ == "__main__":
    with Report() as report:
        small, large = survey(2_000), survey(20_000)
        seconds = best_of(3, time.process_time, partial(draw, small), partial(draw, large))
        report.figure(f"CPU seconds for {len(large):,} stations: outline, coast, GeoJSON", seconds[1])
        report.figure(f"Over the time for {len(small):,}", seconds[1] / seconds[0], at_most=12)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        report.figure("Peak memory, MB", peak / 1e6, at_most=1000)
