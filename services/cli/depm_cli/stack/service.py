"""Every part of the service, started in order and kept running."""

import os
import secrets
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import httpx

from depm_cli.stack import StackError
from depm_cli.stack.home import Home, Serving
from depm_cli.stack.orphans import Started
from depm_cli.stack.program import Program
from depm_cli.stack.servers import servers
from depm_store.migrate import migrate
from depm_store.settings import load_settings

HOST = "127.0.0.1"
DEFAULT_PORTS = range(8000, 8100)


@contextmanager
def running_service(home: Home, port: int | None, concurrency: int) -> Iterator[tuple[str, str]]:
    """The service's address and its admin key, once it answers."""
    with home.locked():
        port = free_port(port)
        url = f"http://{HOST}:{port}"
        _report("starting")
        with servers(home, _report) as (supervisor, database_url, redis_url):
            os.environ.update(DEPM_DATABASE_URL=database_url, DEPM_REDIS_URL=redis_url)
            migrate(load_settings())
            key = home.key() or home.keep_key("depm_" + secrets.token_urlsafe(32))
            depm = [sys.executable, "-P", "-m", "depm_cli"]
            api = [*depm, "api", "--host", HOST, "--port", str(port)]
            supervisor.start(
                Program("worker", [*depm, "worker", "--concurrency", str(concurrency)], home.log("worker")),
                Program("scheduler", [*depm, "scheduler"], home.log("scheduler")),
                Program(
                    "api", api, home.log("api"), os.environ | {"DEPM_ADMIN_KEY": key}, is_ready=lambda: _is_ready(url)
                ),
            )
            serving = Serving(url, database_url, redis_url, Started.of(os.getpid()))
            with supervisor.watching(), home.announced(serving):
                try:
                    yield url, key
                finally:
                    _report("stopping")


def free_port(asked: int | None) -> int:
    for port in DEFAULT_PORTS if asked is None else [asked]:
        try:
            with socket.create_server((HOST, port)) as probe:
                return int(probe.getsockname()[1])
        except OSError as error:
            cause = os.strerror(error.errno or 0)
    raise StackError(f"cannot listen on port {port}: {cause}; give another --port")


def _is_ready(url: str) -> bool:
    try:
        return httpx.get(f"{url}/readyz", trust_env=False, verify=False).is_success
    except httpx.TransportError:
        return False


def _report(message: str) -> None:
    with suppress(OSError):  # the terminal may be gone
        print(f"depm: {message}", file=sys.stderr, flush=True)
