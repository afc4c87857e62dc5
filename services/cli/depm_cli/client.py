"""A small client of the API, whose errors are fit to print."""

import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import httpx

from depm_cli.stack.home import Home
from depm_engine.errors import DepmError, Fault, printable

OUTAGE_S = 120.0
"""How long to wait for a service that has answered before and is now being restarted."""
_UNAVAILABLE = (502, 503, 504)
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


class ServiceError(DepmError):
    """The service could not be reached, or refused."""


class Client:
    def __init__(self, url: str, key: str) -> None:
        if not (key.isascii() and key.isprintable()):
            raise ServiceError("the key holds characters that no key has; check DEPM_KEY")
        self.url = url.rstrip("/")
        self._patience_s = 0.0
        self._http = httpx.Client(
            base_url=_parse(url),
            headers={"Authorization": f"Bearer {key}"},
            timeout=httpx.Timeout(300, connect=10),
            mounts={f"all://{host}": None for host in ("127.0.0.1", "localhost", "[::1]")},  # never through a proxy
        )

    @classmethod
    def find(cls, data_dir: Path | None) -> Self:
        """The service at DEPM_URL, or else the one on this machine. A kept key goes only to its own service."""
        url, key = os.environ.get("DEPM_URL", "").strip(), os.environ.get("DEPM_KEY", "").strip()
        if url and key:
            return cls(url, key)
        home = Home.find(data_dir, port=_parse(url).port if url else None)
        serving = home.serving()
        if url and not (serving and _is_local(url, serving.url)):
            raise ServiceError(f"set DEPM_KEY to a key of the service at {url}")
        if not serving:
            raise ServiceError(
                f"no service is running from {home.path}; start one with `depm serve`, or set DEPM_URL and DEPM_KEY. "
                "`depm run` needs no service"
            )
        if not (key := key or home.key() or ""):
            raise ServiceError("the service was started with DEPM_ADMIN_KEY, which it does not keep; set DEPM_KEY")
        return cls(serving.url, key)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._http.close()

    def call(self, method: str, path: str, **arguments: Any) -> Any:
        """The answer's JSON. The call may be repeated, so it must be safe to repeat."""
        deadline = None
        while True:
            try:
                response = self._http.request(method, path, **arguments)
                if response.status_code not in _UNAVAILABLE:
                    self._patience_s = OUTAGE_S
                    return self._read(response)
                trouble = _explain(response)
            except httpx.TransportError as error:
                trouble = f"cannot reach {self.url}: {error}; check that the service runs, and DEPM_URL"
            deadline = deadline or time.monotonic() + self._patience_s
            if time.monotonic() >= deadline:
                raise ServiceError(trouble)
            time.sleep(0.5)

    def _read(self, response: httpx.Response) -> Any:
        if not response.is_success:
            raise ServiceError(_explain(response))
        try:
            return response.json()
        except ValueError:
            raise ServiceError(f"{self.url} does not answer as a depm service does; check DEPM_URL") from None


def describe(problem: Mapping[str, Any], message: str = "detail") -> str:
    """A problem's or a failed job's message, then each of its faults on a line."""
    faults = [fault(each) for each in problem.get("errors") or ()]
    lines = [problem[message], *(f"  {each}" for each in faults)]
    return "\n".join(printable(str(line), 2000) for line in lines)


def fault(fields: Mapping[str, Any]) -> Fault:
    return Fault.model_validate({key: fields[key] for key in Fault.model_fields if key in fields})


def _explain(response: httpx.Response) -> str:
    try:
        message = describe(response.json())
    except (ValueError, KeyError, TypeError, AttributeError):
        return f"{response.url} answered {response.status_code} {printable(response.reason_phrase)}; check DEPM_URL"
    return message + (" (check DEPM_KEY)" if response.status_code == 401 else "")


def _parse(url: str) -> httpx.URL:
    try:
        if (parsed := httpx.URL(url)).scheme in ("http", "https") and parsed.host:
            return parsed
    except httpx.InvalidURL:
        pass
    raise ServiceError(f"DEPM_URL is {url!r}; expected an address such as http://127.0.0.1:8000")


def _is_local(url: str, served: str) -> bool:
    return _parse(url).host in _LOOPBACK and _parse(url).port == _parse(served).port
