"""From a request to a queued job: every check that needs no fitting, with every input and default pinned."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from pydantic import ValidationError
from sqlalchemy.orm import Session

from depm_engine.errors import Fault, InvalidInputError, parse
from depm_engine.given import VersionReference
from depm_engine.method import MAX_TABLES_IN_LIST
from depm_engine.methods import find_method
from depm_engine.results import Notice, Output
from depm_engine.tables.table import Row, Table
from depm_io.reading import read_rows
from depm_io.request import DatasetSource, Request, RowsSource, StockSource
from depm_store import datasets, jobs, readings, references
from depm_store.access import require_role, require_stock
from depm_store.errors import NotFoundError
from depm_store.models import Job, Key, Reading, Revision
from depm_store.readings import Packed

_MAX_SLOTS = 20
"""More than any method has."""
MAX_SKIPPED_LISTED = 1000
MAX_REQUEST_ROWS = 1_000_000
"""In all of a request's tables. A few bytes of request can name many large datasets."""


class InputRecord(Output):
    """Where one table of a request came from."""

    table: str
    """Its kind."""
    dataset: str | None = None
    revision: int | None = None
    from_versions: list[VersionReference] | None = None
    """For a table built from a stock's record, the version behind each row."""
    sha256: str
    rows: int
    skipped_rows: int
    skipped: list[Fault]
    """Why rows were skipped: the first 1,000 faults. A dataset's revision lists them all."""
    ignored_columns: list[str]


class InlineSource(Output):
    """Stands in a stored request for rows that were written into it. They are served under the version's `inputs`."""

    sha256: str


@dataclass(frozen=True)
class Plan:
    """A request that passed its checks. Nothing of it is stored yet."""

    request: dict[str, Any]
    inputs: dict[str, InputRecord]
    """By place in the request's `data`, such as `stations` or `pooled_stations/0`."""
    readings: dict[str, str]
    unsaved: list[Packed]
    warnings: list[Notice]


def submit(session: Session, key: Key, document: object) -> Job:
    jobs.require_room(session, key)
    return accept(session, key, plan(session, key, document))


def plan(session: Session, key: Key, document: object) -> Plan:
    """Check a request, given as parsed JSON. Raises `InvalidInputError` or `ForbiddenError`, and writes nothing."""
    require_role(key, "submitter")
    request = parse(Request, document)
    require_stock(key, request.stock)
    method = find_method(request.method)
    options = references.resolve_options(session, key, method, request.options)
    found = _Sources(session, key)
    tables = method.read(request.data, found.read)
    method.check(tables, options)
    data = {
        slot: [found.pinned[f"{slot}/{index}"] for index in range(len(source))]
        if method.slots[slot].many
        else found.pinned[slot]
        for slot, source in request.data.items()
    }
    pinned = request.model_copy(update={"data": data, "options": options.model_dump(mode="json", by_alias=True)})
    warnings = [notice for table in tables.values() for notice in table.notices()]
    return Plan(pinned.model_dump(mode="json"), found.inputs, found.readings, found.unsaved, warnings)


def accept(session: Session, key: Key, checked: Plan) -> Job:
    """Store a plan as a job. Call `jobs.require_room` first."""
    readings.save(session, checked.unsaved)
    inputs = {place: record.model_dump(mode="json") for place, record in checked.inputs.items()}
    return jobs.enqueue(session, key, "assessment", checked.request, inputs, checked.readings)


def named_revisions(session: Session, key: Key, document: dict[str, Any]) -> list[tuple[DatasetSource, Revision]]:
    """The datasets that an unchecked request names, without loading them. What is amiss is left for `plan` to tell."""
    data, found = document.get("data"), []
    for slot in islice(data.values(), _MAX_SLOTS) if isinstance(data, dict) else ():
        for written in slot[:MAX_TABLES_IN_LIST] if isinstance(slot, list) else [slot]:
            with suppress(ValidationError, NotFoundError):
                source = DatasetSource.model_validate(written)
                found.append((source, datasets.find_revision(session, key, source.dataset, source.revision)))
    return found


def faults_under(pointer: str, error: InvalidInputError) -> list[Fault]:
    """The faults of a request that lies at `pointer` in a larger body."""
    return [fault.model_copy(update={"pointer": pointer + (fault.pointer or "")}) for fault in error.faults]


class _Sources:
    """Reads a request's tables, and notes where each came from."""

    def __init__(self, session: Session, key: Key) -> None:
        self.session, self.key = session, key
        self.pinned: dict[str, dict[str, Any]] = {}
        self.inputs: dict[str, InputRecord] = {}
        self.readings: dict[str, str] = {}
        self.unsaved: list[Packed] = []

    def read(self, kind: type[Row], source: Any, place: str) -> Table[Row]:
        pointer = f"/data/{place}"
        match source:
            case {"dataset": _}:
                return self._dataset(kind, parse(DatasetSource, source, pointer), place)
            case {"rows": _}:
                inline = parse(RowsSource, source, pointer)
                table = read_rows(inline.rows, kind, inline, place)
                reading = self._pack(kind, table)
                self._note(table, reading, InlineSource(sha256=reading.sha256).model_dump())
                return table
            case {"stock": _}:
                stock = parse(StockSource, source, pointer)
                table, used = references.stock_table(self.session, self.key, kind, stock, place)
                self._note(table, self._pack(kind, table), stock.model_dump(), from_versions=used)
                return table
            case {"file": _}:
                detail = "the service opens no paths; upload the file as a dataset, or use `depm submit`"
            case _:
                detail = 'expected a table, such as {"dataset": "eggs-2019"} or {"rows": [...]}'
        raise InvalidInputError.at(pointer, detail)

    def _dataset(self, kind: type[Row], source: DatasetSource, place: str) -> Table[Row]:
        try:
            revision = datasets.find_revision(self.session, self.key, source.dataset, source.revision)
        except NotFoundError as error:
            raise InvalidInputError.at(f"/data/{place}", str(error)) from None
        if revision.dataset.table != kind.TABLE:
            detail = f"{source.dataset} holds {revision.dataset.table}; name a dataset of {kind.TABLE}"
            raise InvalidInputError.at(f"/data/{place}/dataset", detail)
        if sum(record.rows for record in self.inputs.values()) + revision.reading.rows > MAX_REQUEST_ROWS:
            detail = f"a request's tables may have {MAX_REQUEST_ROWS:,} rows in all; leave some out"
            raise InvalidInputError.at(f"/data/{place}", detail)
        table = readings.load_table(self.session, revision.reading_id, place)
        origin = {"dataset": source.dataset, "revision": revision.number}
        self._note(table, revision.reading, origin, **origin)
        return table

    def _pack(self, kind: type[Row], table: Table[Row]) -> Reading:
        self.unsaved.append(readings.pack(kind, table))
        return self.unsaved[-1].reading

    def _note(self, table: Table[Row], reading: Reading, pinned: dict[str, Any], **origin: Any) -> None:
        self.pinned[table.name] = pinned
        self.readings[table.name] = reading.id
        self.inputs[table.name] = InputRecord(
            table=reading.table,
            sha256=reading.sha256,
            rows=reading.rows,
            skipped_rows=len({fault.row for fault in table.skipped}),
            skipped=list(table.skipped[:MAX_SKIPPED_LISTED]),
            ignored_columns=reading.ignored_columns,
            **origin,
        )
