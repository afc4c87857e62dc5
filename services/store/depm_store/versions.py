"""Versions: written once, and read back as they were stored, so that no later schema can make one unreadable."""

from typing import Any, Literal

from sqlalchemy import ColumnElement, Select, Text, cast, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session, contains_eager, undefer_group

from depm_engine.errors import printable
from depm_engine.methods import find_method
from depm_engine.results import Columns, Estimate, Result
from depm_io.software import software
from depm_store import readings
from depm_store.access import require_stock, visible
from depm_store.errors import NotFoundError
from depm_store.models import Assessment, Job, Key, Review, Version, VersionStatus, VersionTable
from depm_store.paging import Slice, Window, paginate

Selector = int | Literal["latest", "approved"]
DISOWNED: tuple[VersionStatus, ...] = ("rejected", "withdrawn")


def add_version(session: Session, job: Job, result: Result) -> Version:
    """Keep a job's result as its assessment's next version. The counter stays locked until the commit."""
    document = result.model_dump(mode="json", by_alias=True)
    headline = find_method(job.method).headline
    counted = (
        insert(Assessment)
        .values(stock=job.stock, year=job.year, name=job.name, last_version=1)
        .on_conflict_do_update(
            index_elements=["stock", "year", "name"], set_={"last_version": Assessment.last_version + 1}
        )
    )
    assessment_id, job.version = session.execute(counted.returning(Assessment.id, Assessment.last_version)).one()
    version = Version(
        assessment_id=assessment_id,
        number=job.version,
        job_id=job.id,
        method=job.method,
        engine_version=software()["depm"],
        headline=document[headline] if isinstance(getattr(result, headline), Estimate) else None,
        note=job.request["note"],
        request=job.request,
        inputs=job.inputs,
        readings=job.readings,
        result=document,
        table_rows={name: max(map(len, table.values()), default=0) for name, table in result.tables.items()},
        software=software(),
        key_id=job.key_id,
        submitted_at=job.created_at,
    )
    session.add(version)
    session.flush()
    session.add_all(VersionTable(version_id=version.id, name=name, columns=t) for name, t in result.tables.items())
    return version


def find_assessment(session: Session, key: Key, stock: str, year: int, name: str) -> Assessment:
    require_stock(key, stock)
    if assessment := session.scalar(select(Assessment).filter_by(stock=stock, year=year, name=name)):
        return assessment
    raise NotFoundError(f"{stock}/{year}/{name} has no versions; check the stock, year and name, or submit it")


def find_version(session: Session, key: Key, stock: str, year: int, name: str, selector: Selector) -> Version:
    assessment = find_assessment(session, key, stock, year, name)
    query = select(Version).filter_by(assessment_id=assessment.id).options(undefer_group("body"))
    if selector == "approved":
        query = query.where(*_matching(status="approved")).order_by(Version.number.desc()).limit(1)
    else:
        query = query.where(Version.number == (assessment.last_version if selector == "latest" else selector))
    if version := session.scalar(query):
        return version
    wanted = "approved version" if selector == "approved" else f"version {selector}"
    raise NotFoundError(f"{stock}/{year}/{name} has no {wanted}; its latest is {assessment.last_version}")


def list_versions(session: Session, assessment: Assessment, window: Window, **filters: Any) -> Slice[Version]:
    """The filters are `method`, `status` and `engine_version`."""
    query = select(Version).filter_by(assessment_id=assessment.id).where(*_matching(**filters))
    return paginate(session, query, Version.number, window)


def list_assessments(session: Session, key: Key, window: Window, **filters: Any) -> Slice[Version]:
    """Of each assessment, the newest version that passes the filters: those above, `stock`, `year` and `name`."""
    return paginate(session, _newest(key, **filters), Assessment.id, window)


def stock_versions(
    session: Session, key: Key, stock: str, name: str, which: Literal["approved", "latest"]
) -> list[Version]:
    """One version for each year that has one, by year."""
    require_stock(key, stock)
    query = _newest(key, stock=stock, name=name, status="approved" if which == "approved" else None)
    return list(session.scalars(query.options(undefer_group("body")).order_by(Assessment.year)))


def input_json(session: Session, version: Version, place: str) -> bytes:
    """The rows of one of the request's tables, as the bytes that its SHA-256 is of."""
    if place not in version.inputs:
        known = ", ".join(version.inputs) or "none"
        raise NotFoundError(f"this version has no input {printable(place, 100)}; it has {known}")
    return readings.content(session, version.inputs[place]["sha256"])


def table_json(session: Session, version: Version, name: str) -> str:
    """One of the result's tables, as the text that was stored."""
    if name not in version.table_rows:
        known = ", ".join(version.table_rows) or "none"
        raise NotFoundError(f"this version has no table {printable(name, 100)}; it has {known}")
    query = select(cast(VersionTable.columns, Text)).filter_by(version_id=version.id, name=name)
    return session.scalars(query).one()


def result_tables(session: Session, version: Version, *names: str) -> dict[str, Columns]:
    """The result's tables of these names, or all of them."""
    wanted = [name for name in version.table_rows if name in names or not names]
    query = select(VersionTable).where(VersionTable.version_id == version.id, VersionTable.name.in_(wanted))
    found = {table.name: table.columns for table in session.scalars(query)}
    return {name: found[name] for name in wanted}


def _matching(
    method: str | None = None, status: VersionStatus | None = None, engine_version: str | None = None
) -> list[ColumnElement[bool]]:
    wanted = [(Version.method, method), (Version.status, status), (Version.engine_version, engine_version)]
    conditions = [column == value for column, value in wanted if value is not None]
    if status not in (None, "draft"):  # lets the planner start from the few reviews, not the many drafts
        conditions.append(Version.id.in_(select(Review.version_id).where(Review.status == status)))
    return conditions


def _newest(
    key: Key, stock: str | None = None, year: int | None = None, name: str | None = None, **filters: Any
) -> Select[Version]:
    newest = (
        select(Version.id)
        .where(Version.assessment_id == Assessment.id, *_matching(**filters))
        .order_by(Version.number.desc())
        .limit(1)
        .correlate(Assessment)
        .scalar_subquery()
    )
    wanted = [(Assessment.stock, stock), (Assessment.year, year), (Assessment.name, name)]
    return (
        select(Version)
        .join_from(Assessment, Version, Version.id == newest)
        .options(contains_eager(Version.assessment))
        .where(visible(key, Assessment.stock), *(column == value for column, value in wanted if value is not None))
    )
