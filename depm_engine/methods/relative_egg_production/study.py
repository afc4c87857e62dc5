"""The input, checked and laid out as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from depm_engine.errors import InvalidInputError, refuse, some
from depm_engine.methods.relative_egg_production.ages import AgeKey, read_key
from depm_engine.methods.relative_egg_production.catches import assumed_fishing, pool_histology, split_catch
from depm_engine.methods.relative_egg_production.fecundity import check_ovaries
from depm_engine.methods.relative_egg_production.length_depth import Band
from depm_engine.methods.relative_egg_production.options import RelativeEggProductionOptions
from depm_engine.methods.relative_egg_production.tables import RelativeData
from depm_engine.schema import Floats, Ints
from depm_engine.stats.abundance import Abundance
from depm_engine.stats.series import check_room
from depm_engine.tables.population import NumberAtLength, SpawningBiomass, labels, require_one
from depm_engine.tables.table import Table

MAX_LENGTHS = 50
MAX_ASSESSMENTS = 10


@dataclass(frozen=True)
class StockAssessment:
    """One account of the stock's numbers."""

    name: str | None
    years: Ints
    abundance: Abundance
    """Length by length, each with all its years."""
    biomass_t: Floats
    """By year, and NaN where none is given."""

    def by_length(self, numbers: Floats) -> Floats:
        """The numbers of `abundance`, or draws of them, by length and year."""
        return numbers.reshape(*numbers.shape[:-1], -1, len(self.years))

    def in_bands(self, numbers: Floats, bands: Sequence[Band]) -> list[Floats]:
        """The same, in the years of each band's catch."""
        return [self.by_length(numbers)[..., np.searchsorted(self.years, band.years)] for band in bands]


@dataclass(frozen=True)
class Study:
    data: RelativeData
    lengths: Floats
    reference: int
    """The index of the reference length."""
    bands: list[Band]
    about_to_spawn: Ints
    sampled: Ints
    fishing: Floats
    """The f assumed in each band in the reference year."""
    assessments: list[StockAssessment]
    key: AgeKey | None

    @property
    def spawning_rate(self) -> Floats:
        return self.about_to_spawn / self.sampled


def prepare(data: RelativeData, options: RelativeEggProductionOptions) -> Study:
    smallest = options.smallest_spawner_cm or 0
    numbers = data.numbers_at_length
    require_one(numbers, "component")
    lengths = sorted({row.length_cm for row in numbers if row.length_cm >= smallest})
    if options.reference_length_cm not in lengths:
        known = some([f"{length:g}" for length in lengths]) or "none, so lower smallest_spawner_cm"
        detail = f"{options.reference_length_cm:g} is not a spawning class of {numbers.name}; those are {known}"
        raise InvalidInputError.at("/options/reference_length_cm", detail)
    if not 2 <= len(lengths) <= MAX_LENGTHS:
        detail = f"the method compares from 2 to {MAX_LENGTHS} spawning classes, not {len(lengths):,}; regroup them"
        refuse([numbers.fault(None, "length_cm", detail)])
    reference = lengths.index(options.reference_length_cm)

    bands = split_catch(data.catch, lengths, options)
    names = [band.name for band in bands]
    about_to_spawn, sampled = pool_histology(data.histology, names)
    if not any(spawning and band.catch[reference].any() for band, spawning in zip(bands, about_to_spawn, strict=True)):
        detail = "no fish was about to spawn in any band where the reference length was caught; check the counts"
        refuse([data.histology.fault(None, "about_to_spawn", detail)])

    if options.fecundity_exponent is not None:
        _ = options.fecundity_exponent.mean  # refuses a reference that no service has resolved
    elif data.ovaries is None:
        raise InvalidInputError.at("/data/ovaries", "batch fecundity needs this table, or fecundity_exponent; give one")
    else:
        check_ovaries(data.ovaries)

    assessments = _assessments(data, lengths)
    key = read_key(data.length_at_age, data.biology_at_age, lengths, smallest)
    ages = 2 * len(key.ages) if key else 0
    check_room(options.bootstrap, sum(3 * len(lengths) + len(each.years) + ages for each in assessments))
    fishing = assumed_fishing(options.fishing_by_depth, names)
    return Study(data, np.array(lengths), reference, bands, about_to_spawn, sampled, fishing, assessments, key)


def _assessments(data: RelativeData, lengths: list[float]) -> list[StockAssessment]:
    numbers = data.numbers_at_length
    names = sorted(labels(numbers, "assessment"), key=str)
    if len(names) > MAX_ASSESSMENTS:
        refuse([numbers.fault(None, "assessment", f"there are {len(names):,}; keep {MAX_ASSESSMENTS} at most")])
    if biomass := data.spawning_biomass:
        require_one(biomass, "component")
        labels(biomass, "assessment")
        known = f"names {some(names)}" if names != [None] else "names none"
        refuse(
            biomass.fault(
                index, "assessment", f"{row.assessment!r} is not in {numbers.name}, which {known}; match them"
            )
            for index, row in enumerate(biomass)
            if row.assessment is not None and row.assessment not in names
        )
    fished = {row.year for row in data.catch}
    assessments = []
    for name in names:
        years, table = _full_table(numbers, name, lengths, fished)
        assessments.append(StockAssessment(name, np.array(years), Abundance.of(table), _biomass(biomass, name, years)))
    return assessments


def _full_table(
    numbers: Table[NumberAtLength], name: str | None, lengths: list[float], fished: set[int]
) -> tuple[list[int], Table[NumberAtLength]]:
    rows = {(row.length_cm, row.year): index for index, row in enumerate(numbers) if row.assessment == name}
    years = sorted({year for _, year in rows} | fished)
    refuse(
        numbers.fault(
            None,
            "year",
            f"{name or 'the table'} has no number for {some(absent)} cm in {year}; give every class in each year "
            "of the series and of the catch",
        )
        for year in years
        if (absent := [f"{length:g}" for length in lengths if (length, year) not in rows])
    )
    table = numbers.select(rows[length, year] for length in lengths for year in years)
    refuse(
        table.fault(index, "number", "is zero, in a year whose catch is modelled from it; pool the class")
        for index, row in enumerate(table)
        if row.number < 1e-12 and row.year in fished
    )
    return years, table


def _biomass(biomass: Table[SpawningBiomass] | None, name: str | None, years: list[int]) -> Floats:
    """A biomass that names no assessment stands beside each of them."""
    given = {row.year: row.biomass_t for row in biomass or () if row.assessment in (name, None)}
    if biomass and given and len(given.keys() & years) < 2:
        detail = f"a comparison of trends needs two years that {name or 'numbers_at_length'} has too; add years"
        refuse([biomass.fault(None, "year", detail)])
    return np.array([given.get(year, np.nan) for year in years])
