"""A table of validated rows that remembers where each came from, so that later checks can name the place."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np
from pydantic import ConfigDict

from depm_engine.errors import Fault, refuse, some, suggest
from depm_engine.results import Notice
from depm_engine.schema import Floats, Model


class Row(Model):
    """One row of a kind of table. A blank cell is left out before validation, so its field takes the default."""

    model_config = ConfigDict(extra="ignore")

    TABLE: ClassVar[str]
    """The name of this kind of table, as given on upload."""
    KEY: ClassVar[tuple[str, ...]] = ()
    """Columns whose values together may not repeat."""

    @classmethod
    def has_column(cls, name: str) -> bool:
        return name in cls.model_fields

    def problems(self) -> Iterator[tuple[str, str]]:
        """What is wrong between this row's cells: the column to blame, and the cause."""
        yield from ()

    @classmethod
    def from_version(cls, year: int, method: str, result: Mapping[str, Any]) -> dict[str, Any] | None:
        """The row that a stored version's result stands for, in a table that can be built from a stock's record."""
        return None


R = TypeVar("R", bound=Row, covariant=True)


@dataclass(frozen=True)
class Table(Generic[R]):
    name: str
    """What messages call the table: its key in the request's `data`."""
    rows: Sequence[R]
    numbers: Sequence[int]
    """Each row's number in the user's file."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """The user's header for each of our columns, where it differs."""
    skip_invalid_rows: bool = False
    skipped: Sequence[Fault] = ()
    """Why each skipped row was skipped."""
    ignored_columns: Sequence[str] = ()
    warnings: Sequence[Notice] = ()
    """What was legal but suspect when the table was read."""

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[R]:
        return iter(self.rows)

    def floats(self, column: str) -> Floats:
        """A numeric column, with NaN for each blank."""
        return np.array([getattr(row, column, None) for row in self.rows], dtype=float)

    def fault(self, index: int | None, column: str | None, detail: str) -> Fault:
        """A fault at the row with this index, or of the whole table."""
        row = None if index is None else self.numbers[index]
        header = column and self.headers.get(column, column)
        if column and self.ignored_columns and column not in self.headers and self._lacks(column):
            detail += suggest(column, self.ignored_columns, cutoff=0.7)
        return Fault(table=self.name, row=row, column=header, field=column, detail=detail)

    def _lacks(self, column: str) -> bool:
        return all(getattr(row, column, None) is None for row in self.rows)

    def place(self, indices: Iterable[int]) -> str:
        """These rows as a message names them, such as `stations, rows 4, 9`."""
        numbers = [self.numbers[index] for index in indices]
        return f"{self.name}, {'row' if len(numbers) == 1 else 'rows'} {some(numbers)}"

    def select(self, indices: Iterable[int]) -> Self:
        kept = list(indices)
        return replace(self, rows=[self.rows[i] for i in kept], numbers=[self.numbers[i] for i in kept])

    def require(self, *columns: str, why: str) -> None:
        """Refuse any blank in columns that are optional in general, but that this assessment needs."""
        for column in columns:
            blank = [index for index, row in enumerate(self.rows) if getattr(row, column) is None]
            if len(blank) == len(self):
                refuse([self.fault(None, column, f"this column is missing or empty, and {why}; add or map it")])
            refuse(self.fault(index, column, f"is blank, and {why}; fill it in") for index in blank)

    def notices(self) -> list[Notice]:
        """What every result made from this table must say about it."""
        if not self.skipped:
            return list(self.warnings)
        rows = sorted({fault.row or 0 for fault in self.skipped})
        message = (
            f"{self.name}: {len(rows):,} invalid {'row was' if len(rows) == 1 else 'rows were'} skipped "
            f"({some(rows)}). The first: {self.skipped[0]}. Correct them to have them counted."
        )
        return [Notice(code="skipped_rows", message=message), *self.warnings]
