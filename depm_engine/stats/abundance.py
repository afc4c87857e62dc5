"""The stated errors of numbers at length, as draws."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from depm_engine.errors import refuse
from depm_engine.schema import Bools, Floats, Ints
from depm_engine.stats.resampling import number
from depm_engine.stats.series import lognormal_errors
from depm_engine.tables.population import NumberAtLength
from depm_engine.tables.table import Table


@dataclass(frozen=True)
class Abundance:
    """Each row's number, with an error of its own and one that it shares with the other lengths of its year."""

    numbers: Floats
    number_cv: Floats
    total: Ints
    """The total that each row is a part of."""
    total_cv: Floats

    @classmethod
    def of(cls, table: Table[NumberAtLength]) -> Self:
        total = number((row.assessment, row.component, row.year) for row in table)
        first = np.unique(total, return_index=True)[1]
        refuse(
            table.fault(
                index,
                "total_cv",
                f"differs from row {table.numbers[lead]} of the same year; give all of a year's rows one value, "
                "and put an error of one length alone in number_cv",
            )
            for index, lead in enumerate(first[total])
            if table.rows[index].total_cv != table.rows[lead].total_cv
        )
        return cls(table.floats("number"), table.floats("number_cv"), total, table.floats("total_cv")[first])

    @property
    def has_error(self) -> Bools:
        """Whether each row states one."""
        return (self.number_cv > 0) | (self.total_cv > 0)[self.total]

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        shared = lognormal_errors(rng, size, self.total_cv)[:, self.total]
        return self.numbers * lognormal_errors(rng, size, self.number_cv) * shared
