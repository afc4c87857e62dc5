"""The state of the queue, for monitoring. No figure here names a stock or a key."""

from typing import get_args

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from depm_store.models import Job, JobStatus

RECENT_JOBS = 100


def jobs_by_status(session: Session) -> dict[str, int]:
    counted = session.execute(select(Job.status, func.count()).group_by(Job.status))
    return dict.fromkeys(get_args(JobStatus), 0) | {status: count for status, count in counted}  # noqa: C416


def longest_wait_s(session: Session) -> float:
    """The age of the oldest queued job, or 0 if there is none."""
    age = session.scalar(select(func.clock_timestamp() - func.min(Job.created_at)).where(Job.status == "queued"))
    return age.total_seconds() if age else 0.0


def recent_means_s(session: Session) -> dict[str, float]:
    """The mean time that the newest successful jobs spent `queued` and `running`; empty if there are none."""
    phases = (Job.started_at - Job.created_at).label("queued"), (Job.finished_at - Job.started_at).label("running")
    recent = select(*phases).where(Job.status == "succeeded").order_by(Job.position.desc()).limit(RECENT_JOBS)
    means = session.execute(select(*(func.avg(column).label(column.name) for column in recent.subquery().c))).one()
    return {phase: mean.total_seconds() for phase, mean in means._asdict().items() if mean is not None}
