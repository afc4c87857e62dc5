"""Assessments: submitted and listed."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from depm_api.bodies import JSON, Received, raw_body
from depm_api.callers import Reader, Submitter
from depm_api.method_schemas import ANY_REQUEST
from depm_api.paging import Page, Pager
from depm_api.parameters import EngineVersion, IdempotencyKey
from depm_engine.results import Notice, Output
from depm_engine.schema import Name, Year
from depm_store import idempotency, jobs, submission, versions
from depm_store.jobs import JobView
from depm_store.models import VersionStatus
from depm_store.submission import InputRecord
from depm_store.version_views import VersionSummary, summarise

router = APIRouter(prefix="/v1/assessments", tags=["assessments"])


class DryRun(Output):
    """A request that passed every check that needs no fitting. Nothing was stored."""

    request: dict[str, Any]
    """With every default resolved and every input pinned."""
    inputs: dict[str, InputRecord]
    warnings: list[Notice]
    """About the tables. The result may add more."""


@router.post("", status_code=202, response_model=JobView, responses={200: {"model": DryRun}})
def submit_assessment(
    caller: Submitter,
    body: Annotated[Received, raw_body({JSON: ANY_REQUEST})],
    response: Response,
    dry_run: Annotated[bool, Query(description="Only validate.")] = False,
    idempotency_key: IdempotencyKey = None,
) -> JobView | Response:
    """Check all that can be checked without fitting, and queue a job. If it succeeds, it adds a version."""
    with caller.transaction() as session:
        if dry_run:
            plan = submission.plan(session, caller.key, body.document)
            checked = DryRun(request=plan.request, inputs=plan.inputs, warnings=plan.warnings)
            return Response(checked.model_dump_json(), media_type=JSON)

        def submit() -> JobView:
            return jobs.describe(submission.submit(session, caller.key, body.document))

        job = idempotency.once(session, caller.key, idempotency_key, ["assessment", body.document], JobView, submit)
    response.headers["Location"] = job.links.self
    return job


@router.get("")
def list_assessments(
    caller: Reader,
    pager: Pager,
    stock: Name | None = None,
    year: Year | None = None,
    name: Name | None = None,
    method: Name | None = None,
    status: VersionStatus | None = None,
    engine_version: EngineVersion | None = None,
) -> Page[VersionSummary]:
    """Of each assessment, the newest version that passes the filters."""
    filters = {"method": method, "status": status, "engine_version": engine_version}
    with caller.transaction() as session:
        found = versions.list_assessments(
            session, caller.key, pager.window, stock=stock, year=year, name=name, **filters
        )
        return pager.page(found, summarise)
