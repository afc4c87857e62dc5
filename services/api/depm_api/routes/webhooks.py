"""Webhooks and their deliveries, for admins. The scheduler does the sending."""

from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Response

from depm_api.bodies import json_body
from depm_api.callers import Admin
from depm_api.paging import Page, Pager
from depm_store import webhooks
from depm_store.models import DeliveryStatus
from depm_store.webhooks import DeliveryView, WebhookRequest, WebhookView, describe, describe_delivery

router = APIRouter(prefix="/v1/webhooks", tags=["webhooks"])

Written = Annotated[WebhookRequest, json_body(WebhookRequest)]


class NewWebhook(WebhookView):
    secret: str
    """What the receiver checks signatures with. It is never shown again."""


@router.post("", status_code=201)
def create_webhook(caller: Admin, wanted: Written, response: Response) -> NewWebhook:
    """Events from now on are posted to the URL, signed as Standard Webhooks."""
    with caller.transaction() as session:
        webhook = webhooks.create_webhook(session, caller.key, wanted)
        view = describe(webhook)
    response.headers.update({"Location": view.links["self"], "Cache-Control": "no-store"})
    return NewWebhook(**dict(view), secret=webhook.secret)


@router.get("")
def list_webhooks(caller: Admin, pager: Pager) -> Page[WebhookView]:
    with caller.transaction() as session:
        return pager.page(webhooks.list_webhooks(session, pager.window), describe)


@router.get("/{webhook_id}")
def read_webhook(caller: Admin, webhook_id: UUID) -> WebhookView:
    with caller.transaction() as session:
        return describe(webhooks.find_webhook(session, webhook_id))


@router.put("/{webhook_id}")
def replace_webhook(caller: Admin, webhook_id: UUID, wanted: Written) -> WebhookView:
    """The secret and the log stay. Pending deliveries go to the new URL."""
    with caller.transaction() as session:
        return describe(webhooks.change_webhook(session, webhook_id, **wanted.model_dump()))


@router.delete("/{webhook_id}", status_code=204)
def delete_webhook(caller: Admin, webhook_id: UUID) -> None:
    """Its log and its pending deliveries go with it."""
    with caller.transaction() as session:
        session.delete(webhooks.find_webhook(session, webhook_id, lock=True))


@router.post("/{webhook_id}/pause")
def pause_webhook(caller: Admin, webhook_id: UUID) -> WebhookView:
    """Its events wait until it is resumed."""
    with caller.transaction() as session:
        return describe(webhooks.change_webhook(session, webhook_id, paused=True))


@router.post("/{webhook_id}/resume")
def resume_webhook(caller: Admin, webhook_id: UUID) -> WebhookView:
    with caller.transaction() as session:
        return describe(webhooks.change_webhook(session, webhook_id, paused=False))


@router.post("/{webhook_id}/ping", status_code=202)
def ping_webhook(caller: Admin, webhook_id: UUID, response: Response) -> DeliveryView:
    """Queue an event of the type `ping`, to try the receiver."""
    with caller.transaction() as session:
        view = describe_delivery(webhooks.ping(session, webhook_id))
    response.headers["Location"] = view.links["self"]
    return view


@router.get("/{webhook_id}/deliveries")
def list_deliveries(
    caller: Admin, pager: Pager, webhook_id: UUID, status: DeliveryStatus | None = None
) -> Page[DeliveryView]:
    with caller.transaction() as session:
        webhook = webhooks.find_webhook(session, webhook_id)
        return pager.page(webhooks.list_deliveries(session, webhook, pager.window, status), describe_delivery)


@router.get("/{webhook_id}/deliveries/{delivery_id}")
def read_delivery(caller: Admin, webhook_id: UUID, delivery_id: UUID) -> DeliveryView:
    with caller.transaction() as session:
        return describe_delivery(webhooks.find_delivery(session, webhook_id, delivery_id))


@router.post("/{webhook_id}/deliveries/{delivery_id}/retry", status_code=202)
def retry_delivery(caller: Admin, webhook_id: UUID, delivery_id: UUID) -> DeliveryView:
    """Make it due now, whatever its status."""
    with caller.transaction() as session:
        return describe_delivery(webhooks.retry(session, webhook_id, delivery_id))
