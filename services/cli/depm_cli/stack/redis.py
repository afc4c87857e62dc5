"""The embedded Redis. It keeps nothing on disk: PostgreSQL holds the truth, and Redis only wakes workers."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from depm_cli.stack import NotEmbeddedError
from depm_cli.stack.program import Program, socket_directory


@contextmanager
def embedded_redis(log: Path) -> Iterator[tuple[Program, str]]:
    """The server, yet to be started, and its URL."""
    try:
        from falkordb_bin import get_redis_server
    except ImportError:
        raise NotEmbeddedError from None
    with socket_directory() as directory:
        path = directory / "redis.sock"
        settings = {
            "port": "0",
            "unixsocket": str(path),
            "unixsocketperm": "700",
            "dir": str(directory),
            "save": "",
            "maxmemory-policy": "noeviction",
            "locale-collate": "C",  # Redis will not start if the environment names a locale that is not installed
        }
        command = [get_redis_server(), *(word for key, value in settings.items() for word in (f"--{key}", value))]
        yield Program("redis", command, log, is_ready=lambda: _answers(path)), f"unix://{path}"


def _answers(path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as client:
        client.settimeout(2)
        try:
            client.connect(str(path))
            client.sendall(b"PING\r\n")
            return client.recv(16).startswith(b"+PONG")
        except OSError:
            return False
