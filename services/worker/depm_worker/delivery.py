"""Sends the outbox. Each webhook has a thread of its own, so a slow receiver delays nothing but its own events."""

import asyncio
import logging
import socket
import threading
import time
from datetime import UTC, datetime
from http import HTTPStatus
from uuid import UUID

import httpx
from standardwebhooks import Webhook

from depm_engine.errors import printable
from depm_io.software import software
from depm_store import leases, outbox
from depm_store.database import OUTAGES, Store
from depm_store.outbox import Attempt, Letter
from depm_store.settings import Settings
from depm_worker.targets import Address, RefusedTargetError, allowed_addresses

log = logging.getLogger(__name__)


def deliver_webhooks(store: Store) -> list[threading.Thread]:
    """Start a sender for each webhook that has something due and no sender yet. It does not wait for them."""
    with store.transaction() as session:
        due = {f"webhook-{webhook_id}": webhook_id for webhook_id in outbox.due_webhooks(session)}
    idle = due.keys() - {thread.name for thread in threading.enumerate()}
    # As daemons they never hold up a shutdown. An attempt that is cut off is made again.
    senders = [threading.Thread(target=_send_due, args=[store, due[name]], name=name, daemon=True) for name in idle]
    for sender in senders:
        sender.start()
    return senders


def _send_due(store: Store, webhook_id: UUID) -> None:
    try:
        while letter := _claim(store, webhook_id):
            attempt = _attempt(letter, store.settings)
            with store.transaction() as session:
                leases.limit_idling(session)
                outbox.record(session, webhook_id, letter, attempt)
    except OUTAGES as error:
        log.warning("the database does not answer", extra={"webhook_id": webhook_id, "error": str(error)})
    except Exception:
        log.exception("a webhook's sender crashed", extra={"webhook_id": webhook_id})


def _claim(store: Store, webhook_id: UUID) -> Letter | None:
    with store.transaction() as session:
        leases.limit_idling(session)
        return outbox.claim(session, webhook_id)


def _attempt(letter: Letter, settings: Settings) -> Attempt:
    started_at, started, status = datetime.now(UTC), time.perf_counter(), None
    try:
        addresses = allowed_addresses(httpx.URL(letter.url).raw_host, settings.webhook_allowed_networks)
        status = asyncio.run(_post(letter, addresses, settings.webhook_timeout_s))
        error = _fault_in(status)
    except RefusedTargetError as refusal:
        error = str(refusal)
    except socket.gaierror as failure:
        error = f"the host was not found ({failure.strerror}); check the URL"
    except (TimeoutError, httpx.TimeoutException):
        error = f"no answer came within {settings.webhook_timeout_s:g} s; have the receiver answer before it works"
    except Exception as failure:  # whatever a receiver provokes, the attempt must count
        error = printable(f"the request failed: {str(failure) or type(failure).__name__}", 300)
    duration_s = round(time.perf_counter() - started, 3)
    return Attempt(started_at=started_at, duration_s=duration_s, http_status=status, error=error)


async def _post(letter: Letter, addresses: list[Address], timeout_s: float) -> int:
    """The status of the answer, whose body is never read.

    A bare transport follows no redirect and uses no proxy. It is asynchronous for the sake of one deadline for the
    whole exchange, which a receiver cannot stretch by answering a byte at a time.
    """
    url, headers = httpx.URL(letter.url), _signed_headers(letter)
    headers["Host"] = url.netloc.decode()
    # TLS checks the certificate against the name, though the connection is made to an address.
    extensions = {"sni_hostname": url.raw_host.decode(), "timeout": {"connect": timeout_s / len(addresses)}}
    async with httpx.AsyncHTTPTransport() as transport, asyncio.timeout(timeout_s):
        while True:
            target = url.copy_with(host=str(addresses.pop(0)))
            request = httpx.Request("POST", target, headers=headers, content=letter.body, extensions=extensions)
            try:
                return (await transport.handle_async_request(request)).status_code
            except (httpx.ConnectError, httpx.ConnectTimeout):
                if not addresses:
                    raise


def _signed_headers(letter: Letter) -> dict[str, str]:
    now = datetime.now(UTC).replace(microsecond=0)
    return {
        "Content-Type": "application/json",
        "User-Agent": f"depm/{software()['depm']}",
        "webhook-id": str(letter.id),
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Webhook(letter.secret).sign(str(letter.id), now, letter.body),
    }


def _fault_in(status: int) -> str | None:
    if httpx.codes.is_success(status):
        return None
    if httpx.codes.is_redirect(status):
        return f"the receiver answered {status}, and redirects are not followed; give the webhook the final URL"
    if status == HTTPStatus.GONE:
        return "the receiver answered 410, which pauses the webhook; correct its URL and resume it, or delete it"
    return f"the receiver answered {status}"
