"""Jobs as their owners see them: queued, listed, cancelled and ended. `leases` is the workers' side."""

import logging
from datetime import datetime
from typing import Any
from uuid import UUID

from pydantic import Field
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from depm_engine.errors import Fault
from depm_engine.results import Output
from depm_store import events
from depm_store.access import Actor, has_role, visible
from depm_store.database import send_on_commit, settings_of
from depm_store.errors import ConflictError, ForbiddenError, NotFoundError, QuotaError
from depm_store.logs import request_id
from depm_store.models import Job, JobStatus, Key
from depm_store.paging import Slice, Window, paginate
from depm_store.queue import RUN_JOB
from depm_store.version_views import version_path

ENDINGS = "depm_job_ended"
"""The PostgreSQL channel that carries the id of each job that ends."""
UNFINISHED = ("queued", "running")

log = logging.getLogger(__name__)


class JobError(Output):
    """Why a job failed."""

    code: str
    """A fixed name for this kind of failure, for programs."""
    message: str
    """What went wrong, and what to do about it."""
    errors: list[Fault] = Field(default_factory=list)
    """For `invalid_input`, the places."""


class JobLinks(Output):
    self: str
    cancel: str
    version: str | None
    """The version that the job made, or that it is about."""


class JobView(Output):
    id: UUID
    kind: str
    status: JobStatus
    progress: float
    """From 0 to 1."""
    error: JobError | None
    stock: str
    year: int
    name: str
    method: str
    version: int | None
    attempts: int
    submitted_by: Actor
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    links: JobLinks


def describe(job: Job) -> JobView:
    path = f"/v1/jobs/{job.id}"
    version = version_path(job.stock, job.year, job.name, job.version) if job.version else None
    made = {"submitted_by": Actor.of(job.key), "links": JobLinks(self=path, cancel=f"{path}/cancel", version=version)}
    return JobView.model_validate({name: made.get(name) or getattr(job, name) for name in JobView.model_fields})


def require_room(session: Session, key: Key, jobs: int = 1) -> None:
    """Calls that race may each pass: the limit guards the queue, and is not worth making them take turns."""
    most = settings_of(session).max_queued_jobs
    queued = session.scalars(select(func.count()).where(Job.key_id == key.id, Job.status == "queued")).one()
    if queued + jobs > most:
        raise QuotaError(f"your key has {queued:,} queued jobs and may have {most:,}; wait for some, or cancel some")


def enqueue(
    session: Session,
    key: Key,
    kind: str,
    request: dict[str, Any],
    inputs: dict[str, Any],
    readings: dict[str, str],
    version: int | None = None,
) -> Job:
    """Queue a run of a pinned request. A worker is woken when the session commits."""
    job = Job(
        kind=kind,
        **{field: request[field] for field in ("stock", "year", "name", "method")},
        request=request,
        inputs=inputs,
        readings=readings,
        version=version,
        key_id=key.id,
        request_id=request_id(),
    )
    session.add(job)
    session.flush()
    send_on_commit(session, RUN_JOB, job.id)
    log.info("job queued", extra={"job_id": job.id})
    return job


def find_job(session: Session, key: Key, job_id: UUID) -> Job:
    if job := session.scalar(select(Job).where(Job.id == job_id, visible(key, Job.stock))):
        return job
    raise NotFoundError(f"there is no job {job_id} that your key may read")


def list_jobs(session: Session, key: Key, window: Window, **equal: object) -> Slice[Job]:
    query = select(Job).filter_by(**{column: value for column, value in equal.items() if value is not None})
    return paginate(session, query.where(visible(key, Job.stock)), Job.position, window)


def cancel(session: Session, key: Key, job_id: UUID) -> Job:
    """A running job's worker learns of it at its next heartbeat, and can store nothing from now on."""
    job = find_job(session, key, job_id)
    if job.key_id != key.id and not has_role(key, "reviewer"):
        raise ForbiddenError("another key submitted this job; ask its holder or a reviewer to cancel it")
    session.refresh(job, with_for_update={"of": Job, "key_share": True})
    if job.status in UNFINISHED:
        end(session, job, "cancelled")
    elif job.status != "cancelled":
        raise ConflictError(f"the job has already {job.status}, so there is nothing to cancel")
    return job


def end(session: Session, job: Job, status: JobStatus, error: JobError | None = None) -> None:
    """Every job ends here, with its row locked. Its event joins this transaction."""
    job.status, job.lease_ends_at = status, None
    job.error = error.model_dump(mode="json") if error else None
    job.finished_at = session.execute(select(func.clock_timestamp(), func.pg_notify(ENDINGS, str(job.id)))).one()[0]
    if status == "succeeded":
        job.progress = 1.0
    log.info(f"job {status}", extra={"job_id": job.id, "version": job.version, "code": error and error.code})
    events.emit(session, events.Event(f"job.{status}", job.stock, describe(job)))
