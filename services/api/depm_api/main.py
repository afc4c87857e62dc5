"""The application, and the entry point of `depm api`."""

import asyncio
import gc
import socket
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import uvicorn
from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from depm_api import pages
from depm_api.bodies import LARGE_AT_ONCE
from depm_api.endings import Endings
from depm_api.metrics import Metrics
from depm_api.middleware import Envelope
from depm_api.openapi import specification
from depm_api.problems import replace_default_errors
from depm_api.routes import routers
from depm_store.database import Store
from depm_store.logs import configure_logs
from depm_store.settings import Settings, load_settings


def create_app(settings: Settings) -> FastAPI:
    """It starts even while PostgreSQL or Redis is down; /readyz tells."""
    store, endings = Store(settings), Endings(settings)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        listener = asyncio.create_task(endings.listen())
        yield
        listener.cancel()
        await asyncio.wait([listener])
        store.close()

    app = FastAPIOffline(title="depm", redoc_url=None, lifespan=lifespan, redirect_slashes=False)
    app.openapi = specification  # type: ignore[method-assign]
    app.state.store, app.state.endings, app.state.metrics = store, endings, Metrics(store)
    app.state.large_bodies = asyncio.Semaphore(LARGE_AT_ONCE)
    app.add_middleware(Envelope, metrics=app.state.metrics, max_body_bytes=settings.max_body_bytes)
    replace_default_errors(app)
    for router in [*routers(), pages.router]:
        app.include_router(router)
    return app


class Server(uvicorn.Server):
    def __init__(self, app: FastAPI, host: str, port: int) -> None:
        super().__init__(
            uvicorn.Config(
                app,
                host,
                port,
                log_config=None,
                access_log=False,
                server_header=False,
                timeout_keep_alive=75,  # longer than clients and proxies keep theirs, so that they close first
                timeout_graceful_shutdown=10,
            )
        )
        self.app = app

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.app.state.endings.close()
        await super().shutdown(sockets)


def run_api(host: str, port: int) -> None:
    """Serve until SIGTERM or Ctrl-C."""
    settings = load_settings()
    configure_logs(settings)
    server = Server(create_app(settings), host, port)
    # A small request takes the GIL back some dozens of times, each after this long if a large upload is being read.
    sys.setswitchinterval(0.0005)
    gc.freeze()
    server.run()
