"""Annual egg production from numbers at length and a life history, after van der Lingen's Table 1."""

from collections.abc import Mapping

import numpy as np

from depm_engine.method import Method
from depm_engine.methods.annual_egg_production.caveats import of_biology, of_limits
from depm_engine.methods.annual_egg_production.comparison import regress
from depm_engine.methods.annual_egg_production.options import SOURCE, SOUTH_AFRICA, AnnualEggProductionOptions
from depm_engine.methods.annual_egg_production.population import Population, prepare
from depm_engine.methods.annual_egg_production.result import (
    AnnualDiagnostics,
    AnnualEggProductionResult,
    AnnualProduction,
)
from depm_engine.methods.annual_egg_production.tables import AnnualData
from depm_engine.results import Estimate, columns
from depm_engine.run import Run
from depm_engine.schema import Floats
from depm_engine.stats.intervals import percentile_estimate
from depm_engine.stats.resampling import Draws, bootstrap
from depm_engine.stats.series import draws_table, join_rows

_UNITS = {"annual_egg_production": "eggs/year", "mature_females": "fish"}


def by_class(factors: Mapping[str, Floats]) -> dict[str, Floats]:
    """Steps 1 to 3 of Table 1, in each length class."""
    females = factors["number"] * factors["female_share"] * factors["mature_share"]
    batch = factors["weight_g"] * factors["relative_weight"] * factors["eggs_per_g"]
    eggs = batch * factors["spawnings_per_year"]
    # Only a class with no mature female can lack biology, and it adds nothing.
    females = np.nan_to_num(females)
    return {"mature_females": females, "eggs_per_female": eggs, "annual_egg_production": females * np.nan_to_num(eggs)}


def compute(population: Population, options: AnnualEggProductionOptions, run: Run) -> AnnualEggProductionResult:
    factors = {name: factor.value for name, factor in population.factors.items()}
    classes = by_class(factors)
    sums = {name: population.add_up(classes[name]) for name in _UNITS}

    laying = classes["annual_egg_production"] > 0
    uncertain = [name for name, factor in population.factors.items() if factor.has_error[laying].any()]
    draws = _resample(population, options, run) if uncertain else {}
    figures = [
        AnnualProduction(
            component=component,
            year=year,
            **{name: _estimate(sums[name][i], draws[name][:, i] if draws else None, _UNITS[name]) for name in _UNITS},
        )
        for i, (component, year) in enumerate(population.periods)
    ]
    production = dict(zip(population.periods, sums["annual_egg_production"].tolist(), strict=True))
    regressions = [regress(comparison, production) for comparison in population.comparisons]

    count = len(population.series)
    keys = {key: [getattr(row, key) for row in population.classes] for key in ("component", "year", "length_cm")}
    tables = {"lengths": columns(**keys, **factors, **classes)}
    if regressions:
        tables["residuals"] = join_rows(
            {"component": line.component, "assessment": line.assessment, **residual.model_dump()}
            for line in regressions
            for residual in line.residuals
        )
    if draws:
        eggs = draws["annual_egg_production"]
        tables["draws"] = draws_table({"series": eggs[:, :count], "totals": eggs[:, count:]})
    diagnostics = AnnualDiagnostics(
        replicates=options.bootstrap.replicates if draws else 0,
        uncertainty_from=uncertain,
        # Without a table of condition, relative weight is 1 by definition.
        taken_as_exact=[
            name
            for name, factor in population.factors.items()
            if not factor.has_error[laying].all() and (name != "relative_weight" or population.data.condition)
        ],
    )
    return AnnualEggProductionResult(
        series=figures[:count],
        totals=figures[count:],
        regressions=regressions,
        diagnostics=diagnostics,
        warnings=[
            *population.warnings,
            *of_biology(population, classes["annual_egg_production"]),
            *of_limits(figures[:count], diagnostics),
        ],
        tables=tables,
    )


def _resample(population: Population, options: AnnualEggProductionOptions, run: Run) -> Draws:
    def block(rng: np.random.Generator, size: int) -> Draws:
        classes = by_class({name: factor.sample(rng, size) for name, factor in population.factors.items()})
        shape = size, len(population.classes)
        return {name: population.add_up(np.broadcast_to(classes[name], shape)) for name in _UNITS}

    return bootstrap(block, options.bootstrap, run, width=len(population.classes) * len(population.factors))


def _estimate(value: float, draws: Floats | None, unit: str) -> Estimate:
    """Draws that never vary mean that no error was stated, not that there is none."""
    if draws is None or not np.ptp(draws):
        return Estimate(value=value, unit=unit)
    return percentile_estimate(value, draws, unit)


METHOD = Method(
    name="annual_egg_production",
    title="Annual egg production from numbers at length",
    source=SOURCE,
    data=AnnualData,
    options=AnnualEggProductionOptions,
    result=AnnualEggProductionResult,
    prepare=prepare,
    compute=compute,
    headline="series",
    presets=(SOUTH_AFRICA,),
)
