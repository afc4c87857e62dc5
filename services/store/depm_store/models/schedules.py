"""Requests that are submitted again and again, and what came of each time."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from sqlalchemy import ARRAY, ForeignKey, Index, Text, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from depm_store.models.base import Base, Json, Now, Position, PublicId, Serial, one_of
from depm_store.models.jobs import Job
from depm_store.models.keys import Key

Trigger = Literal["cron", "revision", "manual"]
RunOutcome = Literal["submitted", "unchanged", "refused"]


class Schedule(Base):
    __tablename__ = "schedules"

    id: Mapped[PublicId]
    position: Mapped[Position]
    stock: Mapped[str]
    year: Mapped[int]
    name: Mapped[str]
    method: Mapped[str]
    request: Mapped[Json] = mapped_column(deferred=True)
    """As it was written, with nothing pinned."""
    cron: Mapped[str | None]
    time_zone: Mapped[str]
    next_due_at: Mapped[datetime | None]
    datasets: Mapped[list[str]] = mapped_column(ARRAY(Text))
    """The names of those whose new revisions fire it."""
    revisions_seen: Mapped[int]
    """The sum of their newest revisions' numbers when it last fired. Any upload raises that sum."""
    settle_s: Mapped[int]
    skip_unchanged: Mapped[bool]
    paused: Mapped[bool] = mapped_column(default=False)
    key_id: Mapped[UUID] = mapped_column(ForeignKey(Key.id))
    created_at: Mapped[Now]

    key: Mapped[Key] = relationship(lazy="joined", innerjoin=True)


class ScheduleRun(Base):
    __tablename__ = "schedule_runs"
    __table_args__ = (
        one_of("trigger", Trigger),
        one_of("outcome", RunOutcome),
        UniqueConstraint("schedule_id", "due_at"),
        Index(None, "schedule_id", "id"),
    )

    id: Mapped[Serial]
    schedule_id: Mapped[UUID] = mapped_column(ForeignKey(Schedule.id, ondelete="CASCADE"))
    trigger: Mapped[Trigger]
    due_at: Mapped[datetime | None]
    outcome: Mapped[RunOutcome]
    job_id: Mapped[UUID | None] = mapped_column(ForeignKey(Job.id))
    """The job that it submitted, or the earlier one that made it needless."""
    fingerprint: Mapped[str | None]
    """Of the pinned request, its inputs and the software."""
    error: Mapped[Json | None]
    created_at: Mapped[Now]

    job: Mapped[Job | None] = relationship(lazy="selectin")
