"""How a worker holds a job, and how a job comes back from one that died. All times are the database's."""

import logging
from collections.abc import Container
from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import UUID

from sqlalchemy import ColumnElement, and_, func, select, update
from sqlalchemy.orm import Session, lazyload, undefer_group

from depm_store import jobs
from depm_store.database import send_on_commit, settings_of
from depm_store.models import Job
from depm_store.queue import RUN_JOB

MAX_CRASHES = 3

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Lease:
    job_id: UUID
    attempt: int

    def holds(self) -> ColumnElement[bool]:
        return and_(Job.id == self.job_id, Job.attempts == self.attempt, Job.status == "running")


def claim(session: Session, job_id: UUID) -> Job | None:
    """The job, if it was still queued. Of any number of workers that ask, one gets it."""
    limit_idling(session)
    claimed = (
        update(Job)
        .where(Job.id == job_id, Job.status == "queued")
        .values(status="running", attempts=Job.attempts + 1, started_at=func.now(), lease_ends_at=_lease_end(session))
    )
    return session.scalar(claimed.returning(Job).options(undefer_group("work"), lazyload(Job.key)))


def renew(session: Session, lease: Lease, progress: float) -> bool:
    """False once the job has been cancelled, or taken from this worker."""
    limit_idling(session)
    renewed = update(Job).where(lease.holds()).values(progress=progress, lease_ends_at=_lease_end(session))
    return session.scalar(renewed.returning(Job.id)) is not None


def hold(session: Session, lease: Lease) -> Job | None:
    """The job, locked until the commit, if the lease is still good. A worker writes nothing without it."""
    limit_idling(session)
    query = select(Job).where(lease.holds()).options(undefer_group("work"))
    return session.scalar(query.with_for_update(of=Job, key_share=True))


def limit_idling(session: Session, seconds: float | None = None) -> None:
    """Have PostgreSQL end this transaction if its process freezes, which would otherwise keep its locks for ever."""
    milliseconds = str(round((seconds or settings_of(session).lease_s) * 1000))
    session.execute(select(func.set_config("idle_in_transaction_session_timeout", milliseconds, True)))


def release(session: Session, job: Job) -> None:
    """Put a locked job back in the queue."""
    job.status, job.progress, job.started_at, job.lease_ends_at = "queued", 0.0, None, None
    send_on_commit(session, RUN_JOB, job.id)


def retry(session: Session, job: Job) -> None:
    """Queue a locked job again after a crash, unless it has had its tries."""
    job.crashes += 1
    if job.crashes < MAX_CRASHES:
        release(session, job)
        log.warning("job queued again after a crash", extra={"job_id": job.id, "attempt": job.attempts})
    else:
        message = (
            f"the job crashed or lost its worker {MAX_CRASHES} times; "
            "ask the operator to look for its id in the logs and to check the workers' memory"
        )
        jobs.end(session, job, "failed", jobs.JobError(code="crashed", message=message))


def reclaim_expired(session: Session) -> None:
    limit_idling(session)
    expired = select(Job).where(Job.status == "running", Job.lease_ends_at < func.now())
    for job in session.scalars(expired.with_for_update(of=Job, key_share=True, skip_locked=True)).all():
        retry(session, job)


def resend_lost(session: Session, waiting: Container[str]) -> None:
    """Publish again the queued jobs whose ids are not among those `waiting` in Redis."""
    settled = func.now() - timedelta(seconds=settings_of(session).sweep_interval_s)
    queued = select(Job.id).where(Job.status == "queued", Job.created_at < settled).order_by(Job.position)
    for job_id in session.scalars(queued).all():
        if str(job_id) not in waiting:
            send_on_commit(session, RUN_JOB, job_id)


def _lease_end(session: Session) -> ColumnElement[datetime]:
    return func.now() + timedelta(seconds=settings_of(session).lease_s)
