"""What a schedule does when it is due. The run, its job and the next due time are stored in one transaction."""

import logging
from datetime import datetime
from uuid import UUID

from sqlalchemy import ColumnElement, Interval, Select, and_, any_, func, literal_column, or_, select
from sqlalchemy.orm import Session

from depm_engine.errors import DepmError, InvalidInputError
from depm_engine.results import Output
from depm_io.software import software
from depm_store import datasets, jobs, leases, schedules, submission
from depm_store.database import OUTAGES
from depm_store.jobs import JobError, JobView
from depm_store.models import Dataset, Job, Key, Revision, RunOutcome, Schedule, ScheduleRun, Trigger, Version
from depm_store.paging import Slice, Window, paginate
from depm_store.readings import fingerprint

_LONGEST_CHECK_S = 600
"""Checking a large request leaves its transaction idle for longer than a job's lease."""

log = logging.getLogger(__name__)


class RunView(Output):
    trigger: Trigger
    due_at: datetime | None
    """For `cron`, the time that it was due; after an outage, the first of those that were missed."""
    outcome: RunOutcome
    job: JobView | None
    """The job that was `submitted`, or for `unchanged` the earlier job with the same inputs."""
    error: JobError | None
    """Why the request was `refused`."""
    created_at: datetime


def due_schedules(session: Session) -> list[UUID]:
    return list(session.scalars(_due().order_by(Schedule.position)))


def fire(session: Session, schedule_id: UUID) -> ScheduleRun | None:
    """Does nothing unless the schedule is still due, so any number of schedulers may try.

    Raises `QuotaError`, and leaves the schedule due, while its owner's queue is full.
    """
    leases.limit_idling(session, _LONGEST_CHECK_S)
    if not session.scalar(select(Schedule.id).filter_by(id=schedule_id).with_for_update(skip_locked=True)):
        return None
    # Asked once the lock is held, so that it sees all that the last holder did.
    by_clock = session.scalar(_due().with_only_columns(_time_has_come()).where(Schedule.id == schedule_id))
    if by_clock is None:
        return None
    schedule = session.get_one(Schedule, schedule_id)
    jobs.require_room(session, schedule.key)
    _note_revisions(session, schedule)
    try:
        with session.begin_nested():
            run = _submit(session, schedule, schedule.skip_unchanged)
    except OUTAGES:
        raise
    except Exception as error:
        run = ScheduleRun(outcome="refused", error=_explain(error).model_dump(mode="json"))
    _record(session, schedule, run, "cron" if by_clock else "revision")
    if by_clock:
        schedules.set_next_due(session, schedule)
    return run


def run_now(session: Session, key: Key, schedule_id: UUID) -> ScheduleRun:
    """Submit the request, even if it is unchanged or the schedule is paused. A refusal is raised, not recorded."""
    schedule = schedules.lock_schedule(session, key, schedule_id)
    schedules.require_owner(schedule)
    jobs.require_room(session, schedule.key)
    _note_revisions(session, schedule)
    run = _submit(session, schedule, skip_unchanged=False)
    _record(session, schedule, run, "manual")
    return run


def _due() -> Select[UUID]:
    return (
        select(Schedule.id)
        .join(Schedule.key)
        .where(~Schedule.paused, Key.revoked_at.is_(None), or_(_time_has_come(), _uploads_have_settled()))
    )


def _time_has_come() -> ColumnElement[bool]:
    return and_(Schedule.next_due_at.is_not(None), Schedule.next_due_at <= func.now())


def _uploads_have_settled() -> ColumnElement[bool]:
    settled = func.now() - Schedule.settle_s * literal_column("interval '1 second'", Interval)
    return (
        select(and_(func.sum(Revision.number) > Schedule.revisions_seen, func.max(Revision.created_at) <= settled))
        .join_from(Dataset, Revision, and_(Revision.dataset_id == Dataset.id, Revision.number == Dataset.last_revision))
        .where(Dataset.name == any_(Schedule.datasets))
        .correlate(Schedule)
        .scalar_subquery()
    )


def _note_revisions(session: Session, schedule: Schedule) -> None:
    """The job will get the very revisions that are noted here, whatever is uploaded meanwhile."""
    schedule.revisions_seen = sum(dataset.last_revision for dataset in datasets.hold(session, schedule.datasets))


def _submit(session: Session, schedule: Schedule, skip_unchanged: bool) -> ScheduleRun:
    plan = submission.plan(session, schedule.key, schedule.request)
    inputs = {place: record.model_dump(mode="json") for place, record in plan.inputs.items()}
    mark = fingerprint([plan.request, inputs, software()])
    if skip_unchanged and (job := _job_that_stands(session, schedule, mark)):
        return ScheduleRun(outcome="unchanged", job=job, fingerprint=mark)
    return ScheduleRun(outcome="submitted", job=submission.accept(session, schedule.key, plan), fingerprint=mark)


def _job_that_stands(session: Session, schedule: Schedule, mark: str) -> Job | None:
    """The schedule's last job, if it had this fingerprint and has given its version, or still may."""
    runs = select(ScheduleRun).where(ScheduleRun.schedule_id == schedule.id, ScheduleRun.job_id.is_not(None))
    last = session.scalar(runs.order_by(ScheduleRun.id.desc()).limit(1))
    if last is None or last.job is None or last.fingerprint != mark:
        return None
    # During an upgrade, a worker that still had the old engine may have taken the job.
    engine = session.scalar(select(Version.engine_version).filter_by(job_id=last.job_id))
    return last.job if last.job.status in jobs.UNFINISHED or engine == software()["depm"] else None


def _explain(error: Exception) -> JobError:
    if isinstance(error, InvalidInputError):
        return JobError(code="invalid_input", message="the input cannot be assessed", errors=error.faults)
    if isinstance(error, DepmError):
        return JobError(code="refused", message=str(error))
    log.error("a schedule crashed", exc_info=error)
    return JobError(code="crashed", message="the check crashed; ask the operator to find the schedule's id in the logs")


def _record(session: Session, schedule: Schedule, run: ScheduleRun, trigger: Trigger) -> None:
    run.schedule_id, run.trigger = schedule.id, trigger
    run.due_at = schedule.next_due_at if trigger == "cron" else None
    session.add(run)
    session.flush()
    facts = {"schedule_id": schedule.id, "trigger": trigger, "outcome": run.outcome, "job_id": run.job_id}
    log.log(logging.WARNING if run.error else logging.INFO, "schedule fired", extra=facts)


def list_runs(session: Session, schedule: Schedule, window: Window, outcome: RunOutcome | None) -> Slice[ScheduleRun]:
    query = select(ScheduleRun).filter_by(schedule_id=schedule.id)
    return paginate(session, query.filter_by(outcome=outcome) if outcome else query, ScheduleRun.id, window)


def describe(run: ScheduleRun) -> RunView:
    stored = {name: getattr(run, name) for name in RunView.model_fields}
    return RunView.model_validate(stored | {"job": run.job and jobs.describe(run.job)})
