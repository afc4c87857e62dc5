"""For load balancers and monitoring. These take no key, and name no stock."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from depm_api.callers import store_of
from depm_engine.results import Output
from depm_store.database import OUTAGES
from depm_store.migrate import is_migrated

router = APIRouter(tags=["operation"])


class Health(Output):
    alive: Literal[True] = True


class Readiness(Output):
    ready: bool
    """Whether requests can be served. Jobs are accepted without Redis or workers, and wait for them."""
    database: Literal["ready", "not migrated", "unreachable"]
    redis: Literal["ready", "unreachable"]
    workers: int | None
    """How many were heard from lately; null without Redis."""


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def check_health() -> Health:
    """Whether this process answers."""
    return Health()


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", responses={503: {"model": Readiness}})
def check_readiness(request: Request, response: Response) -> Readiness:
    """200 once the database is migrated and reachable."""
    store = store_of(request)
    try:
        with store.engine.connect() as connection:
            database = "ready" if is_migrated(connection) else "not migrated"
    except OUTAGES:
        database = "unreachable"
    workers = store.queue.workers()
    response.status_code = 200 if database == "ready" else 503
    redis = "unreachable" if workers is None else "ready"
    return Readiness(ready=database == "ready", database=database, redis=redis, workers=workers)


@router.get("/metrics", response_class=PlainTextResponse)
def read_metrics(request: Request) -> Response:
    """In Prometheus's text format."""
    return Response(generate_latest(request.app.state.metrics.registry), media_type=CONTENT_TYPE_LATEST)
