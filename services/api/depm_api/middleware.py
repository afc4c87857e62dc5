"""What every request gets: an id, a limit on its size, a problem if it fails, a line in the log and a count."""

import logging
import re
import time
import uuid

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from depm_api import problems
from depm_api.metrics import Metrics
from depm_store.logs import log_context

_REQUEST_ID = re.compile(r"[\w.-]{1,100}", re.ASCII)
_PROBES = ("/healthz", "/readyz", "/metrics")

log = logging.getLogger(__name__)


class Envelope:
    def __init__(self, app: ASGIApp, metrics: Metrics, max_body_bytes: int) -> None:
        self.app, self.metrics, self.max_body_bytes = app, metrics, max_body_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        given = Headers(scope=scope).get("x-request-id", "")
        request_id = given if _REQUEST_ID.fullmatch(given) else uuid.uuid4().hex
        started, status = time.perf_counter(), 0

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = MutableHeaders(scope=message)
                headers.update({"X-Request-ID": request_id, "X-Content-Type-Options": "nosniff"})
                headers.setdefault("Cache-Control", "private, no-cache")
            await send(message)

        with log_context(request_id=request_id):
            try:
                await self.app(scope, limited(scope, receive, self.max_body_bytes, "a body"), send_marked)
            except Exception as error:
                if status:
                    raise
                await problems.respond(error)(scope, receive, send_marked)
            finally:
                self._record(scope, status, time.perf_counter() - started)
        return None

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        self.metrics.count_request(scope["method"], getattr(scope.get("route"), "path", "other"), status, seconds)
        key = scope.get("state", {}).get("key")
        facts = {"method": scope["method"], "path": scope["path"], "status": status, "duration_s": round(seconds, 4)}
        level = logging.DEBUG if scope["path"] in _PROBES else logging.INFO
        log.log(level, "request", extra=facts | {"key_id": key and key.id})


def limited(scope: Scope, receive: Receive, most: int, what: str) -> Receive:
    """Refuses a body by its stated length before any of it is read, and one of no stated length as it grows."""
    stated, size = int(Headers(scope=scope).get("content-length", 0)), 0

    async def receive_some() -> Message:
        nonlocal size
        if stated <= most:
            message = await receive()
            size += len(message.get("body", b""))
            if size <= most:
                return message
        raise HTTPException(413, f"{what} may have at most {most:,} bytes; split the table, or upload it as CSV")

    return receive_some
