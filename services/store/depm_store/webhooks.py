"""Webhooks as admins see them, with their delivery logs. Nothing here opens a connection or looks up a name."""

import base64
import json
import secrets
from datetime import datetime
from typing import Annotated, Any, Literal, get_args
from uuid import UUID

import httpx
from pydantic import AfterValidator, Field
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from depm_engine.results import Output
from depm_engine.schema import Name, Options
from depm_io.request import Note
from depm_store import outbox
from depm_store.access import Actor
from depm_store.errors import ConflictError, NotFoundError
from depm_store.models import Delivery, DeliveryStatus, Key, Webhook
from depm_store.outbox import Attempt
from depm_store.paging import Slice, Window, paginate

EventType = Literal["job.succeeded", "job.failed", "job.cancelled", "version.reviewed"]

MAX_WEBHOOKS = 100
"""Each has a thread of the scheduler while it has something to send."""


def _can_be_posted_to(written: str) -> str:
    try:
        url = httpx.URL(written)
        is_web = url.scheme in ("http", "https") and bool(url.host) and (url.port is None or 0 < url.port < 2**16)
    except (httpx.InvalidURL, UnicodeError):
        is_web = False
    if not is_web:
        raise ValueError("expected an http or https URL, such as https://example.org/depm")
    if url.userinfo:
        raise ValueError("a user name or password would not be sent; remove it, and check the signature instead")
    return written


class WebhookRequest(Options):
    url: Annotated[str, Field(pattern=r"^\S+$", max_length=2000), AfterValidator(_can_be_posted_to)]
    events: list[EventType] = Field(default=list(get_args(EventType)), min_length=1, max_length=20)
    stocks: Annotated[list[Name], Field(min_length=1, max_length=200)] | None = None
    """Send only the events of these stocks."""
    note: Note | None = None
    """What it is for."""


class WebhookView(Output):
    id: UUID
    url: str
    events: list[str]
    stocks: list[str] | None
    """Null for every stock."""
    note: str | None
    status: Literal["active", "paused"]
    created_by: Actor
    created_at: datetime
    links: dict[str, str]


class DeliveryView(Output):
    id: UUID
    """Sent as `webhook-id`, the same in every attempt."""
    type: str
    status: DeliveryStatus
    body: dict[str, Any]
    attempts: list[Attempt]
    """Oldest first."""
    next_attempt_at: datetime | None
    created_at: datetime
    links: dict[str, str]


def create_webhook(session: Session, key: Key, wanted: WebhookRequest) -> Webhook:
    if session.scalars(select(func.count(Webhook.id))).one() >= MAX_WEBHOOKS:
        raise ConflictError(f"the service may have {MAX_WEBHOOKS} webhooks; delete one")
    secret = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
    webhook = Webhook(**wanted.model_dump(), secret=secret, key_id=key.id)
    session.add(webhook)
    session.flush()
    return webhook


def find_webhook(session: Session, webhook_id: UUID, lock: bool = False) -> Webhook:
    """The lock keeps it from being changed or deleted meanwhile, and lets events be added."""
    query = select(Webhook).filter_by(id=webhook_id)
    if webhook := session.scalar(query.with_for_update(of=Webhook, key_share=True) if lock else query):
        return webhook
    raise NotFoundError(f"there is no webhook {webhook_id}")


def change_webhook(session: Session, webhook_id: UUID, **columns: object) -> Webhook:
    webhook = find_webhook(session, webhook_id, lock=True)
    for column, value in columns.items():
        setattr(webhook, column, value)
    return webhook


def list_webhooks(session: Session, window: Window) -> Slice[Webhook]:
    return paginate(session, select(Webhook), Webhook.position, window)


def ping(session: Session, webhook_id: UUID) -> Delivery:
    webhook = find_webhook(session, webhook_id, lock=True)
    return outbox.add(session, webhook.id, "ping", {"webhook": str(webhook.id)})


def list_deliveries(
    session: Session, webhook: Webhook, window: Window, status: DeliveryStatus | None
) -> Slice[Delivery]:
    query = select(Delivery).filter_by(webhook_id=webhook.id)
    return paginate(session, query.filter_by(status=status) if status else query, Delivery.position, window)


def find_delivery(session: Session, webhook_id: UUID, delivery_id: UUID, lock: bool = False) -> Delivery:
    query = select(Delivery).filter_by(id=delivery_id, webhook_id=webhook_id)
    if delivery := session.scalar(query.with_for_update() if lock else query):
        return delivery
    raise NotFoundError(f"webhook {webhook_id} has no delivery {delivery_id}; the log keeps {outbox.KEPT.days} days")


def retry(session: Session, webhook_id: UUID, delivery_id: UUID) -> Delivery:
    delivery = find_delivery(session, webhook_id, delivery_id, lock=True)
    delivery.status, delivery.next_attempt_at = "pending", outbox.now(session)
    return delivery


def describe(webhook: Webhook) -> WebhookView:
    path = f"/v1/webhooks/{webhook.id}"
    return WebhookView(
        **{name: getattr(webhook, name) for name in ("id", "url", "events", "stocks", "note", "created_at")},
        status="paused" if webhook.paused else "active",
        created_by=Actor.of(webhook.key),
        links={"self": path} | {part: f"{path}/{part}" for part in ("deliveries", "ping", "pause", "resume")},
    )


def describe_delivery(delivery: Delivery) -> DeliveryView:
    path = f"/v1/webhooks/{delivery.webhook_id}/deliveries/{delivery.id}"
    stored = ("id", "type", "status", "attempts", "next_attempt_at", "created_at")
    return DeliveryView(
        **{name: getattr(delivery, name) for name in stored},
        body=json.loads(delivery.body),
        links={"self": path, "retry": f"{path}/retry"},
    )
