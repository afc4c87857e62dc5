"""The bulky tables, which hold all that the paper's figures need beside the result."""

from collections.abc import Sequence

import numpy as np

from depm_engine.eggs.mapping import EggMap
from depm_engine.eggs.mapping.kriging import covariance
from depm_engine.geo.projection import near
from depm_engine.methods.length_depm.classes import Structure
from depm_engine.methods.length_depm.cruises import Cruise
from depm_engine.methods.length_depm.options import LengthDepmOptions
from depm_engine.methods.length_depm.production import Production
from depm_engine.methods.length_depm.result import LengthDepmResult
from depm_engine.methods.length_depm.season import normal_curve
from depm_engine.methods.length_depm.stock import Stock
from depm_engine.methods.length_depm.study import Study
from depm_engine.results import Columns, columns
from depm_engine.schema import Floats
from depm_engine.stats.intervals import Z95
from depm_engine.stats.resampling import Draws
from depm_engine.stats.series import draws_table

_CURVE_POINTS = 101
_DRAWN = ("stock_numbers", "total_egg_production", "z", "eggs_per_fish", "spawning_fraction")


def output_tables(
    result: LengthDepmResult,
    study: Study,
    cruises: Sequence[Cruise],
    production: Production,
    draws: Draws,
    options: LengthDepmOptions,
) -> dict[str, Columns]:
    last = result.stages[-1]
    age = np.linspace(0, last.age_days + last.duration_days / 2, _CURVE_POINTS)
    tables = {
        "mortality_curve": columns(age_days=age, eggs_per_day=production.curve(age)),
        "draws": draws_table({name: draws[name] for name in _DRAWN if name in draws}),
    }
    if found := production.cruise.map:
        tables |= _map_tables(production.cruise, found, options.mapping.noise_share)
    if season := result.season:
        days = np.array([cruise.day for cruise in cruises])
        day = np.linspace(days.min() - season.sd_days.value, days.max() + season.sd_days.value, _CURVE_POINTS)
        eggs = normal_curve(day, season.peak_eggs.value, season.peak_day.value, season.sd_days.value)
        tables["season_curve"] = columns(day_of_year=day, youngest_eggs=eggs)
    if study.stock:
        tables["length_classes"] = _class_table(study.stock)
        if line := study.stock.fecundity.line:
            tables["fecundity"] = columns(length_cm=line.x, batch_fecundity=line.y, fitted=line.predict(line.x))
    if study.comparison and result.stock_numbers:
        tables["comparison"] = study.comparison.table(result.stock_numbers)
    return tables


def _map_tables(cruise: Cruise, found: EggMap, noise_share: float) -> dict[str, Columns]:
    def by_stage(density: Floats) -> dict[str, Floats]:
        return {f"stage_{stage}_m2": each for stage, each in zip(cruise.stages, density.T, strict=True)}

    assert cruise.survey is not None, "only a cruise with stations has a map"
    tows, projection = cruise.survey.tows, found.region.layout.projection
    longitude, latitude = projection.inverse(*found.grid.cells_km.T)
    raw = found.covariances.binned(found.region.spacing_km / 2)
    return {
        "stations": columns(
            station=[row.station for row in tows],
            latitude=tows.floats("latitude"),
            longitude=tows.floats("longitude"),
            area_km2=found.station_km2[:, 0],
            **by_stage(found.observed_m2),
        ),
        "grid": columns(
            latitude=latitude.round(5),
            longitude=near(longitude, 0).round(5),
            x_km=found.grid.cells_km[:, 0],
            y_km=found.grid.cells_km[:, 1],
            error=found.error,
            mapped=found.mapped,
            **by_stage(np.where(found.mapped[:, None], np.maximum(found.density_m2, 0), np.nan)),
        ),
        "covariances": columns(
            distance_km=raw.distance_km,
            covariance=raw.covariance,
            pairs=raw.pairs.astype(np.int64),
            fitted=covariance(raw.distance_km, found.scale_km, noise_share),
        ),
    }


def _class_table(stock: Stock) -> Columns:
    """Each parameter as it was observed, with the limits that the envelope uses."""
    length_cm = stock.classes.length_cm
    figures = {
        name: (value, *(np.clip(value + side * error, 0, 1) for side in (-Z95, Z95)))
        for name, value, error in zip(Structure._fields, stock.classes.value, stock.classes.error, strict=True)
    }
    figures["batch_fecundity"] = (stock.fecundity.at(length_cm), *stock.fecundity.limits(length_cm))
    ends = ("", "_low", "_high")
    flat = {name + end: each for name, three in figures.items() for end, each in zip(ends, three, strict=True)}
    return columns(length_cm=length_cm, **flat)
