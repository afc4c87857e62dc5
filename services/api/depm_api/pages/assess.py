"""Starting an assessment, afresh or from an earlier request."""

import secrets
from collections.abc import Sequence
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Query, Request, Response

from depm_api import problems
from depm_api.callers import Caller
from depm_api.pages.controls import controls_of
from depm_api.pages.drafts import Draft, stock_names
from depm_api.pages.frame import PageRoute, redirect, render
from depm_api.pages.visitors import Posted, Submitter
from depm_engine.errors import DepmError, Fault
from depm_engine.methods import all_methods, find_method
from depm_engine.schema import Name
from depm_store import idempotency, jobs, readings, submission
from depm_store.jobs import JobView
from depm_store.models import Job
from depm_store.submission import Plan

router = APIRouter(route_class=PageRoute)

Origin = Annotated[UUID | None, Query(alias="from", description="The job whose request to start from.")]


@router.get("/assess")
def show_form(
    caller: Submitter, request: Request, origin: Origin = None, method: Name = "depm", stock: Name | None = None
) -> Response:
    job = _find(caller, origin)
    return _form_page(caller, request, Draft.of_job(job) if job else Draft(find_method(method), stock or ""))


@router.post("/assess")
def submit_form(caller: Submitter, request: Request, form: Posted, origin: Origin = None) -> Response:
    draft = Draft.of_form(form, _find(caller, origin))
    try:
        with caller.transaction() as session:
            document = draft.request(session)
            if form.get("action") == "check":
                checked = submission.plan(session, caller.key, document)
            else:
                # A second click on the same form, with nothing changed, leads to the same job.
                token = "page " + readings.fingerprint([form.get("nonce"), document])

                def submit() -> JobView:
                    return jobs.describe(submission.submit(session, caller.key, document))

                return redirect(f"/jobs/{idempotency.once(session, caller.key, token, token, JobView, submit).id}")
    except DepmError as error:
        problem = problems.explain(error)
        return _form_page(caller, request, draft, problem.status, problem.errors or [Fault(detail=problem.detail)])
    return _form_page(caller, request, draft, checked=checked)


def _find(caller: Caller, job_id: UUID | None) -> Job | None:
    if job_id is None:
        return None
    with caller.transaction() as session:
        job = jobs.find_job(session, caller.key, job_id)
        session.refresh(job, ["request", "readings"])
        return job


def _form_page(
    caller: Caller,
    request: Request,
    draft: Draft,
    status: int = 200,
    faults: Sequence[Fault] = (),
    checked: Plan | None = None,
) -> Response:
    with caller.transaction() as session:
        choices = draft.choices(session, caller.key)
        stocks = stock_names(session, caller.key)
    return render(
        request,
        "assess",
        status,
        draft=draft,
        methods=all_methods(),
        stocks=stocks,
        choices=choices,
        controls=controls_of(draft.method.options),
        faults=faults,
        checked=checked,
        nonce=secrets.token_hex(16),
    )
