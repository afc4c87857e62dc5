"""The catch and the histology by depth band, with the checks that they identify the model."""

from collections.abc import Iterator, Sequence

import numpy as np

from depm_engine.errors import Fault, InvalidInputError, printable, refuse, some, suggest
from depm_engine.methods.relative_egg_production.length_depth import Band
from depm_engine.methods.relative_egg_production.options import MAX_BANDS, RelativeEggProductionOptions
from depm_engine.methods.relative_egg_production.tables import Catch, Histology
from depm_engine.schema import Floats, Ints
from depm_engine.tables.table import Table


def split_catch(catch: Table[Catch], lengths: Sequence[float], options: RelativeEggProductionOptions) -> list[Band]:
    """A table of lengths by years for each depth band, in order of first appearance."""
    names = list(dict.fromkeys(row.depth_band for row in catch))
    if len(names) > MAX_BANDS:
        refuse([catch.fault(None, "depth_band", f"there are {len(names):,} bands; pool them into {MAX_BANDS} at most")])
    refuse(_unknown_lengths(catch, lengths, options.smallest_spawner_cm or 0))
    caught = {row.length_cm for row in catch if row.count}
    if never := [f"{length:g}" for length in lengths if length not in caught]:
        detail = (
            f"no fish of {some(never)} cm was ever caught, so nothing tells how often they spawn; pool the class with "
            "a neighbour in every table, or set smallest_spawner_cm if they are immature"
        )
        refuse([catch.fault(None, "length_cm", detail)])
    _check_reference_year(catch, names, options.reference_year)

    counts = {(row.depth_band, row.year, row.length_cm): row.count for row in catch}
    sampled = dict.fromkeys((row.depth_band, row.year) for row in catch)
    refuse(
        catch.fault(
            None,
            "count",
            f"{name} was sampled in {year}, but has no row for {some(absent)} cm; add it, with 0 if none was caught",
        )
        for name, year in sampled
        if (absent := [f"{length:g}" for length in lengths if (name, year, length) not in counts])
    )
    bands = []
    for name in names:
        others = sorted(year for band, year in sampled if band == name and year != options.reference_year)
        years = [options.reference_year, *others]
        table = [[counts[name, year, length] for year in years] for length in lengths]
        bands.append(Band(name, np.array(years), np.array(table, dtype=float)))
    if options.theta == "estimate" and not any(_can_show_dispersion(band) for band in bands):
        raise InvalidInputError.at(
            "/options/theta",
            "the model fits these catches exactly, so they say nothing of θ; give it, or add a second year's catch",
        )
    return bands


def pool_histology(histology: Table[Histology], names: Sequence[str]) -> tuple[Ints, Ints]:
    """The fish about to spawn and the fish sampled in each band, over all lengths."""
    refuse(
        histology.fault(
            index,
            "depth_band",
            f"{row.depth_band!r} is not in the catch{suggest(row.depth_band, names)}; use its bands",
        )
        for index, row in enumerate(histology)
        if row.depth_band not in names
    )
    spawning, sampled = np.zeros((2, len(names)), dtype=np.int64)
    for row in histology:
        spawning[names.index(row.depth_band)] += row.about_to_spawn
        sampled[names.index(row.depth_band)] += row.sampled
    if empty := [name for name, fish in zip(names, sampled, strict=True) if not fish]:
        detail = f"no fish was sampled in {some(empty)}, so there is no spawning rate; add some, or pool the bands"
        refuse([histology.fault(None, "depth_band", detail)])
    return spawning, sampled


def assumed_fishing(given: dict[str, float] | None, names: Sequence[str]) -> Floats:
    if given is not None and set(given) != set(names):
        found = printable(some(list(given))) or "none"
        raise InvalidInputError.at(
            "/options/fishing_by_depth", f"give a value for each band of the catch ({some(names)}); found {found}"
        )
    return np.array([given[name] if given else 1.0 for name in names])


def _unknown_lengths(catch: Table[Catch], lengths: Sequence[float], smallest: float) -> Iterator[Fault]:
    for index, row in enumerate(catch):
        if row.length_cm < smallest and row.count:
            detail = "is below smallest_spawner_cm, yet was caught on the spawning ground; lower it, or drop the row"
            yield catch.fault(index, "length_cm", f"{row.length_cm:g} {detail}")
        elif row.length_cm >= smallest and row.length_cm not in lengths:
            detail = "is not a class of numbers_at_length; use the same classes in both"
            yield catch.fault(index, "length_cm", f"{row.length_cm:g} {detail}")


def _check_reference_year(catch: Table[Catch], names: Sequence[str], reference: int) -> None:
    fished = {(row.year, row.depth_band) for row in catch if row.count}
    if empty := [name for name in names if (reference, name) not in fished]:
        full = sorted({year for year, _ in fished if all((year, name) in fished for name in names)})
        remedy = f"choose one of {some(full)}" if full else "no year has a catch in every band, so pool the bands"
        raise InvalidInputError.at(
            "/options/reference_year",
            f"{reference} has no catch in {some(empty)}, and the model is identified only by a year with a catch in "
            f"every depth band; {remedy}",
        )


def _can_show_dispersion(band: Band) -> bool:
    return bool(band.catch.any(axis=0).sum() > 1 and band.catch.any(axis=1).sum() > 1)
