"""The parts of the result, from what was fitted and drawn."""

import numpy as np

from depm_engine.methods.length_depm.cruises import Cruise
from depm_engine.methods.length_depm.production import Production
from depm_engine.methods.length_depm.result import (
    ClassContribution,
    CruiseAbundance,
    LengthDepmDiagnostics,
    MappingDiagnostics,
    SpawningScenario,
    StageProduction,
)
from depm_engine.methods.length_depm.stock import FACTORS, Stock, spawning_fractions
from depm_engine.methods.length_depm.uncertainty import drawn_estimate
from depm_engine.results import Estimate
from depm_engine.stats.resampling import Draws


def abundance(cruise: Cruise) -> CruiseAbundance:
    found = cruise.map
    return CruiseAbundance(
        cruise=cruise.name,
        day_of_year=cruise.day,
        youngest_eggs=cruise.totals[0],
        stations=found and len(found.observed_m2),
        scale_km=found and found.scale_km,
        mapped_area_km2=found and found.area_km2,
    )


def stages(production: Production, draws: Draws) -> list[StageProduction]:
    cruise, (age, duration, rate) = production.cruise, production.points
    return [
        StageProduction(
            stage=stage,
            eggs=drawn_estimate(cruise.totals[i], draws["stages"][:, i], "eggs"),
            age_days=age[i],
            duration_days=duration[i],
            eggs_per_day=rate[i],
            fitted_eggs_per_day=production.curve(age)[i],
        )
        for i, stage in enumerate(cruise.stages.tolist())
    ]


def over_temperatures(production: Production) -> list[float] | None:
    temperature = production.temperature
    return list(production.extremes(with_z=False)) if temperature and temperature.estimate.se else None


def spawning_fraction(stock: Stock, draws: Draws) -> Estimate:
    if stock.given_spawning:
        return stock.given_spawning.estimate("/day", "share")
    return drawn_estimate(float(stock.mean_spawning), draws["spawning_fraction"], "/day")


def length_classes(stock: Stock, eggs_per_day: float) -> list[ClassContribution]:
    classes, eggs = stock.classes, stock.eggs(stock.base)
    spawning = spawning_fractions(stock.base, classes.value, stock.mean_spawning)
    batch = stock.fecundity.at(classes.length_cm)
    return [
        ClassContribution(
            length_cm=length_cm,
            frequency=classes.value.frequency[i],
            female_share=classes.value.female_share[i],
            mature_share=classes.value.mature_share[i],
            spawning_fraction=spawning[i],
            batch_fecundity=batch[i],
            egg_share=eggs[i] / eggs.sum(),
            stock_numbers=classes.value.frequency[i] * eggs_per_day / eggs.sum(),
        )
        for i, length_cm in enumerate(classes.length_cm)
    ]


def scenarios(stock: Stock, eggs_per_day: float, limits: tuple[float, float], draws: Draws) -> list[SpawningScenario]:
    own = float(stock.classes.value.mean_spawning_fraction)
    with np.errstate(all="ignore"):  # a replicate with no eggs for each fish is not finite, and counts as failed
        drawn = {name: draws["total_egg_production"] / draws[f"eggs_per_fish.{name}"] for name in stock.scenarios}
    return [
        SpawningScenario(
            name=name,
            spawning_fraction=min(FACTORS[name] * float(stock.mean_spawning), 1) if name in FACTORS else own,
            stock_numbers=drawn_estimate(eggs_per_day / stock.eggs(name).sum(), drawn[name], "fish"),
            envelope=stock.envelope(name, *limits),
        )
        for name in stock.scenarios
    ]


def diagnostics(production: Production, stock: Stock | None, draws: Draws) -> LengthDepmDiagnostics:
    found, temperature = production.cruise.map, production.temperature
    headline = draws["stock_numbers" if stock else "total_egg_production"]
    mapping = found and MappingDiagnostics(
        scale_km=found.scale_km,
        scale_source=found.scale_source,
        best_fit_scale_km=found.best_fit_scale_km,
        coverage=found.coverage,
        outside_share=found.outside_share,
        negative_share=found.negative_share,
    )
    return LengthDepmDiagnostics(
        mapping=mapping,
        mortality=production.diagnostics(),
        fecundity=stock and stock.fecundity.diagnostics(),
        temperature_source=temperature and temperature.source,
        temperature_readings=temperature and temperature.readings,
        temperature_sd_c=temperature and temperature.sd_c,
        fish=stock and stock.classes.fish,
        hauls=stock and stock.classes.hauls,
        replicates=len(headline),
        failed_replicates=int(np.sum(~np.isfinite(headline))),
    )
