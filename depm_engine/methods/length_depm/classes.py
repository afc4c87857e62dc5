"""Step 4: the adult stock by length class, as equation 3 takes it, and classes that the user gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from depm_engine.errors import refuse
from depm_engine.given import Given, Scale
from depm_engine.methods.length_depm.options import LengthDepmOptions
from depm_engine.methods.length_depm.tables import LengthClass
from depm_engine.results import Notice
from depm_engine.schema import Floats
from depm_engine.tables.table import Table

MAX_CLASSES = 500


class Structure(NamedTuple):
    """L, R, M and S, with classes along the last axis. A spawning fraction that is not known is NaN."""

    frequency: Floats
    female_share: Floats
    mature_share: Floats
    spawning_fraction: Floats

    @property
    def mature_females(self) -> Floats:
        """For each fish of the stock."""
        return self.frequency * self.female_share * self.mature_share

    @property
    def mean_spawning_fraction(self) -> Floats:
        """Over the mature females of the classes that have one."""
        weight = self.mature_females * ~np.isnan(self.spawning_fraction)
        with np.errstate(invalid="ignore"):
            return np.asarray((weight * np.nan_to_num(self.spawning_fraction)).sum(axis=-1) / weight.sum(axis=-1))

    def normalised(self) -> "Structure":
        return self._replace(frequency=self.frequency / self.frequency.sum(axis=-1, keepdims=True))


@dataclass(frozen=True)
class Classes:
    length_cm: Floats
    value: Structure
    error: Structure
    """Standard errors, such that ±1.96 of them gives the 95% limits. Zero where none is known."""
    mean_spawning_error: float
    draw: Callable[[np.random.Generator, int], Structure]
    fish: int | None = None
    hauls: int | None = None
    warnings: Sequence[Notice] = ()

    @property
    def has_own_spawning(self) -> bool:
        """Every class with mature females has its own spawning fraction."""
        return not np.isnan(self.value.spawning_fraction[self.value.mature_females > 0]).any()


def given_classes(table: Table[LengthClass], options: LengthDepmOptions) -> Classes:
    if len(table) > MAX_CLASSES:
        refuse([table.fault(None, None, f"there may be at most {MAX_CLASSES} length classes; merge some")])
    table = table.select(np.argsort(table.floats("length_cm")).tolist())
    total = table.floats("frequency").sum()
    if not total:
        refuse([table.fault(None, "frequency", "every class is empty; give the fish in each")])
    value = Structure(*(table.floats(name) for name in Structure._fields)).normalised()
    error = Structure(*(np.nan_to_num(table.floats(f"{name}_se")) for name in Structure._fields))
    error = error._replace(frequency=error.frequency / total)
    if options.spawning_fraction == "by_class" and not options.given.spawning_fraction:
        detail = 'is blank; fill it in, set the option spawning_fraction to "mean", or set given.spawning_fraction'
        blank = np.flatnonzero(np.isnan(value.spawning_fraction) & (value.mature_females > 0))
        refuse(table.fault(index, "spawning_fraction", detail) for index in blank.tolist())

    def draw(rng: np.random.Generator, size: int) -> Structure:
        frequency = _draw_each(rng, size, value.frequency, error.frequency, "positive")
        shares = (_draw_each(rng, size, *pair, "share") for pair in zip(value[1:], error[1:], strict=True))
        return Structure(frequency, *shares).normalised()

    weight = value.mature_females * ~np.isnan(value.spawning_fraction)
    mean_error = np.linalg.norm(weight * error.spawning_fraction) / weight.sum() if weight.any() else 0.0
    return Classes(table.floats("length_cm"), value, error, float(mean_error), draw)


def _draw_each(rng: np.random.Generator, size: int, values: Floats, errors: Floats, scale: Scale) -> Floats:
    drawn = np.tile(values, (size, 1))
    for index in np.flatnonzero(errors):
        drawn[:, index] = Given(value=values[index], se=errors[index]).draw(rng, size, scale)
    return drawn
