"""Steps 4 and 5: the eggs that one fish of the stock lays in a day, under each reading of the spawning fraction."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from depm_engine.errors import InvalidInputError
from depm_engine.given import Given
from depm_engine.methods.length_depm.classes import Classes, Structure, given_classes
from depm_engine.methods.length_depm.fecundity import Fecundity, find_fecundity
from depm_engine.methods.length_depm.fish import build_classes
from depm_engine.methods.length_depm.options import LengthDepmOptions
from depm_engine.methods.length_depm.result import ScenarioName, StockEnvelope
from depm_engine.methods.length_depm.tables import LengthDepmData
from depm_engine.schema import Floats
from depm_engine.stats.intervals import Z95
from depm_engine.stats.resampling import Draws

FACTORS: dict[ScenarioName, float] = {"mean": 1.0, "half": 0.5, "double": 2.0}
_NO_EGGS = 1e-12
"""For each fish in a day. Dividing by much less could overflow."""


def spawning_fractions(scenario: ScenarioName, structure: Structure, mean: Floats) -> Floats:
    if scenario == "by_class":
        return np.nan_to_num(structure.spawning_fraction)  # unknown only where there is no mature female
    return np.asarray(np.minimum(FACTORS[scenario] * mean[..., None], 1) * np.ones_like(structure.frequency))


def eggs_by_class(scenario: ScenarioName, structure: Structure, mean: Floats, batch: Floats) -> Floats:
    """L·R·M·S·F, whose sum is the denominator of equation 3."""
    return structure.mature_females * spawning_fractions(scenario, structure, mean) * batch


@dataclass(frozen=True)
class Stock:
    classes: Classes
    fecundity: Fecundity
    given_spawning: Given | None
    base: ScenarioName

    @cached_property
    def mean_spawning(self) -> Floats:
        return np.array(self.given_spawning.mean if self.given_spawning else self.classes.value.mean_spawning_fraction)

    @cached_property
    def scenarios(self) -> list[ScenarioName]:
        own = self.classes.has_own_spawning and self.eggs("by_class").sum() >= _NO_EGGS
        return ["by_class", *FACTORS] if own else list(FACTORS)

    def eggs(self, scenario: ScenarioName) -> Floats:
        batch = self.fecundity.at(self.classes.length_cm)
        return eggs_by_class(scenario, self.classes.value, self.mean_spawning, batch)

    def envelope(self, scenario: ScenarioName, least_eggs: float, most_eggs: float) -> StockEnvelope:
        """The most eggs over the least fertile stock, and the reverse. As in the paper, L is not normalised anew."""
        mean, error = float(self.mean_spawning), Z95 * self.classes.mean_spawning_error
        means = [max(mean - error, 0), mean + error]
        if self.given_spawning:
            stated = self.given_spawning.estimate("", "share")
            means = [mean if limit is None else max(limit, 0) for limit in (stated.low, stated.high)]
        pairs = list(zip(self.classes.value, self.classes.error, strict=True))
        fewest, most = (
            eggs_by_class(scenario, Structure(*(np.clip(v + side * e, 0, 1) for v, e in pairs)), np.array(s), f).sum()
            for side, s, f in zip((-Z95, Z95), means, self.fecundity.limits(self.classes.length_cm), strict=True)
        )
        return StockEnvelope(low=least_eggs / most, high=most_eggs / fewest if fewest >= _NO_EGGS else None)

    def draw(self, rng: np.random.Generator, size: int) -> Draws:
        structure, batch = self.classes.draw(rng, size), self.fecundity.draw(rng, size, self.classes.length_cm)
        mean = self.given_spawning.draw(rng, size, "share") if self.given_spawning else structure.mean_spawning_fraction
        eggs = {name: eggs_by_class(name, structure, mean, batch).sum(axis=1) for name in self.scenarios}
        return {"spawning_fraction": mean} | {f"eggs_per_fish.{name}": each for name, each in eggs.items()}


def read_stock(data: LengthDepmData, options: LengthDepmOptions) -> Stock | None:
    """Given classes come first; `adults` beside them serves the fecundity line alone."""
    if data.hauls and (data.length_classes or not data.adults):
        raise InvalidInputError.at("/data/hauls", "this weights only classes that are built from adults; leave it out")
    if data.length_classes:
        classes, table = given_classes(data.length_classes, options), "/data/length_classes"
    elif data.adults:
        classes, table = build_classes(data.adults, data.hauls, options.class_width_cm), "/data/adults"
    else:
        return None
    given = options.given.spawning_fraction
    stock = Stock(
        classes, find_fecundity(options.fecundity, data.adults), given, "mean" if given else options.spawning_fraction
    )
    if not classes.value.mature_females.any():
        raise InvalidInputError.at(table, "no length class has mature females, so none lays eggs; check the table")
    if not stock.mean_spawning > 0:
        column = "spawning_fraction" if data.length_classes else "hydrated"
        detail = f"no mature female is known to spawn; fill in {column}, or set the option given.spawning_fraction"
        raise InvalidInputError.at(table, detail)
    if stock.classes.fish and not given and stock.mean_spawning > 1 - 1e-9:
        detail = "every female examined is hydrated; a blank is not a no, so write false for the others"
        raise InvalidInputError.at(table, f"{detail}, or set the option given.spawning_fraction")
    if stock.eggs(stock.base).sum() < _NO_EGGS:
        detail = "batch fecundity is zero at every length that spawns; check the line, and that lengths are in cm"
        raise InvalidInputError.at("/options/fecundity" if options.fecundity else table, detail)
    return stock
