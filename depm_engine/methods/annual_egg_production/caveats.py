"""The warnings about a result that is legal, but may mislead."""

from collections.abc import Iterator

import numpy as np

from depm_engine.errors import some
from depm_engine.methods.annual_egg_production.population import Population
from depm_engine.methods.annual_egg_production.result import AnnualDiagnostics, AnnualProduction
from depm_engine.results import Notice
from depm_engine.schema import Bools, Floats

MANY_SPAWNINGS = 122
"""One every third day, all year round."""
LARGE_SHARE = 0.1
FEW_MATURE = 0.001


def of_biology(population: Population, eggs: Floats) -> Iterator[Notice]:
    value = {name: factor.value for name, factor in population.factors.items()}

    def place(which: Bools) -> str:
        return population.classes.place(np.flatnonzero(which).tolist())

    if (barren := (value["number"] > 0) & (value["mature_share"] > 0.01) & (value["eggs_per_g"] == 0)).any():
        message = (
            f"Mature females lay no eggs at the lengths of {place(barren)}: relative fecundity is zero or "
            "negative there, and was taken as zero. Check that it holds for fish of that size."
        )
        yield Notice(code="no_fecundity", message=message)
    mature = population.add_up(np.nan_to_num(value["number"] * value["mature_share"]))
    if np.any((mature > 0) & (mature < FEW_MATURE * population.add_up(value["number"]))):
        message = (
            f"In some years under {FEW_MATURE:.1%} of the fish are mature. Check that the lengths and the maturity "
            "ogive are both in cm."
        )
        yield Notice(code="few_mature", message=message)
    busy = (eggs > 0) & (value["spawnings_per_year"] > MANY_SPAWNINGS)
    if np.any(population.add_up(eggs * busy) > LARGE_SHARE * population.add_up(eggs)):
        message = (
            f"Over {LARGE_SHARE:.0%} of a year's eggs come from females that spawn more than {MANY_SPAWNINGS} times "
            f"({place(busy)}). Check that lengths are measured as in the life history (caudal, not total, for the "
            "preset), or set life_history.spawnings.most_per_year."
        )
        yield Notice(code="frequent_spawning", message=message)
    biology = population.data.biology_at_length or ()
    if population.data.condition and any(row.year and row.weight_g for row in biology):
        message = (
            "biology_at_length gives weights by year, and condition multiplies them. If those weights were observed, "
            "condition is counted twice; give only one of the two."
        )
        yield Notice(code="condition_counted_twice", message=message)


def of_limits(series: list[AnnualProduction], diagnostics: AnnualDiagnostics) -> Iterator[Notice]:
    def named(figures: list[AnnualProduction]) -> str:
        return some([f"{each.component or ''} {each.year}".strip() for each in figures])

    if barren := [each for each in series if not each.annual_egg_production.value]:
        message = f"No eggs are laid in {named(barren)}. Check the numbers, and that lengths are in cm."
        yield Notice(code="no_eggs", message=message)
    if bare := [each for each in series if each.annual_egg_production.value and each.annual_egg_production.se is None]:
        message = (
            f"Egg production has no limits in {named(bare)}: the input states no error for it. That does not make it "
            "exact. Add total_cv or number_cv to numbers_at_length, and errors to life_history."
        )
        yield Notice(code="no_uncertainty", message=message)
    if diagnostics.uncertainty_from and diagnostics.taken_as_exact:
        message = (
            f"The limits leave out any error in {', '.join(diagnostics.taken_as_exact)}, for which the input states "
            "none in some or all classes. They are too narrow by that much; state the errors that you know."
        )
        yield Notice(code="partial_uncertainty", message=message)
