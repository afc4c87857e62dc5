"""Many requests in one call: all become jobs, or none does."""

from collections import Counter
from dataclasses import replace
from datetime import datetime
from typing import Annotated, Any, get_args
from uuid import UUID

from pydantic import Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from depm_engine.errors import MAX_FAULTS, Fault, InvalidInputError, refuse
from depm_engine.results import Output
from depm_engine.schema import Options
from depm_store import datasets, jobs, readings, submission
from depm_store.access import Actor, all_visible, has_role
from depm_store.errors import ForbiddenError, NotFoundError
from depm_store.jobs import JobView
from depm_store.models import Batch, Job, JobStatus, Key
from depm_store.paging import Slice, Window, paginate
from depm_store.submission import Plan

MAX_REQUESTS = 500
MAX_ROWS = 5_000_000
"""Of datasets, counted once for each request that names them, since each is checked while the caller waits."""


class BatchRequest(Options):
    requests: Annotated[list[dict[str, Any]], Field(min_length=1, max_length=MAX_REQUESTS)]
    """Each as for `POST /v1/assessments`, and each for an assessment of its own."""


class BatchSummary(Output):
    id: UUID
    stocks: list[str]
    counts: dict[JobStatus, int]
    """Its jobs, by status."""
    finished: bool
    """Whether every job has ended, in whatever way."""
    submitted_by: Actor
    created_at: datetime
    links: dict[str, str]


class BatchView(BatchSummary):
    jobs: list[JobView]
    """In the order of the requests."""


def plan_all(session: Session, key: Key, wanted: BatchRequest) -> list[Plan]:
    """Check every request, and tell the faults of all at once. Writes nothing."""
    _hold_datasets(session, key, wanted)
    plans: list[Plan] = []
    faults: list[Fault] = []
    first: dict[str, int] = {}
    for index, document in enumerate(wanted.requests):
        pointer = f"/requests/{index}"
        try:
            plans.append(submission.plan(session, key, document))
        except InvalidInputError as error:
            faults += submission.faults_under(pointer, error)
        except ForbiddenError as error:
            raise ForbiddenError(f"{pointer}: {error}") from None
        else:
            # Jobs end in any order, so chance would decide which of the two became the latest version.
            assessment = "{stock}/{year}/{name}".format_map(plans[-1].request)
            if first.setdefault(assessment, index) != index:
                detail = f"/requests/{first[assessment]} is also for {assessment}; give each scenario its own `name`"
                faults.append(Fault(pointer=pointer, detail=detail))
        if len(faults) >= MAX_FAULTS:
            break
    refuse(faults)
    return plans


def _hold_datasets(session: Session, key: Key, wanted: BatchRequest) -> None:
    """Every request gets the same newest revision of a dataset, whatever is uploaded meanwhile."""
    rows = 0
    for document in wanted.requests:
        named = submission.named_revisions(session, key, document)
        datasets.hold(session, [source.dataset for source, _ in named])
        rows += sum(revision.reading.rows for _, revision in named)
        if rows > MAX_ROWS:
            detail = f"the datasets of a batch's requests may have {MAX_ROWS:,} rows in all; split the batch"
            raise InvalidInputError.at("/requests", detail)


def submit(session: Session, key: Key, wanted: BatchRequest) -> Batch:
    jobs.require_room(session, key, len(wanted.requests))
    plans = plan_all(session, key, wanted)
    batch = Batch(stocks=sorted({plan.request["stock"] for plan in plans}), key_id=key.id)
    session.add(batch)
    # In one call, whose order keeps two batches with the same new tables from waiting for each other.
    readings.save(session, {table.reading.id: table for plan in plans for table in plan.unsaved}.values())
    for job in [submission.accept(session, key, replace(plan, unsaved=[])) for plan in plans]:
        job.batch_id = batch.id
    return batch


def find_batch(session: Session, key: Key, batch_id: UUID) -> Batch:
    if batch := session.scalar(select(Batch).where(Batch.id == batch_id, all_visible(key, Batch.stocks))):
        return batch
    raise NotFoundError(f"there is no batch {batch_id} that your key may read")


def list_batches(session: Session, key: Key, window: Window) -> Slice[Batch]:
    return paginate(session, select(Batch).where(all_visible(key, Batch.stocks)), Batch.position, window)


def cancel(session: Session, key: Key, batch_id: UUID) -> Batch:
    """Cancel the jobs that have not ended. Versions that were made stay."""
    batch = find_batch(session, key, batch_id)
    if batch.key_id != key.id and not has_role(key, "reviewer"):
        raise ForbiddenError("another key submitted this batch; ask its holder or a reviewer to cancel it")
    unfinished = select(Job).where(Job.batch_id == batch.id, Job.status.in_(jobs.UNFINISHED)).order_by(Job.position)
    for job in session.scalars(unfinished.with_for_update(of=Job, key_share=True)).all():
        jobs.end(session, job, "cancelled")
    return batch


def summarise(session: Session, batch: Batch) -> BatchSummary:
    return _summary(batch, Counter(session.scalars(select(Job.status).filter_by(batch_id=batch.id))))


def describe(session: Session, batch: Batch) -> BatchView:
    found = session.scalars(select(Job).filter_by(batch_id=batch.id).order_by(Job.position)).all()
    summary = _summary(batch, Counter(job.status for job in found))
    return BatchView(**dict(summary), jobs=[jobs.describe(job) for job in found])


def _summary(batch: Batch, counts: Counter[JobStatus]) -> BatchSummary:
    path = f"/v1/batches/{batch.id}"
    return BatchSummary(
        id=batch.id,
        stocks=batch.stocks,
        counts={status: counts[status] for status in get_args(JobStatus)},
        finished=counts.keys().isdisjoint(jobs.UNFINISHED),
        submitted_by=Actor.of(batch.key),
        created_at=batch.created_at,
        links={"self": path, "cancel": f"{path}/cancel"},
    )
