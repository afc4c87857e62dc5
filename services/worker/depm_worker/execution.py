"""One attempt at one job: claim it, run the engine, and store what came of it."""

import logging
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar
from uuid import UUID

from sqlalchemy.orm import Session

from depm_engine import AssessmentFailedError, InvalidInputError, Result, Run
from depm_engine.methods import find_method
from depm_engine.run import available_cores
from depm_store import jobs, leases, readings, verifications, versions
from depm_store.database import OUTAGES, Store
from depm_store.logs import log_context
from depm_store.models import Job
from depm_worker.heartbeat import Heartbeat, LeaseLostError, WorkerStoppingError

T = TypeVar("T")
Ending = Callable[[Session, Job], None]

KINDS: dict[str, Callable[[Session, Job, Result], object]] = {
    "assessment": versions.add_version,
    verifications.KIND: verifications.record,
}
"""What each kind of job does with its result, in the transaction that ends it."""

_OUTAGE_S = 120

log = logging.getLogger(__name__)


def run_job(store: Store, job_id: str, stopping: Callable[[], bool] = lambda: False) -> None:
    """Does nothing unless the job is queued, so a message may come twice."""
    with store.transaction() as session:
        job = leases.claim(session, UUID(job_id))
    if job is None:
        return
    lease = leases.Lease(job.id, job.attempts)
    with log_context(job_id=job_id, request_id=job.request_id), Heartbeat(store, lease, stopping) as heartbeat:
        log.info("job started", extra={"attempt": job.attempts, "method": job.method})
        try:
            _end(store, lease, _attempt(store, job, heartbeat))
        except LeaseLostError:
            log.info("job dropped: it was ended, or given to another worker")
        except WorkerStoppingError:
            log.info("job handed back: the worker is stopping")
            _end(store, lease, leases.release, patience_s=0)
        except Exception:
            log.exception("job crashed")
            _end(store, lease, leases.retry)


def _attempt(store: Store, job: Job, heartbeat: Heartbeat) -> Ending:
    run = Run(heartbeat.progress, store.settings.job_threads or available_cores())
    try:
        tables = _patiently(store, lambda session: readings.load_tables(session, job.readings))
        started = time.perf_counter()
        method = find_method(job.method)
        result = method.assess(tables, method.parse_options(job.request["options"]), run)
    except InvalidInputError as error:
        failure = jobs.JobError(code="invalid_input", message="the input cannot be assessed", errors=error.faults)
    except AssessmentFailedError as error:
        failure = jobs.JobError(code=error.code, message=error.message)
    else:
        log.info("job computed", extra={"engine_s": round(time.perf_counter() - started, 4)})
        return partial(_succeed, result=result)
    return partial(jobs.end, status="failed", error=failure)


def _succeed(session: Session, job: Job, result: Result) -> None:
    KINDS[job.kind](session, job, result)
    jobs.end(session, job, "succeeded")


def _end(store: Store, lease: leases.Lease, ending: Ending, patience_s: float = _OUTAGE_S) -> None:
    def if_still_held(session: Session) -> None:
        if job := leases.hold(session, lease):
            ending(session, job)

    _patiently(store, if_still_held, patience_s)


def _patiently(store: Store, work: Callable[[Session], T], patience_s: float = _OUTAGE_S) -> T:
    """Wait out a restart of PostgreSQL, rather than throw away a finished computation."""
    deadline = time.monotonic() + patience_s
    while True:
        try:
            with store.transaction() as session:
                return work(session)
        except OUTAGES as error:
            if time.monotonic() >= deadline:
                raise
            log.warning("the database does not answer; trying again", extra={"error": str(error)})
            time.sleep(1)
