"""A webhook receiver on loopback, and a resolver that knows no other place."""

import socket
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

LOOPBACK = "127.0.0.1"


class Post(NamedTuple):
    path: str
    headers: dict
    body: bytes


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.server.posts.append(Post(self.path, {k.lower(): v for k, v in self.headers.items()}, body))
        with suppress(OSError):
            self.send_response(self.server.status)
            while self.path == "/slow" and not self.server.released.wait(0.05):
                self.send_header("X-Still", "here")
                self.flush_headers()
            self.send_header("Location", self.server.url("/moved"))
            self.end_headers()

    do_GET = do_POST

    def log_message(self, *_):
        pass


class Receiver(ThreadingHTTPServer):
    """Answers `status`. Under /slow it drips headers until `released`."""

    def __init__(self):
        super().__init__((LOOPBACK, 0), _Handler)
        self.status, self.posts, self.connections, self.released = 204, [], 0, threading.Event()

    def server_bind(self):  # the inherited one looks up this machine's name
        self.socket.bind(self.server_address)
        self.port = self.socket.getsockname()[1]

    def get_request(self):
        self.connections += 1
        return super().get_request()

    def url(self, path="/", host=LOOPBACK, scheme="http"):
        return f"{scheme}://{host}:{self.port}{path}"


@contextmanager
def receiving():
    with Receiver() as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.released.set()
        server.shutdown()


def stub_resolver(monkeypatch):
    """Replaces every look-up in this process, whoever makes it. Gives the list of the names that were asked for."""
    asked = []

    def getaddrinfo(host, port, *_, **__):
        name = host.decode() if isinstance(host, bytes) else host
        if name != LOOPBACK:
            asked.append(name)
        if name not in (LOOPBACK, "receiver.test", "other.test"):
            raise socket.gaierror(socket.EAI_NONAME, "unknown to the stub")
        return [(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP, "", (LOOPBACK, port or 0))]

    monkeypatch.setattr(socket, "getaddrinfo", getaddrinfo)
    return asked
