"""Events that wait to be sent. One is stored with what it tells of, and no transaction is open while it is sent."""

import logging
import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from http import HTTPStatus
from typing import TYPE_CHECKING
from uuid import UUID

from pydantic_core import to_json
from sqlalchemy import any_, delete, exists, func, literal, or_, select, update
from sqlalchemy.orm import Session

from depm_engine.results import Output
from depm_store.database import settings_of
from depm_store.models import Delivery, Webhook

if TYPE_CHECKING:
    from depm_store.events import Event

BACKOFF_S = (5, 30, 120, 600, 1800, 2 * 3600, 6 * 3600, 12 * 3600, 24 * 3600, 24 * 3600)
"""The wait after each failed attempt. When they are used up, the delivery has failed."""
KEPT = timedelta(days=30)

log = logging.getLogger(__name__)


class Attempt(Output):
    started_at: datetime
    duration_s: float
    http_status: int | None
    """Null if no answer came."""
    error: str | None
    """Null if the receiver took it."""


@dataclass(frozen=True)
class Letter:
    """All that an attempt needs."""

    id: UUID
    url: str
    secret: str = field(repr=False)
    body: str


def now(session: Session) -> datetime:
    time: datetime = session.scalars(select(func.clock_timestamp())).one()
    return time


def add_event(session: Session, event: "Event") -> None:
    listening = select(Webhook.id).where(
        literal(event.type) == any_(Webhook.events),
        or_(Webhook.stocks.is_(None), literal(event.stock) == any_(Webhook.stocks)),
    )
    # The weakest lock, so that a webhook's deletion at this moment cannot fail the job or the review.
    for webhook_id in session.scalars(listening.with_for_update(read=True, key_share=True)).all():
        add(session, webhook_id, event.type, event.data)


def add(session: Session, webhook_id: UUID, event_type: str, data: object) -> Delivery:
    time = now(session)
    body = to_json({"type": event_type, "timestamp": time, "data": data}).decode()
    delivery = Delivery(webhook_id=webhook_id, type=event_type, body=body, next_attempt_at=time)
    session.add(delivery)
    session.flush()
    return delivery


def due_webhooks(session: Session) -> list[UUID]:
    due = exists().where(Delivery.webhook_id == Webhook.id, Delivery.next_attempt_at <= func.now())
    return list(session.scalars(select(Webhook.id).where(~Webhook.paused, due)))


def claim(session: Session, webhook_id: UUID) -> Letter | None:
    """The webhook's delivery that has been due longest. It comes due again if its attempt is never recorded."""
    due = (
        select(Delivery.id, Webhook.url, Webhook.secret, Delivery.body)
        .join_from(Delivery, Webhook)
        .where(Webhook.id == webhook_id, ~Webhook.paused, Delivery.next_attempt_at <= func.now())
        .order_by(Delivery.next_attempt_at)
        .limit(1)
    )
    found = session.execute(due.with_for_update(of=Delivery, skip_locked=True)).first()
    if found is None:
        return None
    settings = settings_of(session)
    lost_at = func.now() + timedelta(seconds=settings.webhook_timeout_s + settings.lease_s)
    session.execute(update(Delivery).filter_by(id=found.id).values(next_attempt_at=lost_at))
    return Letter(*found)


def record(session: Session, webhook_id: UUID, letter: Letter, attempt: Attempt) -> None:
    if attempt.http_status == HTTPStatus.GONE:
        session.execute(update(Webhook).filter_by(id=webhook_id, url=letter.url).values(paused=True))
    delivery = session.get(Delivery, letter.id, with_for_update=True)
    if delivery is None:  # its webhook was deleted meanwhile
        return
    waits = BACKOFF_S[len(delivery.attempts) :]
    delivery.attempts = [*delivery.attempts, attempt.model_dump(mode="json")]
    if attempt.error is None or delivery.status == "delivered":
        delivery.status, delivery.next_attempt_at = "delivered", None
    elif waits:  # spread a little, or all that failed together would come back together
        delivery.status = "pending"
        delivery.next_attempt_at = now(session) + timedelta(seconds=waits[0] * random.uniform(1, 1.1))
    else:
        delivery.status, delivery.next_attempt_at = "failed", None
    facts = {"webhook_id": webhook_id, "delivery_id": delivery.id, "status": delivery.status, "error": attempt.error}
    log.log(logging.WARNING if attempt.error else logging.INFO, "webhook attempted", extra=facts)


def forget_old(session: Session) -> None:
    old = select(Delivery.id).where(Delivery.created_at < func.now() - KEPT).with_for_update(skip_locked=True)
    session.execute(delete(Delivery).where(Delivery.id.in_(old)).execution_options(synchronize_session=False))
