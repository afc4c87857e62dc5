"""Work that was accepted."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from sqlalchemy import ARRAY, ForeignKey, Index, Text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from depm_store.models.base import Base, Json, Now, Position, PublicId, one_of
from depm_store.models.keys import Key

JobStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]


class Batch(Base):
    """Jobs that were accepted together."""

    __tablename__ = "batches"

    id: Mapped[PublicId]
    position: Mapped[Position]
    stocks: Mapped[list[str]] = mapped_column(ARRAY(Text))
    key_id: Mapped[UUID] = mapped_column(ForeignKey(Key.id))
    created_at: Mapped[Now]

    key: Mapped[Key] = relationship(lazy="joined", innerjoin=True)


class Job(Base):
    __tablename__ = "jobs"
    __table_args__ = (one_of("status", JobStatus), Index(None, "status", "position"), Index(None, "stock", "position"))

    id: Mapped[PublicId]
    position: Mapped[Position]
    kind: Mapped[str]
    """What is done with the result: an `assessment` keeps it as a new version."""
    stock: Mapped[str]
    year: Mapped[int]
    name: Mapped[str]
    method: Mapped[str]
    request: Mapped[Json] = mapped_column(deferred=True, deferred_group="work")
    inputs: Mapped[Json] = mapped_column(deferred=True, deferred_group="work")
    readings: Mapped[Json] = mapped_column(deferred=True, deferred_group="work")
    """The id of each table's reading, by its place in the request."""
    key_id: Mapped[UUID] = mapped_column(ForeignKey(Key.id))
    request_id: Mapped[str | None]
    batch_id: Mapped[UUID | None] = mapped_column(ForeignKey(Batch.id), index=True)

    status: Mapped[JobStatus] = mapped_column(default="queued")
    progress: Mapped[float] = mapped_column(default=0.0)
    attempts: Mapped[int] = mapped_column(default=0)
    """Also the fence: only the worker that holds this number may write."""
    crashes: Mapped[int] = mapped_column(default=0)
    """The attempts that ended in a crash, as opposed to an orderly stop of the worker."""
    lease_ends_at: Mapped[datetime | None]
    error: Mapped[Json | None]
    version: Mapped[int | None]
    """The number of the version that the job made, or that it is about."""
    created_at: Mapped[Now]
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]

    key: Mapped[Key] = relationship(lazy="joined", innerjoin=True)


class IdempotencyKey(Base):
    __tablename__ = "idempotency_keys"

    key_id: Mapped[UUID] = mapped_column(ForeignKey(Key.id), primary_key=True)
    token: Mapped[str] = mapped_column(primary_key=True)
    request_sha256: Mapped[str]
    answer: Mapped[Json]
    created_at: Mapped[Now]
