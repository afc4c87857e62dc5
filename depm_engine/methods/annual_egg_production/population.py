"""The input, checked and laid out: a row for each length class, sorted by component, year and length."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from depm_engine.errors import some
from depm_engine.methods.annual_egg_production.biology import assemble, check_components
from depm_engine.methods.annual_egg_production.comparison import Comparison, Period, pair
from depm_engine.methods.annual_egg_production.factors import Factor
from depm_engine.methods.annual_egg_production.options import AnnualEggProductionOptions
from depm_engine.methods.annual_egg_production.tables import AnnualData
from depm_engine.results import Notice
from depm_engine.schema import Floats, Ints
from depm_engine.stats.abundance import Abundance
from depm_engine.stats.resampling import number
from depm_engine.stats.series import check_room
from depm_engine.tables.population import NumberAtLength, labels, odd_totals, require_one
from depm_engine.tables.table import Table


@dataclass(frozen=True)
class Population:
    data: AnnualData
    classes: Table[NumberAtLength]
    factors: dict[str, Factor]
    """`number` and the biology, whose product is a class's eggs."""
    series: list[Period]
    first_class: Ints
    """Where each period of the series starts among the classes."""
    totals: dict[Period, Ints]
    """The periods of the series that add up to the whole stock, in each year that has every component."""
    comparisons: list[Comparison]
    warnings: list[Notice]

    @property
    def periods(self) -> list[Period]:
        return [*self.series, *self.totals]

    def add_up(self, by_class: Floats) -> Floats:
        """Sums for each of `periods`."""
        series = np.add.reduceat(by_class, self.first_class, axis=-1)
        totals = [series[..., parts].sum(axis=-1, keepdims=True) for parts in self.totals.values()]
        return np.concatenate([series, *totals], axis=-1)


def prepare(data: AnnualData, options: AnnualEggProductionOptions) -> Population:
    given = data.numbers_at_length
    require_one(given, "assessment")
    components = labels(given, "component")
    order = [(row.component, row.year, row.length_cm) for row in given]
    classes = given.select(sorted(range(len(given)), key=order.__getitem__))

    abundance = Abundance.of(classes)
    biology, warnings = assemble(replace(data, numbers_at_length=classes), options.life_history)
    factors = {"number": Factor(abundance.numbers, abundance.has_error, abundance.draw), **biology}

    periods = [(row.component, row.year) for row in classes]
    series = list(dict.fromkeys(periods))
    first_class = np.unique(number(periods), return_index=True)[1]
    years = np.array([year for _, year in series])
    present = Counter(years.tolist()) if len(components) > 1 else {}
    totals: dict[Period, Ints] = {
        (None, year): np.flatnonzero(years == year) for year in sorted(present) if present[year] == len(components)
    }
    warnings += _incomplete(sorted(year for year in present if (None, year) not in totals))
    warnings += [*odd_totals(given), *_gaps(classes)]
    if any(factor.has_error.any() for factor in factors.values()):
        check_room(options.bootstrap, 2 * (len(series) + len(totals)))

    comparisons: list[Comparison] = []
    if biomass := data.spawning_biomass:
        check_components(biomass, classes)
        if len(components) == 1:  # the whole stock is that component
            labels(biomass, "component")
            biomass = replace(biomass, rows=[row.model_copy(update={"component": components[0]}) for row in biomass])
        comparisons, unmatched = pair(biomass, [*series, *totals])
        warnings += unmatched
    return Population(data, classes, factors, series, first_class, totals, comparisons, warnings)


def _incomplete(years: list[int]) -> Iterator[Notice]:
    if years:
        message = (
            f"There is no total for {some(years)}: a component has no numbers at length then. "
            "If it had no fish, give it a row with a number of 0."
        )
        yield Notice(code="incomplete_years", message=message)


def _gaps(classes: Table[NumberAtLength]) -> Iterator[Notice]:
    """A class that most years have, absent from the middle of another year's lengths."""
    lengths: dict[str | None, dict[int, set[float]]] = defaultdict(lambda: defaultdict(set))
    for row in classes:
        lengths[row.component][row.year].add(row.length_cm)
    gaps = []
    for component, years in lengths.items():
        seen = Counter(length for each in years.values() for length in each)
        usual = sorted(length for length, times in seen.items() if 2 * times >= len(years))
        for year, own in years.items():
            if absent := [f"{length:g}" for length in usual if length not in own and min(own) < length < max(own)]:
                gaps.append(f"{component or ''} {year} at {some(absent, 4)} cm".strip())
    if gaps:
        message = (
            f"{classes.name} has no row for {some(gaps, 4)}, although other years do, so those classes add no eggs. "
            "Add the rows, with a number of 0 if there were no such fish."
        )
        yield Notice(code="absent_classes", message=message)
