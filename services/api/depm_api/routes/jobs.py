"""Jobs: listed, awaited and cancelled."""

import asyncio
import time
from contextlib import suppress
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Query, Request
from starlette.concurrency import run_in_threadpool

from depm_api.callers import Caller, Reader, Submitter
from depm_api.endings import Endings
from depm_api.paging import Page, Pager
from depm_engine.schema import Name, Year
from depm_store import jobs
from depm_store.jobs import JobView
from depm_store.models import JobStatus

MAX_WAIT_S = 300
_LOOK_AGAIN_S = 10
"""In case the listening connection has died without a word."""

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])


@router.get("")
def list_jobs(
    caller: Reader,
    pager: Pager,
    status: JobStatus | None = None,
    stock: Name | None = None,
    year: Year | None = None,
    name: Name | None = None,
    method: Name | None = None,
    kind: Name | None = None,
) -> Page[JobView]:
    filters = {"status": status, "stock": stock, "year": year, "name": name, "method": method, "kind": kind}
    with caller.transaction() as session:
        return pager.page(jobs.list_jobs(session, caller.key, pager.window, **filters), jobs.describe)


@router.get("/{job_id}")
async def read_job(
    caller: Reader,
    request: Request,
    job_id: UUID,
    wait: Annotated[float, Query(ge=0, le=MAX_WAIT_S, description="Seconds to wait for the job to end.")] = 0,
) -> JobView:
    """The job as it stands: at once, or with `wait`, as soon as it ends or the time is up."""
    endings: Endings = request.app.state.endings
    deadline = time.monotonic() + wait
    while True:
        with endings.watching(job_id) as ended:
            job = await run_in_threadpool(_read, caller, job_id)
            left = deadline - time.monotonic()
            if job.status not in jobs.UNFINISHED or left <= 0 or endings.closed:
                return job
            with suppress(TimeoutError):
                await asyncio.wait_for(ended.wait(), min(left, _LOOK_AGAIN_S))


@router.post("/{job_id}/cancel")
def cancel_job(caller: Submitter, job_id: UUID) -> JobView:
    """Stop a queued or running job, which then makes no version. Another key's job takes the role reviewer."""
    with caller.transaction() as session:
        return jobs.describe(jobs.cancel(session, caller.key, job_id))


def _read(caller: Caller, job_id: UUID) -> JobView:
    with caller.transaction() as session:
        return jobs.describe(jobs.find_job(session, caller.key, job_id))
