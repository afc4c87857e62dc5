"""The record. All but `assessments` are append-only."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from sqlalchemy import ForeignKey, Index, UniqueConstraint, func, select
from sqlalchemy.orm import Mapped, column_property, mapped_column, relationship

from depm_store.models.base import Base, Json, JsonList, Now, Serial, one_of
from depm_store.models.jobs import Job
from depm_store.models.keys import Key

VersionStatus = Literal["draft", "approved", "rejected", "withdrawn"]


class Assessment(Base):
    __tablename__ = "assessments"
    __table_args__ = (UniqueConstraint("stock", "year", "name"),)

    id: Mapped[Serial]
    stock: Mapped[str]
    year: Mapped[int]
    name: Mapped[str]
    last_version: Mapped[int]
    """A counter in a row, since a sequence would leave gaps."""


class Review(Base):
    """A decision on a version. The newest gives the version its status."""

    __tablename__ = "reviews"
    __table_args__ = (one_of("status", VersionStatus), Index(None, "version_id", "id"))

    id: Mapped[Serial]
    version_id: Mapped[int] = mapped_column(ForeignKey("versions.id"))
    status: Mapped[VersionStatus]
    reason: Mapped[str]
    key_id: Mapped[UUID] = mapped_column(ForeignKey(Key.id))
    created_at: Mapped[Now]

    key: Mapped[Key] = relationship(lazy="joined", innerjoin=True)


class Version(Base):
    __tablename__ = "versions"
    __table_args__ = (UniqueConstraint("assessment_id", "number"),)

    id: Mapped[Serial] = mapped_column()
    assessment_id: Mapped[int] = mapped_column(ForeignKey(Assessment.id))
    number: Mapped[int]
    job_id: Mapped[UUID] = mapped_column(ForeignKey(Job.id), unique=True)
    method: Mapped[str]
    engine_version: Mapped[str]
    headline: Mapped[Json | None]
    """The method's main estimate, so that a list need not open results."""
    note: Mapped[str | None]
    request: Mapped[Json] = mapped_column(deferred=True, deferred_group="body")
    inputs: Mapped[Json] = mapped_column(deferred=True, deferred_group="body")
    readings: Mapped[Json] = mapped_column(deferred=True, deferred_group="body")
    result: Mapped[Json] = mapped_column(deferred=True, deferred_group="body")
    table_rows: Mapped[Json] = mapped_column(deferred=True, deferred_group="body")
    """The length of each of the result's tables, by name."""
    software: Mapped[Json] = mapped_column(deferred=True, deferred_group="body")
    key_id: Mapped[UUID] = mapped_column(ForeignKey(Key.id))
    submitted_at: Mapped[datetime]
    created_at: Mapped[Now]

    status: Mapped[VersionStatus] = column_property(
        func.coalesce(
            select(Review.status)
            .where(Review.version_id == id)
            .order_by(Review.id.desc())
            .limit(1)
            .correlate_except(Review)
            .scalar_subquery(),
            "draft",
        )
    )
    assessment: Mapped[Assessment] = relationship(lazy="joined", innerjoin=True)
    key: Mapped[Key] = relationship(lazy="joined", innerjoin=True)


class VersionTable(Base):
    """One of a result's bulky tables, column by column."""

    __tablename__ = "version_tables"

    version_id: Mapped[int] = mapped_column(ForeignKey(Version.id), primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    columns: Mapped[Json]


class Verification(Base):
    """What came of a job that reran a version."""

    __tablename__ = "verifications"

    job_id: Mapped[UUID] = mapped_column(ForeignKey(Job.id), primary_key=True)
    version_id: Mapped[int] = mapped_column(ForeignKey(Version.id))
    agrees: Mapped[bool]
    identical: Mapped[bool]
    differences: Mapped[JsonList]
    software: Mapped[Json]
