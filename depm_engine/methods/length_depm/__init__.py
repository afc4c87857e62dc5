"""Stock in numbers from mapped eggs and length classes, after Haslob et al. (2012)."""

from dataclasses import replace
from functools import partial

import numpy as np

from depm_engine.eggs.development import PRESETS
from depm_engine.method import Method
from depm_engine.methods.length_depm import account
from depm_engine.methods.length_depm.caveats import caveats
from depm_engine.methods.length_depm.options import LengthDepmOptions
from depm_engine.methods.length_depm.outputs import output_tables
from depm_engine.methods.length_depm.production import Production
from depm_engine.methods.length_depm.result import LengthDepmResult
from depm_engine.methods.length_depm.season import fit_season
from depm_engine.methods.length_depm.stock import Stock
from depm_engine.methods.length_depm.study import Study, prepare
from depm_engine.methods.length_depm.tables import LengthDepmData
from depm_engine.methods.length_depm.temperature import find_temperature
from depm_engine.methods.length_depm.uncertainty import drawn_estimate
from depm_engine.results import Estimate
from depm_engine.run import Run
from depm_engine.stats.resampling import Draws, bootstrap


def compute(study: Study, options: LengthDepmOptions, run: Run) -> LengthDepmResult:
    cruises = [cruise.mapped(pause=partial(run.progress, 0.0)) for cruise in study.cruises.each]
    cruise = replace(study.cruises, each=cruises).assessed(options)
    assert cruise is not None, "every cruise has its totals now"
    temperature = find_temperature(cruise, len(cruises) > 1, study.ctd, options)
    production = Production(cruise, options.development.model, temperature, options.given.z, options.abundance_cv)
    eggs_per_day, z = production.fit
    stock, draws = study.stock, _resample(production, study.stock, options, run)

    least, most = production.extremes(with_z=True)
    limits = least, most * (1 + options.mapping_allowance)
    scenarios = account.scenarios(stock, eggs_per_day, limits, draws) if stock else []
    base = next((each for each in scenarios if stock and each.name == stock.base), None)
    result = LengthDepmResult(
        stock_numbers=base and base.stock_numbers,
        envelope=base and base.envelope,
        total_egg_production=drawn_estimate(eggs_per_day, draws["total_egg_production"], "eggs/day"),
        z=options.given.z.estimate("/day") if options.given.z else drawn_estimate(z, draws["z"], "/day"),
        temperature=temperature and temperature.estimate,
        production_over_temperatures=account.over_temperatures(production),
        mapped_area=cruise.map and Estimate(value=cruise.map.area_km2, unit="km²"),
        spawning_fraction=stock and account.spawning_fraction(stock, draws),
        eggs_per_fish=stock and drawn_estimate(stock.eggs(stock.base).sum(), draws["eggs_per_fish"], "eggs/fish/day"),
        cruise=cruise.name,
        stages=account.stages(production, draws),
        cruises=[account.abundance(each) for each in cruises],
        season=fit_season(cruises, cruise),
        length_classes=account.length_classes(stock, eggs_per_day) if stock else [],
        scenarios=scenarios,
        comparison=study.comparison.compare(base, scenarios) if study.comparison and base else [],
        diagnostics=account.diagnostics(production, stock, draws),
        warnings=[],
    )
    warnings = list(caveats(result, study, cruises, production))
    tables = output_tables(result, study, cruises, production, draws, options)
    return result.model_copy(update={"warnings": warnings, "tables": tables})


def _resample(production: Production, stock: Stock | None, options: LengthDepmOptions, run: Run) -> Draws:
    def block(rng: np.random.Generator, size: int) -> Draws:
        draws = production.draw(rng, size)
        if stock:
            draws |= stock.draw(rng, size)
            draws["eggs_per_fish"] = draws[f"eggs_per_fish.{stock.base}"]
            draws["stock_numbers"] = draws["total_egg_production"] / draws["eggs_per_fish"]
        return draws

    stations = len(production.cruise.map.observed_m2) if production.cruise.map else 0
    adults = (stock.classes.hauls or 0) + 10 * len(stock.classes.length_cm) if stock else 0
    return bootstrap(block, options.bootstrap, run, width=stations + adults)


METHOD = Method(
    name="length_depm",
    title="Stock in numbers from mapped eggs and length classes",
    source="Haslob, Hauss, Hinrichsen, Voss, Böttcher and Kraus (2012), "
    "Application of the daily egg production method to Baltic sprat. Fisheries Research",
    data=LengthDepmData,
    options=LengthDepmOptions,
    result=LengthDepmResult,
    prepare=prepare,
    compute=compute,
    headline="stock_numbers",
    presets=PRESETS,
)
