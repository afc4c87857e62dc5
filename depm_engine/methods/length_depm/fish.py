"""Step 4: length classes built from single fish, with hauls weighted by their catch rates."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from depm_engine.errors import InvalidInputError, refuse, some
from depm_engine.methods.length_depm.classes import MAX_CLASSES, Classes, Structure
from depm_engine.methods.length_depm.tables import HaulCatch
from depm_engine.methods.length_depm.uncertainty import jackknife, widening
from depm_engine.results import Notice
from depm_engine.schema import Bools, Floats, Ints
from depm_engine.stats.resampling import Design, number
from depm_engine.tables.adults import Fish
from depm_engine.tables.table import Table

MAX_HAULS = 2000
_FEW_HAULS = 5


@dataclass(frozen=True)
class _Catch:
    """By haul and class: the fish caught, and for each share, the fish caught that it applies to and its value."""

    fish: Floats
    bases: Floats
    """Zero where the haul had none of the class examined."""
    shares: Floats

    def structure(self, counts: Floats) -> Structure:
        """For each line of how often the hauls count. A share is NaN where no fish was examined for it."""
        with np.errstate(invalid="ignore"):
            parts, wholes = (np.einsum("rh,khc->krc", counts, each) for each in (self.bases * self.shares, self.bases))
            return Structure(np.einsum("rh,hc->rc", counts, self.fish), *(parts / wholes)).normalised()


def build_classes(adults: Table[Fish], hauls: Table[HaulCatch] | None, width_cm: float) -> Classes:
    random = adults.select(index for index, row in enumerate(adults) if row.random is not False)
    unmeasured = np.isnan(random.floats("length_cm"))
    fish = random.select(np.flatnonzero(~unmeasured).tolist())
    if not fish:
        refuse([adults.fault(None, "length_cm", "no random fish has a length; add or map the lengths")])
    haul = number(row.haul for row in fish)
    # Rounded first, so that 11.7 cm falls in the class from 11.7 whatever 11.7 / 0.1 is in binary.
    lowest, which = np.unique(np.floor((fish.floats("length_cm") / width_cm).round(9)), return_inverse=True)
    length_cm, units = ((lowest + 0.5) * width_cm).round(9), int(haul.max()) + 1
    if len(length_cm) > MAX_CLASSES:
        detail = f"this makes {len(length_cm):,} classes, and the limit is {MAX_CLASSES}; widen them"
        raise InvalidInputError.at("/options/class_width_cm", detail)
    if units > MAX_HAULS:
        refuse([adults.fault(None, "haul", f"there are {units:,} hauls, and the limit is {MAX_HAULS:,}; check them")])

    catch = _tally(fish, haul, which, _catch_rates(fish, hauls))
    measured = Structure(*(each[0] for each in catch.structure(np.ones((1, units)))))
    for column, share in (("sex", measured.female_share), ("mature", measured.mature_share)):
        if np.isnan(share).all():
            refuse([adults.fault(None, column, "no random female of known length has this filled in; add or map it")])
    if not any(row.sex == "M" for row in fish):
        detail = "no random fish is male, which would halve the stock; add the males, or give length_classes"
        refuse([adults.fault(None, "sex", detail)])
    donors = [_nearest_known(share, length_cm) for share in measured]

    def filled(found: Structure, fallback: Structure) -> Structure:
        """A class with no fish examined takes its neighbour's share; one that a replicate lost, its own."""
        each = zip(found, donors, fallback, strict=True)
        return Structure(*(np.where(np.isnan(new[..., at]), old, new[..., at]) for new, at, old in each))

    value = filled(measured, measured)
    stretch = np.sqrt(units / (units - 1)) * widening(units - 1) if units > 1 else 0.0

    def draw(rng: np.random.Generator, size: int) -> Structure:
        # Resampling few hauls understates their error, so each replicate is moved out to match Student's limits.
        drawn = filled(catch.structure(Design(np.zeros(units, np.int64)).draw(rng, size)), value)
        moved = (np.clip(mean + stretch * (each - mean), 0, 1) for mean, each in zip(value, drawn, strict=True))
        return Structure(*moved).normalised()

    without_each = filled(catch.structure(1 - np.eye(units)), value)
    error = Structure(*map(_error, without_each))
    warnings = [*_sample_caveats(random, unmeasured, units, hauls), *_borrowed(measured, value, length_cm)]
    mean_error = float(_error(without_each.mean_spawning_fraction[:, None])[0])
    return Classes(length_cm, value, error, mean_error, draw, len(fish), units, warnings)


def _error(without_each: Floats) -> Floats:
    """Each column's standard error by the jackknife, widened for few hauls."""
    if len(without_each) < 2:
        return np.zeros(without_each.shape[1])
    return np.asarray(np.nan_to_num(np.sqrt(np.diag(jackknife(without_each)))) * widening(len(without_each) - 1))


def _catch_rates(fish: Table[Fish], hauls: Table[HaulCatch] | None) -> Floats:
    first = {row.haul: index for index, row in reversed(list(enumerate(fish)))}
    names = sorted(first, key=first.__getitem__)
    if hauls is None:
        return np.ones(len(names))
    rates = {row.haul: row.catch_rate for row in hauls}
    refuse(
        fish.fault(first[name], "haul", f"{hauls.name} gives haul {name} no catch_rate above zero; add one")
        for name in names
        if not rates.get(name)
    )
    return np.array([rates[name] for name in names])


def _tally(fish: Table[Fish], haul: Ints, which: Ints, catch_rate: Floats) -> _Catch:
    """Each haul's shares come from the fish examined in a class, however few, and stand for its whole catch of it."""

    def count(kept: Bools) -> Floats:
        table = np.zeros((len(catch_rate), which.max() + 1))
        np.add.at(table, (haul[kept], which[kept]), 1)
        return table

    sex, mature, hydrated = np.array([row.sex or "" for row in fish]), fish.floats("mature"), fish.floats("hydrated")
    female = sex == "F"
    mature[female & (hydrated == 1) & np.isnan(mature)] = 1
    refuse(
        fish.fault(index, "mature", "is false, but the female is hydrated; correct one of the two")
        for index in np.flatnonzero(female & (hydrated == 1) & (mature == 0)).tolist()
    )
    ripe = female & (mature == 1)
    examined = [count(each) for each in (sex != "", female & ~np.isnan(mature), ripe & ~np.isnan(hydrated))]
    found = [count(each) for each in (female, ripe, ripe & (hydrated == 1))]
    shares = np.array(found) / np.maximum(examined, 1)
    measured = count(np.ones(len(fish), bool))
    caught = measured * (catch_rate / measured.sum(axis=1))[:, None]
    bases = np.array([caught, caught * shares[0], caught * shares[0] * shares[1]]) * (np.array(examined) > 0)
    return _Catch(caught, bases, shares)


def _nearest_known(share: Floats, length_cm: Floats) -> Ints:
    distance = np.abs(length_cm[:, None] - length_cm).round(9)
    return np.asarray(np.argmin(np.where(np.isnan(share), np.inf, distance), axis=1))


def _borrowed(measured: Structure, value: Structure, length_cm: Floats) -> Iterator[Notice]:
    matters = value.frequency
    for name, own, used in zip(Structure._fields[1:], measured[1:], value[1:], strict=True):
        if (borrowed := np.isnan(own) & ~np.isnan(used) & (matters > 0)).any():
            message = (
                f"No fish was examined for {name} at {some(length_cm[borrowed].tolist())} cm, which hold "
                f"{value.frequency[borrowed].sum():.1%} of the stock, so the nearest class's is used. "
                "If that is much, widen class_width_cm or examine more fish."
            )
            yield Notice(code="borrowed_share", message=message)
        matters = matters * used


def _sample_caveats(
    fish: Table[Fish], unmeasured: Bools, units: int, hauls: Table[HaulCatch] | None
) -> Iterator[Notice]:
    if unmeasured.any():
        message = f"{fish.place(np.flatnonzero(unmeasured))}: left out, for want of a length. Fill it in to use them."
        yield Notice(code="unmeasured_fish", message=message)
    if {row.mature for row in fish if row.sex == "F"} == {True, None}:
        message = "No female is marked immature, and a blank means not examined. Write false for any that are immature."
        yield Notice(code="blank_maturity", message=message)
    if hauls is None and units > 1:
        message = "Every haul counts equally, however much it caught. Add the table hauls to weight them by catch rate."
        yield Notice(code="equal_hauls", message=message)
    if units < _FEW_HAULS:
        message = (
            f"The length classes come from {units} {'haul' if units == 1 else 'hauls'}, too few to show how hauls "
            "differ, so the limits are unreliable. Sample more, or give length_classes with their errors."
        )
        yield Notice(code="few_hauls", message=message)
