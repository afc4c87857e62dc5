"""What changed from one version to another, and with what effect."""

from collections.abc import Iterator

from sqlalchemy import select
from sqlalchemy.orm import Session

from depm_engine.methods import find_method, table_kinds
from depm_engine.results import Output
from depm_io.records.changes import Change, NumberedRows, RowChanges, changes, row_changes
from depm_io.records.effects import EstimateChange, Split, estimate_changes, split_change
from depm_store import readings
from depm_store.models import Reading, Version
from depm_store.version_views import VersionSummary, summarise


class Origin(Output):
    dataset: str | None
    revision: int | None
    sha256: str
    rows: int


class TableChange(RowChanges):
    place: str
    """In the request's `data`."""
    before: Origin | None
    after: Origin | None


class Diff(Output):
    before: VersionSummary
    after: VersionSummary
    options: list[Change]
    tables: list[TableChange]
    """Those whose content differs. With no row added, removed or changed, only their order does."""
    software: list[Change]
    estimates: list[EstimateChange]
    split: Split | None
    """The change in biomass, shared exactly among its factors. Null unless both versions have them all."""
    new_warnings: list[str]
    """Their codes."""
    gone_warnings: list[str]


def diff(session: Session, before: Version, after: Version) -> Diff:
    was, now = ({notice["code"] for notice in version.result["warnings"]} for version in (before, after))
    same_method = before.method == after.method
    return Diff(
        before=summarise(before),
        after=summarise(after),
        options=list(changes(before.request["options"], after.request["options"], "/options")),
        tables=list(_table_changes(session, before, after)),
        software=list(changes(before.software, after.software)),
        estimates=estimate_changes(before.result, after.result),
        split=split_change(find_method(after.method), before.result, after.result) if same_method else None,
        new_warnings=sorted(now - was),
        gone_warnings=sorted(was - now),
    )


def _table_changes(session: Session, before: Version, after: Version) -> Iterator[TableChange]:
    for place, record in (before.inputs | after.inputs).items():
        was, now = _origin(before, place), _origin(after, place)
        if not (was and now and was.sha256 == now.sha256):
            key = table_kinds()[record["table"]].KEY
            found = row_changes(_rows(session, before, place), _rows(session, after, place), key)
            yield TableChange(place=place, before=was, after=now, **dict(found))


def _origin(version: Version, place: str) -> Origin | None:
    record = version.inputs.get(place)
    return Origin(**{name: record[name] for name in Origin.model_fields}) if record else None


def _rows(session: Session, version: Version, place: str) -> NumberedRows:
    if place not in version.inputs:
        return {}
    numbers = session.scalars(select(Reading.numbers).filter_by(id=version.readings[place])).one()
    return dict(zip(numbers, readings.load_rows(session, version.inputs[place]["sha256"]), strict=True))
