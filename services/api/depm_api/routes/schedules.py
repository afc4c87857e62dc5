"""Schedules: requests that are submitted by the clock, or when their datasets change."""

from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Response
from pydantic import create_model

from depm_api.bodies import JSON, Received, raw_body
from depm_api.callers import Reader, Submitter
from depm_api.method_schemas import ANY_REQUEST
from depm_api.paging import Page, Pager
from depm_api.parameters import IdempotencyKey
from depm_engine.errors import parse
from depm_engine.schema import Name, Year
from depm_store import firing, idempotency, schedules
from depm_store.firing import RunView
from depm_store.models import RunOutcome
from depm_store.schedules import ScheduleRequest, ScheduleSummary, ScheduleView

router = APIRouter(prefix="/v1/schedules", tags=["schedules"])

_TYPED = create_model("ScheduleRequest", __base__=ScheduleRequest, request=(ANY_REQUEST, ...))
Written = Annotated[Received, raw_body({JSON: _TYPED})]


@router.post("", status_code=201)
def create_schedule(
    caller: Submitter, body: Written, response: Response, idempotency_key: IdempotencyKey = None
) -> ScheduleView:
    """The request must be one that could be submitted now. Nothing runs until the schedule is first due."""
    wanted = parse(ScheduleRequest, body.document)
    with caller.transaction() as session:

        def create() -> ScheduleView:
            return schedules.describe(schedules.create_schedule(session, caller.key, wanted))

        view = idempotency.once(session, caller.key, idempotency_key, ["schedule", body.document], ScheduleView, create)
    response.headers["Location"] = view.links["self"]
    return view


@router.get("")
def list_schedules(
    caller: Reader, pager: Pager, stock: Name | None = None, year: Year | None = None, name: Name | None = None
) -> Page[ScheduleSummary]:
    with caller.transaction() as session:
        found = schedules.list_schedules(session, caller.key, pager.window, stock=stock, year=year, name=name)
        return pager.page(found, schedules.summarise)


@router.get("/{schedule_id}")
def read_schedule(caller: Reader, schedule_id: UUID) -> ScheduleView:
    with caller.transaction() as session:
        return schedules.describe(schedules.find_schedule(session, caller.key, schedule_id))


@router.put("/{schedule_id}")
def replace_schedule(caller: Submitter, schedule_id: UUID, body: Written) -> ScheduleView:
    """Change all but the stock, keep the history, and become the owner. Another key's takes the role reviewer."""
    wanted = parse(ScheduleRequest, body.document)
    with caller.transaction() as session:
        return schedules.describe(schedules.replace_schedule(session, caller.key, schedule_id, wanted))


@router.delete("/{schedule_id}", status_code=204)
def delete_schedule(caller: Submitter, schedule_id: UUID) -> None:
    """Its history goes with it. Its jobs and versions stay."""
    with caller.transaction() as session:
        session.delete(schedules.lock_schedule(session, caller.key, schedule_id))


@router.post("/{schedule_id}/pause")
def pause_schedule(caller: Submitter, schedule_id: UUID) -> ScheduleView:
    with caller.transaction() as session:
        return schedules.describe(schedules.pause(session, caller.key, schedule_id))


@router.post("/{schedule_id}/resume")
def resume_schedule(caller: Submitter, schedule_id: UUID) -> ScheduleView:
    """Times that came due during the pause are dropped. Revisions that were uploaded during it start one run."""
    with caller.transaction() as session:
        return schedules.describe(schedules.resume(session, caller.key, schedule_id))


@router.post("/{schedule_id}/runs", status_code=202)
def run_schedule_now(
    caller: Submitter, schedule_id: UUID, response: Response, idempotency_key: IdempotencyKey = None
) -> RunView:
    """Submit the request now, as its owner, even if it is unchanged or the schedule is paused."""
    with caller.transaction() as session:

        def run_now() -> RunView:
            return firing.describe(firing.run_now(session, caller.key, schedule_id))

        run = idempotency.once(session, caller.key, idempotency_key, ["run", str(schedule_id)], RunView, run_now)
    if run.job:
        response.headers["Location"] = run.job.links.self
    return run


@router.get("/{schedule_id}/runs")
def list_runs(caller: Reader, pager: Pager, schedule_id: UUID, outcome: RunOutcome | None = None) -> Page[RunView]:
    """Every time that it fired, and what came of it."""
    with caller.transaction() as session:
        schedule = schedules.find_schedule(session, caller.key, schedule_id)
        return pager.page(firing.list_runs(session, schedule, pager.window, outcome), firing.describe)
