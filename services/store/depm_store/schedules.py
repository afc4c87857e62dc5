"""Schedules as their owners see them: made, changed, paused and listed. `firing` is what they do."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self
from uuid import UUID

from pydantic import Field, model_validator
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from depm_engine.errors import InvalidInputError
from depm_engine.results import Output
from depm_engine.schema import Options
from depm_engine.tables.validation import TimeZone
from depm_store import submission
from depm_store.access import Actor, has_role, require_role, visible
from depm_store.cron import Cron, next_due
from depm_store.errors import ConflictError, ForbiddenError, NotFoundError
from depm_store.models import Key, Schedule, ScheduleRun
from depm_store.paging import Slice, Window, paginate


class ScheduleRequest(Options):
    request: dict[str, Any]
    """As for `POST /v1/assessments`. What it leaves open, such as a dataset's revision, is pinned anew at each run."""
    cron: Cron | None = None
    """Minute, hour, day of month, month and day of week."""
    time_zone: TimeZone = "UTC"
    """The zone on whose clocks `cron` is read, such as `Australia/Sydney`."""
    on_revision: bool = False
    """Run when a dataset that the request names without a `revision` gets a new one."""
    settle_s: Annotated[int, Field(ge=0, le=7 * 86_400)] = 0
    """With `on_revision`, wait until none of those datasets has changed for this long."""
    skip_unchanged: bool = True
    """Submit nothing if the request, its inputs and the software are those of the schedule's last job."""

    @model_validator(mode="after")
    def _has_a_trigger(self) -> Self:
        if self.cron is None and not self.on_revision:
            raise ValueError("nothing would start this schedule; give `cron`, set `on_revision`, or both")
        if self.settle_s and not self.on_revision:
            raise ValueError("`settle_s` applies only to new revisions; set `on_revision`, or remove it")
        return self


class ScheduleSummary(Output):
    id: UUID
    status: Literal["active", "paused", "stopped"]
    """`stopped` once its owner's key is revoked."""
    stock: str
    year: int
    name: str
    method: str
    cron: str | None
    time_zone: str
    next_due_at: datetime | None
    on_revision: bool
    datasets: list[str]
    """Those whose new revisions start it."""
    settle_s: int
    skip_unchanged: bool
    owner: Actor
    """The key that submits its jobs."""
    created_at: datetime
    links: dict[str, str]


class ScheduleView(ScheduleSummary):
    request: dict[str, Any]


def create_schedule(session: Session, key: Key, wanted: ScheduleRequest) -> Schedule:
    schedule = Schedule(**_checked(session, key, wanted), key_id=key.id)
    session.add(schedule)
    session.flush()
    set_next_due(session, schedule)
    return schedule


def replace_schedule(session: Session, key: Key, schedule_id: UUID, wanted: ScheduleRequest) -> Schedule:
    """The caller becomes the owner, so that no version is recorded under a key that did not write its request."""
    schedule = lock_schedule(session, key, schedule_id)
    columns = _checked(session, key, wanted)
    if columns["stock"] != schedule.stock:
        raise ConflictError(f"this schedule and its history belong to {schedule.stock}; make a new schedule")
    if columns["datasets"] == schedule.datasets:
        del columns["revisions_seen"]  # an upload that is waiting for its run still gets it
    retimed = (wanted.cron, wanted.time_zone) != (schedule.cron, schedule.time_zone)
    for column, value in columns.items():
        setattr(schedule, column, value)
    schedule.key = session.get_one(Key, key.id)
    if retimed:
        set_next_due(session, schedule)
    return schedule


def _checked(session: Session, key: Key, wanted: ScheduleRequest) -> dict[str, Any]:
    """The columns of a schedule whose request could be submitted now."""
    named = submission.named_revisions(session, key, wanted.request)
    try:
        pinned = submission.plan(session, key, wanted.request).request
    except InvalidInputError as error:
        raise InvalidInputError(submission.faults_under("/request", error)) from None
    newest = {source.dataset: found.number for source, found in named if wanted.on_revision and not source.revision}
    if wanted.on_revision and not newest:
        detail = 'the request has no table that can change; name one as {"dataset": NAME}, without a revision'
        raise InvalidInputError.at("/on_revision", detail)
    return (
        wanted.model_dump(exclude={"on_revision"})
        | {field: pinned[field] for field in ("stock", "year", "name", "method")}
        | {"datasets": sorted(newest), "revisions_seen": sum(newest.values())}
    )


def set_next_due(session: Session, schedule: Schedule) -> None:
    """To the first due time from now on: never one that has fired, even if the server's clock was set back."""
    fired = select(func.max(ScheduleRun.due_at)).filter_by(schedule_id=schedule.id).scalar_subquery()
    after = session.scalars(select(func.greatest(func.clock_timestamp(), fired))).one()
    schedule.next_due_at = next_due(schedule.cron, schedule.time_zone, after) if schedule.cron else None


def find_schedule(session: Session, key: Key, schedule_id: UUID) -> Schedule:
    if schedule := session.scalar(select(Schedule).where(Schedule.id == schedule_id, visible(key, Schedule.stock))):
        return schedule
    raise NotFoundError(f"there is no schedule {schedule_id} that your key may read")


def lock_schedule(session: Session, key: Key, schedule_id: UUID) -> Schedule:
    """A schedule that this key may change. If it is firing, this waits for that to end."""
    require_role(key, "submitter")
    session.execute(select(Schedule.id).filter_by(id=schedule_id).with_for_update())
    schedule = find_schedule(session, key, schedule_id)
    if schedule.key_id != key.id and not has_role(key, "reviewer"):
        raise ForbiddenError("another key owns this schedule; ask its holder or a reviewer")
    return schedule


def require_owner(schedule: Schedule) -> None:
    if schedule.key.revoked_at:
        raise ConflictError("this schedule stopped when its owner's key was revoked; PUT it again to become its owner")


def list_schedules(session: Session, key: Key, window: Window, **equal: object) -> Slice[Schedule]:
    query = select(Schedule).filter_by(**{column: value for column, value in equal.items() if value is not None})
    return paginate(session, query.where(visible(key, Schedule.stock)), Schedule.position, window)


def pause(session: Session, key: Key, schedule_id: UUID) -> Schedule:
    schedule = lock_schedule(session, key, schedule_id)
    schedule.paused = True
    return schedule


def resume(session: Session, key: Key, schedule_id: UUID) -> Schedule:
    schedule = lock_schedule(session, key, schedule_id)
    require_owner(schedule)
    if schedule.paused:
        schedule.paused = False
        set_next_due(session, schedule)
    return schedule


def summarise(schedule: Schedule) -> ScheduleSummary:
    path = f"/v1/schedules/{schedule.id}"
    status = "stopped" if schedule.key.revoked_at else "paused" if schedule.paused else "active"
    made = {
        "status": status,
        "next_due_at": schedule.next_due_at if status == "active" else None,
        "on_revision": bool(schedule.datasets),
        "owner": Actor.of(schedule.key),
        "links": {"self": path} | {part: f"{path}/{part}" for part in ("runs", "pause", "resume")},
    }
    stored = {name: getattr(schedule, name) for name in ScheduleSummary.model_fields if name not in made}
    return ScheduleSummary.model_validate(stored | made)


def describe(schedule: Schedule) -> ScheduleView:
    return ScheduleView(**dict(summarise(schedule)), request=schedule.request)
