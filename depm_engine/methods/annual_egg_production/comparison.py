"""Egg production against spawning biomass (the paper's Figure 3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from depm_engine.errors import refuse, some
from depm_engine.methods.annual_egg_production.result import BiomassRegression, BiomassResidual
from depm_engine.results import Notice
from depm_engine.schema import Floats
from depm_engine.stats.intervals import estimate
from depm_engine.stats.regression import fit_line
from depm_engine.tables.population import SpawningBiomass, labels
from depm_engine.tables.table import Table

MIN_YEARS = 3

Period = tuple[str | None, int]
"""A component, or None for the whole stock, and a year."""


@dataclass(frozen=True)
class Comparison:
    """The years in which one component has both egg production and one assessment's spawning biomass."""

    component: str | None
    assessment: str | None
    years: list[int]
    biomass_t: Floats


def pair(table: Table[SpawningBiomass], periods: Sequence[Period]) -> tuple[list[Comparison], list[Notice]]:
    labels(table, "assessment")
    known = set(periods)
    groups: dict[tuple[str | None, str | None], list[SpawningBiomass]] = {}
    for row in sorted(table, key=lambda row: (row.component or "", row.assessment or "", row.year)):
        groups.setdefault((row.component, row.assessment), []).extend([row] * ((row.component, row.year) in known))
    for (component, assessment), rows in groups.items():
        name = (component or "the whole stock") + (f" ({assessment})" if assessment else "")
        if len(rows) < MIN_YEARS:
            detail = (
                f"{name} has both numbers at length and spawning biomass in {len(rows)} of its years, and a line "
                f"with an error needs {MIN_YEARS}; add years, or leave these rows out"
            )
            refuse([table.fault(None, "year", detail)])
        if len({row.biomass_t for row in rows}) == 1:
            detail = f"{name} has the same biomass in every year, which gives no slope; check it, or leave it out"
            refuse([table.fault(None, "biomass_t", detail)])
    comparisons = [
        Comparison(*key, [row.year for row in rows], np.array([row.biomass_t for row in rows]))
        for key, rows in groups.items()
    ]
    unmatched = [index for index, row in enumerate(table) if (row.component, row.year) not in known]
    if not unmatched:
        return comparisons, []
    years = sorted({table.rows[index].year for index in unmatched})
    message = (
        f"{table.place(unmatched)}: no regression uses the biomass of {some(years)}, for want of numbers at length. "
        "Add them to have those years counted."
    )
    return comparisons, [Notice(code="unmatched_years", message=message)]


def regress(comparison: Comparison, production: Mapping[Period, float]) -> BiomassRegression:
    biomass = comparison.biomass_t
    eggs = np.array([production[comparison.component, year] for year in comparison.years])
    unit = biomass.max()  # keeps the design well conditioned
    line = fit_line("linear", biomass / unit, eggs)
    assert line is not None, "`pair` has checked that there are three years, and that biomass varies"
    coefficients, errors = line.coefficients / [1, unit], np.sqrt(np.diag(line.covariance)) / [1, unit]
    freedom = len(eggs) - 2
    intercept, slope = (
        estimate(value, name, se, value - stdtrit(freedom, 0.975) * se, value + stdtrit(freedom, 0.975) * se)
        for value, se, name in zip(coefficients, errors, ("eggs/year", "eggs/year/t"), strict=True)
    )
    varies = bool(np.ptp(eggs))
    t_value = abs(slope.value) / slope.se if slope.se else np.inf
    return BiomassRegression(
        component=comparison.component,
        assessment=comparison.assessment,
        years=len(eggs),
        intercept=intercept,
        slope=slope,
        r_squared=line.r_squared if varies else None,
        p_value=2 * stdtr(freedom, -t_value) if varies else None,
        residuals=[
            BiomassResidual(
                year=year, biomass_t=x, observed_eggs=y, predicted_eggs=fit, residual_eggs=y - fit, eggs_per_t=y / x
            )
            for year, x, y, fit in zip(comparison.years, biomass, eggs, line.predict(biomass / unit), strict=True)
        ],
    )
