"""Signs that the fish were not sampled or recorded as the estimates assume."""

from collections.abc import Iterator

import numpy as np

from depm_engine.adults.options import AdultOptions
from depm_engine.adults.parameters import Adults
from depm_engine.errors import some
from depm_engine.results import Notice

_TELLING_NUMBER = 5
"""Where this many females are expected, none at all happens by chance less than once in a hundred times."""
_CLASS_ERROR = 0.05


def of_sex_ratio(adults: Adults, tables: list[str]) -> Iterator[Notice]:
    sample = adults.sample
    if (one_sex := np.unique(sample.source[sample.counted & ~sample.beside_both_sexes])).size:
        message = (
            f"{some([tables[source] for source in one_sex])}: the fish are all of one sex, and so are left out of the "
            "sex ratio. Add the other sex if it was sampled."
        )
        yield Notice(code="one_sex", message=message)


def of_spawning_fraction(adults: Adults, options: AdultOptions) -> Iterator[Notice]:
    sample = adults.sample
    examined = sample.examined
    spawned = {day: sample.spawned_on(day)[examined] for day in options.spawning_days}
    if examined.any() and np.any(list(spawned.values()), axis=0).all():
        message = (
            f"Every one of the {examined.sum():,} females examined had spawned on the spawning_days. If the others' "
            "pof_day was left blank or written as 0, the spawning fraction is far too high: write `none` for a "
            "female examined with no follicles."
        )
        yield Notice(code="every_female_spawned", message=message)
    found = {day: int(females.sum()) for day, females in spawned.items()}
    absent = [day for day, number in found.items() if not number]
    if absent and sum(found.values()) >= _TELLING_NUMBER * max(len(found) - len(absent), 1):
        message = (
            f"No female is of day {some(absent)}, although {sum(found.values()):,} are of the other spawning_days. "
            "If that day was not scored, the spawning fraction is too low: leave it out of adults.spawning_days."
        )
        yield Notice(code="spawning_day_absent", message=message)


def of_weight_classes(adults: Adults, options: AdultOptions) -> Iterator[Notice]:
    if options.weight_classes is not None and adults.females.any():
        classed, weighed = adults.weight_g[adults.females].mean(), adults.sample.weight_g[adults.females].mean()
        if abs(classed / weighed - 1) > _CLASS_ERROR:
            message = (
                f"At their classes' midpoints the females average {classed:,.4g} g, but they weigh {weighed:,.4g} g, "
                "so weight and fecundity are misstated. Use narrower classes, the heaviest too."
            )
            yield Notice(code="coarse_weight_classes", message=message)
