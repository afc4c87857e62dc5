"""A simulated sprat stock of known size in the Bornholm Basin. It shares no code with the engine.

`python -m benchmarks.sprat_world examples/sprat` writes the bundled example.
"""

import csv
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

Rows = list[dict[str, Any]]

STOCK_NUMBERS = 12e9
Z = 0.25
TEMPERATURE_C = 5.0
SPAWNING_FRACTION = 0.24
INTERCEPT, SLOPE = -1843, 277
PEAK_DAY, SD_DAYS = 135, 28
_LATITUDE, _LONGITUDE = 55.2, 16.0
_KM_NORTH, _KM_EAST = 111.33, 63.68
"""In a degree there."""
_SURVEY_KM = (6 * 18.5, 8 * 15.7)
_PLANE_KM = np.stack(np.meshgrid(*[np.arange(-100.0, 101, 4)] * 2), axis=-1).reshape(-1, 2)


def female_share(length_cm):
    return np.clip(0.51 + 0.06 * (length_cm - 11.5), 0, 1)


def mature_share(length_cm):
    return 1 / (1 + np.exp(-2 * (length_cm - 10)))


def daily_production() -> float:
    """Lengths are normal about 12 cm, with 1.1 cm within hauls and 0.5 cm between them."""
    length = np.arange(5, 19, 0.01)
    weight = np.exp(-((length - 12) ** 2) / (2 * (1.1**2 + 0.5**2)))
    eggs = female_share(length) * mature_share(length) * SPAWNING_FRACTION * np.maximum(INTERCEPT + SLOPE * length, 0)
    return STOCK_NUMBERS * np.average(eggs, weights=weight)


def stage_eggs() -> np.ndarray:
    """The eggs alive in each stage at the peak: the integral of the survivors over its ages."""
    edges = 5.58 * np.exp(-0.1153 * TEMPERATURE_C) * np.arange(5) ** 0.87
    return daily_production() * -np.diff(np.exp(-Z * edges)) / Z


@dataclass(frozen=True)
class World:
    patchiness: float = 0.4
    """The standard deviation of ln density in patches about 25 km across, which lie over a dome."""
    tow_cv: float = 0.3
    hauls: int = 15
    lines: tuple[int, int] = (6, 8)
    """Transects, and stations on each. By default they are 10 and 8.5 nautical miles apart."""

    def stations(self, rng: np.random.Generator, day: float = PEAK_DAY) -> Rows:
        """A grid of stations over a dome of eggs."""
        axes = [(np.arange(n) - (n - 1) / 2) * km / n for n, km in zip(self.lines, _SURVEY_KM, strict=True)]
        grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        at = grid + rng.normal(0, 0.3, grid.shape)
        middle, waves, phases = rng.normal(0, 5, 2), rng.normal(0, 2**0.5 / 25, (2, 40)), rng.uniform(0, 2 * np.pi, 40)

        def field(points):
            patches = np.cos(points @ waves + phases).sum(axis=1) / 20**0.5
            return np.exp(self.patchiness * patches - ((points - middle) ** 2).sum(axis=1) / (2 * 20**2))

        season = np.exp(-(((day - PEAK_DAY) / SD_DAYS) ** 2) / 2)
        density = np.outer(field(at) / (field(_PLANE_KM).sum() * 16e6), stage_eggs() * season)
        density *= rng.gamma(self.tow_cv**-2, self.tow_cv**2, (len(at), 1)) * rng.gamma(25, 1 / 25, density.shape)
        depth, volume = rng.integers(55, 90, len(at)), rng.integers(60, 110, len(at))
        counts = rng.poisson(density * (volume / depth)[:, None])
        return [
            {
                "station": f"B{i + 1:02}",
                "latitude": round(_LATITUDE + at[i, 1] / _KM_NORTH, 4),
                "longitude": round(_LONGITUDE + at[i, 0] / _KM_EAST, 4),
                "depth_m": int(depth[i]),
                "volume_m3": int(volume[i]),
                **{f"stage_{stage}": count for stage, count in enumerate(counts[i].tolist(), start=1)},
            }
            for i in range(len(at))
        ]

    def ctd(self, rng: np.random.Generator) -> Rows:
        """Warm brackish water over the eggs' layer, and salt water under it."""
        profile = [(10, 7.3, 5), (50, 8.5, -0.5), (55, 10, 0), (60, 11.5, 0.5), (75, 15.5, 2.5)]
        return [
            {"station": f"C{cast + 1}", "depth_m": depth, "salinity_psu": psu, "temperature_c": round(mean + rise, 2)}
            for cast, mean in enumerate(rng.normal(TEMPERATURE_C, 0.6, 8).tolist())
            for depth, psu, rise in profile
        ]

    def adults(self, rng: np.random.Generator) -> tuple[Rows, Rows]:
        """Fish, and their hauls. Hauls differ in size of fish, spawning and fecundity."""
        fish, hauls = [], []
        for haul in (f"H{number + 1:02}" for number in range(self.hauls)):
            hauls.append({"haul": haul, "catch_rate": round(rng.lognormal(8, 0.5))})
            length = rng.normal(rng.normal(12, 0.5), 1.1, 60).round(2)
            female, mature = rng.random(60) < female_share(length), rng.random(60) < mature_share(length)
            hydrated = rng.random(60) < rng.beta(30 * SPAWNING_FRACTION, 30 * (1 - SPAWNING_FRACTION))
            batch = (INTERCEPT + SLOPE * length) * rng.gamma(200, 1 / 200) * rng.gamma(20, 1 / 20, 60)
            for i in range(60):
                ripe = bool(female[i] and mature[i])
                fish.append(
                    {
                        "haul": haul,
                        "length_cm": float(length[i]),
                        "sex": "F" if female[i] else "M",
                        "mature": int(mature[i]),
                        "hydrated": int(hydrated[i]) if ripe else None,
                        "batch_fecundity": round(batch[i]) if ripe and hydrated[i] and batch[i] > 1 else None,
                    }
                )
        return fish, hauls

    def survey(self, rng: np.random.Generator) -> dict[str, Rows]:
        """One cruise, at the peak."""
        fish, hauls = self.adults(rng)
        return {"stations": self.stations(rng), "ctd": self.ctd(rng), "adults": fish, "hauls": hauls}

    def season(self, rng: np.random.Generator) -> dict[str, Rows]:
        days = {"March": 80, "April": 108, "May": 138, "June": 166, "July": 192}
        fish, hauls = self.adults(rng)
        return {
            "stations": [{"cruise": name, **row} for name, day in days.items() for row in self.stations(rng, day)],
            "cruises": [{"cruise": name, "day_of_year": day} for name, day in days.items()],
            "ctd": [{"cruise": name, **row} for name in days for row in self.ctd(rng)],
            "adults": fish,
            "hauls": hauls,
        }


def write_example(folder: Path) -> None:
    rng = np.random.default_rng(1)
    tables = World().season(rng)
    truth = dict(zip(range(2003, 2008), STOCK_NUMBERS * np.array([1.5, 0.8, 0.6, 0.9, 1]), strict=True))

    def seen(numbers: float, sd: float) -> float:
        return float(f"{numbers * rng.lognormal(0, sd):.3g}")

    tables["comparison"] = [
        {"series": name, "year": year, "stock_numbers": seen(numbers / (share or 1), sd), "share": share}
        for name, share, sd in (("acoustic", None, 0.25), ("vpa", 0.5, 0.15))
        for year, numbers in truth.items()
    ]
    earlier = {year: seen(numbers, 0.2) for year, numbers in truth.items() if year < 2007}
    tables["other_years"] = [
        {"year": year, "stock_numbers": each, "low": round(each / 1.5, -7), "high": each * 1.5}
        for year, each in earlier.items()
    ]
    for name, rows in tables.items():
        with (folder / f"{name.replace('_', '-')}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)


if __name__ == "__main__":
    write_example(Path(sys.argv[1]))
