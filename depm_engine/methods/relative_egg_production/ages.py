"""From length to age (the paper's Figure 4)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from depm_engine.errors import InvalidInputError, refuse, some
from depm_engine.methods.relative_egg_production.tables import BiologyAtAge, LengthAtAge
from depm_engine.schema import Floats
from depm_engine.tables.table import Table

MAX_AGES = 200
_ROUNDING = 0.02


@dataclass(frozen=True)
class AgeKey:
    ages: Floats
    shares: Floats
    """By age and spawning length class. What an age lacks of 1 is too small to spawn."""
    biomass_ogive: Floats | None
    """Weight × mature share, as a share of its highest."""


def read_key(
    key: Table[LengthAtAge] | None, biology: Table[BiologyAtAge] | None, lengths: Sequence[float], smallest: float
) -> AgeKey | None:
    if key is None:
        if biology is not None:
            raise InvalidInputError.at("/data/length_at_age", "biology_at_age is of use only with this table; add it")
        return None
    refuse(
        key.fault(
            index,
            "length_cm",
            f"{row.length_cm:g} is not a class of numbers_at_length; use its classes, or set smallest_spawner_cm "
            "if these fish are immature",
        )
        for index, row in enumerate(key)
        if row.length_cm >= smallest and row.length_cm not in lengths
    )
    ages, age = np.unique(key.floats("age"), return_inverse=True)
    if len(ages) > MAX_AGES:
        refuse([key.fault(None, "age", f"there are {len(ages):,} ages; pool them into {MAX_AGES} at most")])
    totals = np.bincount(age, key.floats("share"))
    refuse(
        key.fault(None, "share", f"the shares of age {each:g} add up to {total:.3g}, not 1; list all of its lengths")
        for each, total in zip(ages, totals, strict=True)
        if abs(total - 1) > _ROUNDING
    )
    shares = np.zeros((len(ages), len(lengths)))
    for index, row in zip(age, key, strict=True):
        if row.length_cm >= smallest:
            shares[index, lengths.index(row.length_cm)] = row.share / totals[index]
    if not shares.any():
        refuse([key.fault(None, "length_cm", "no age has fish large enough to spawn; add the older ages")])
    return AgeKey(ages, shares, None if biology is None else _biomass_ogive(biology, ages.tolist()))


def ogive(values: Floats) -> Floats:
    """Each age's value as a share of the highest."""
    return np.asarray(values / values.max(axis=-1, keepdims=True))


def age_at_half(ages: Floats, share: Floats) -> Floats:
    """Where an ogive first reaches a half, between ages by a straight line. NaN if the youngest is already there."""
    after = np.argmax(share >= 0.5, axis=-1)[..., None]
    low, high = (np.take_along_axis(share, index, axis=-1) for index in (after - 1, after))
    rise = np.where(after > 0, high - low, np.nan)
    return np.asarray((ages[after - 1] + (0.5 - low) / rise * (ages[after] - ages[after - 1]))[..., 0])


def _biomass_ogive(biology: Table[BiologyAtAge], ages: list[float]) -> Floats:
    mature_weight = {row.age: row.weight_g * row.mature_share for row in biology}
    if absent := [f"{age:g}" for age in ages if age not in mature_weight]:
        refuse([biology.fault(None, "age", f"length_at_age has age {some(absent)}, and this table does not; add it")])
    if not any(mature_weight[age] for age in ages):
        refuse([biology.fault(None, "mature_share", "no age of length_at_age has mature fish; check the shares")])
    return ogive(np.array([mature_weight[age] for age in ages]))
