"""What a method of assessment is. The service and the commands know methods only through this."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import MISSING, dataclass, field, fields
from functools import cached_property
from typing import Any, Generic, TypeVar, get_args, get_origin, get_type_hints

from depm_engine.errors import Fault, InvalidInputError, parse, printable, refuse, suggest
from depm_engine.results import Output, Result
from depm_engine.run import Run
from depm_engine.schema import Options
from depm_engine.tables.table import Row, Table

MAX_TABLES_IN_LIST = 50

Data = TypeVar("Data")
Settings = TypeVar("Settings", bound=Options)
Prepared = TypeVar("Prepared")
Outcome = TypeVar("Outcome", bound=Result)


class Preset(Output):
    """Published coefficients that a request can ask for by name."""

    name: str
    description: str
    source: str


@dataclass(frozen=True)
class Slot:
    """A key of a request's `data`, and the table that goes there."""

    kind: type[Row]
    required: bool
    many: bool
    """A list of tables goes here."""


Reader = Callable[[type[Row], Any, str], Table[Row]]
"""Gives the table of some kind, from whatever the request holds, at a place such as `pooled_stations/0`."""


@dataclass(frozen=True)
class Method(Generic[Data, Settings, Prepared, Outcome]):
    name: str
    title: str
    source: str
    """The paper that it follows."""
    data: type[Data]
    """A dataclass with a field for each table: `Table[Kind]`, `Table[Kind] | None` or `tuple[Table[Kind], ...]`."""
    options: type[Settings]
    result: type[Outcome]
    prepare: Callable[[Data, Settings], Prepared]
    """Makes every check that needs no fitting, and is quick: the API calls it before it accepts a job."""
    compute: Callable[[Prepared, Settings, Run], Outcome]
    headline: str
    """The field of the result to show first: an estimate, which may be null, or a list of rows."""
    presets: tuple[Preset, ...] = field(default=())
    factors: Mapping[str, int] = field(default_factory=dict)
    """If the headline is a product of other estimates of the result, each one's power."""

    @cached_property
    def slots(self) -> dict[str, Slot]:
        hints = get_type_hints(self.data)
        return {
            table.name: Slot(_kind(hints[table.name]), table.default is MISSING, get_origin(hints[table.name]) is tuple)
            for table in fields(self.data)  # type: ignore[arg-type]
        }

    def parse_options(self, options: object) -> Settings:
        return parse(self.options, options, "/options")

    def sources(self, data: Mapping[str, Any]) -> Iterator[tuple[type[Row], Any, str]]:
        """The arguments of a `Reader` for each table in a request's `data`."""
        refuse(self._misplaced(data))
        for key, source in data.items():
            if not self.slots[key].many:
                yield self.slots[key].kind, source, key
            else:
                yield from ((self.slots[key].kind, each, f"{key}/{index}") for index, each in enumerate(source))

    def read(self, data: Mapping[str, Any], reader: Reader) -> dict[str, Table[Row]]:
        """Every table of a request, by its place. The faults of all of them are raised together."""
        tables, faults = {}, []
        for kind, source, place in self.sources(data):
            try:
                tables[place] = reader(kind, source, place)
            except InvalidInputError as error:
                faults += error.faults
        refuse(faults)
        return tables

    def check(self, tables: Mapping[str, Table[Row]], options: Settings) -> Prepared:
        data: dict[str, Any] = {}
        for key, slot in self.slots.items():
            if slot.many:
                size = sum(place.startswith(f"{key}/") for place in tables)
                data[key] = tuple(tables[f"{key}/{index}"] for index in range(size))
            elif key in tables:
                data[key] = tables[key]
        return self.prepare(self.data(**data), options)

    def assess(self, tables: Mapping[str, Table[Row]], options: Settings, run: Run) -> Outcome:
        result = self.compute(self.check(tables, options), options, run)
        notices = [notice for place in sorted(tables) for notice in tables[place].notices()]
        return result.model_copy(update={"warnings": [*result.warnings, *notices]})

    def _misplaced(self, data: Mapping[str, Any]) -> Iterator[Fault]:
        for key, source in data.items():
            pointer = f"/data/{printable(key, 100)}"
            if key not in self.slots:
                known = f"its tables are {', '.join(self.slots)}" if self.slots else "it takes no tables"
                yield Fault(pointer=pointer, detail=f"{self.name} has no such table{suggest(key, self.slots)}; {known}")
            elif self.slots[key].many and not (isinstance(source, list) and len(source) <= MAX_TABLES_IN_LIST):
                yield Fault(pointer=pointer, detail=f"expected a list of at most {MAX_TABLES_IN_LIST} tables")
        for key, slot in self.slots.items():
            if slot.required and key not in data:
                yield Fault(pointer=f"/data/{key}", detail=f"{self.name} needs this table; add it")


AnyMethod = Method[Any, Any, Any, Any]


def _kind(hint: Any) -> type[Row]:
    inner = get_args(hint)[0]
    return inner if get_origin(hint) is Table else _kind(inner)
