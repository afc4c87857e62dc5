"""Jobs: listed, watched and cancelled."""

from uuid import UUID

from fastapi import APIRouter, Request, Response

from depm_api.addresses import page_of
from depm_api.pages.frame import Paged, PageRoute, redirect, render
from depm_api.pages.visitors import Reader, Submitter
from depm_store import jobs

router = APIRouter(route_class=PageRoute)


@router.get("/jobs")
def show_jobs(caller: Reader, request: Request, window: Paged) -> Response:
    with caller.transaction() as session:
        found = jobs.list_jobs(session, caller.key, window)
        return render(request, "jobs", jobs=[jobs.describe(job) for job in found.items], cursor=found.cursor)


@router.get("/jobs/{job_id}")
def show_job(caller: Reader, request: Request, job_id: UUID) -> Response:
    """A job that succeeded gives way to its version."""
    with caller.transaction() as session:
        job = jobs.describe(jobs.find_job(session, caller.key, job_id))
    if job.status == "succeeded" and job.links.version:
        return redirect(page_of(job.links.version))
    return render(request, "job", job=job, unfinished=job.status in jobs.UNFINISHED)


@router.post("/jobs/{job_id}/cancel")
def cancel_job(caller: Submitter, job_id: UUID) -> Response:
    with caller.transaction() as session:
        jobs.cancel(session, caller.key, job_id)
    return redirect(f"/jobs/{job_id}")
