"""Batches: many requests in one call."""

from functools import partial
from types import GenericAlias
from typing import Annotated, Any
from uuid import UUID

from fastapi import APIRouter, Query, Response
from pydantic import create_model

from depm_api.bodies import JSON, Received, raw_body
from depm_api.callers import Reader, Submitter
from depm_api.method_schemas import ANY_REQUEST
from depm_api.paging import Page, Pager
from depm_api.parameters import IdempotencyKey
from depm_api.routes.assessments import DryRun
from depm_engine.errors import parse
from depm_engine.results import Output
from depm_store import batches, idempotency
from depm_store.batches import BatchRequest, BatchSummary, BatchView

router = APIRouter(prefix="/v1/batches", tags=["batches"])

_REQUESTS: Any = GenericAlias(list, ANY_REQUEST), BatchRequest.model_fields["requests"]
_TYPED = create_model("BatchRequest", __base__=BatchRequest, requests=_REQUESTS)


class BatchDryRun(Output):
    """A batch whose every request passed. Nothing was stored."""

    requests: list[DryRun]


@router.post("", status_code=202, response_model=BatchView, responses={200: {"model": BatchDryRun}})
def submit_batch(
    caller: Submitter,
    body: Annotated[Received, raw_body({JSON: _TYPED})],
    response: Response,
    dry_run: Annotated[bool, Query(description="Only validate.")] = False,
    idempotency_key: IdempotencyKey = None,
) -> BatchView | Response:
    """Check every request, and queue a job for each. If any is refused, none is queued."""
    wanted = parse(BatchRequest, body.document)
    with caller.transaction() as session:
        if dry_run:
            plans = batches.plan_all(session, caller.key, wanted)
            checked = [DryRun(request=plan.request, inputs=plan.inputs, warnings=plan.warnings) for plan in plans]
            return Response(BatchDryRun(requests=checked).model_dump_json(), media_type=JSON)

        def submit() -> BatchView:
            return batches.describe(session, batches.submit(session, caller.key, wanted))

        batch = idempotency.once(session, caller.key, idempotency_key, ["batch", body.document], BatchView, submit)
    response.headers["Location"] = batch.links["self"]
    return batch


@router.get("")
def list_batches(caller: Reader, pager: Pager) -> Page[BatchSummary]:
    with caller.transaction() as session:
        return pager.page(batches.list_batches(session, caller.key, pager.window), partial(batches.summarise, session))


@router.get("/{batch_id}")
def read_batch(caller: Reader, batch_id: UUID) -> BatchView:
    with caller.transaction() as session:
        return batches.describe(session, batches.find_batch(session, caller.key, batch_id))


@router.post("/{batch_id}/cancel")
def cancel_batch(caller: Submitter, batch_id: UUID) -> BatchView:
    """Cancel the jobs that have not ended. Another key's batch takes the role reviewer."""
    with caller.transaction() as session:
        return batches.describe(session, batches.cancel(session, caller.key, batch_id))
