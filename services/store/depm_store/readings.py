"""Validated tables into the database and out again, with the user's own row numbers and headers."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from pydantic import ValidationError
from pydantic_core import from_json
from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session, undefer

from depm_engine.errors import Fault, InvalidInputError
from depm_engine.methods import table_kinds
from depm_engine.results import Notice
from depm_engine.tables.table import Row, Table
from depm_store.models import Content, Reading

_LINES_AT_ONCE = 2000
_LARGEST_CACHED_BYTES = 2**20
_canonical = json.JSONEncoder(sort_keys=True, separators=(",", ":"), allow_nan=False).encode


def fingerprint(document: object) -> str:
    """The SHA-256 of a JSON document, whatever the order of its keys."""
    return hashlib.sha256(_canonical(document).encode()).hexdigest()


@dataclass(frozen=True)
class Packed:
    """A table that is ready to store."""

    reading: Reading
    content: bytes


def pack(kind: type[Row], table: Table[Row]) -> Packed:
    # A row to a line, so that no single call holds the GIL for long, in either direction.
    lines = (_canonical(row.model_dump(mode="json", by_alias=True, exclude_unset=True)) for row in table)
    content = ("[\n" + ",\n".join(lines) + "\n]\n").encode()
    columns = {
        "sha256": hashlib.sha256(content).hexdigest(),
        "table": kind.TABLE,
        "rows": len(table),
        "numbers": list(table.numbers),
        "headers": dict(table.headers),
        "skip_invalid_rows": table.skip_invalid_rows,
        "skipped": [fault.model_dump() for fault in table.skipped],
        "ignored_columns": list(table.ignored_columns),
        "warnings": [notice.model_dump() for notice in table.warnings],
    }
    return Packed(Reading(id=fingerprint(columns), **columns), content)


def save(session: Session, tables: Iterable[Packed]) -> None:
    # In one order, so that two requests with the same new tables cannot wait for each other.
    for packed in sorted(tables, key=lambda packed: (packed.reading.sha256, packed.reading.id)):
        columns = {name: getattr(packed.reading, name) for name in Reading.__table__.columns.keys()}  # noqa: SIM118
        session.execute(insert(Content).values(sha256=columns["sha256"], rows=packed.content).on_conflict_do_nothing())
        session.execute(insert(Reading).values(columns).on_conflict_do_nothing())


def content(session: Session, sha256: str) -> bytes:
    """The rows as a JSON array: the very bytes that were hashed."""
    return session.scalars(select(Content.rows).where(Content.sha256 == sha256)).one()


def load_rows(session: Session, sha256: str) -> list[dict[str, Any]]:
    return list(_parse(content(session, sha256)))


def _parse(stored: bytes) -> Iterator[dict[str, Any]]:
    lines = stored.splitlines()[1:-1]
    for start in range(0, len(lines), _LINES_AT_ONCE):
        yield from from_json(b"[%b]" % b"".join(lines[start : start + _LINES_AT_ONCE]).rstrip(b","))


def _typed(table: str, stored: bytes) -> tuple[Row, ...]:
    return tuple(map(table_kinds()[table].model_validate, _parse(stored)))


# Scenarios run one survey many times, and typing its rows would take a good part of each run. Rows are immutable.
_typed_lately = lru_cache(maxsize=16)(_typed)


def load_table(session: Session, reading_id: str, place: str) -> Table[Row]:
    reading = session.scalars(select(Reading).where(Reading.id == reading_id).options(undefer(Reading.numbers))).one()
    stored = content(session, reading.sha256)
    try:
        rows = (_typed_lately if len(stored) <= _LARGEST_CACHED_BYTES else _typed)(reading.table, stored)
    except ValidationError:
        detail = "this release refuses rows that an earlier one stored; upload the table again to see which"
        raise InvalidInputError([Fault(table=place, detail=detail)]) from None
    return Table(
        name=place,
        rows=list(rows),
        numbers=reading.numbers,
        headers=reading.headers,
        skip_invalid_rows=reading.skip_invalid_rows,
        skipped=[Fault(**fault | {"table": place}) for fault in reading.skipped],
        ignored_columns=reading.ignored_columns,
        warnings=[Notice(**notice) for notice in reading.warnings],
    )


def load_tables(session: Session, readings: Mapping[str, str]) -> dict[str, Table[Row]]:
    """The tables of a job or a version, from its `readings`, as `Method.assess` takes them."""
    return {place: load_table(session, reading_id, place) for place, reading_id in readings.items()}


def notices(reading: Reading) -> list[Notice]:
    """What a result made from this table will say about it."""
    skipped, warnings = [Fault(**each) for each in reading.skipped], [Notice(**each) for each in reading.warnings]
    return Table[Row](reading.table, [], [], skipped=skipped, warnings=warnings).notices()
