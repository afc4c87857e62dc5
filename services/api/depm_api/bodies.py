"""Request bodies, as dependencies that follow the caller's.

FastAPI's own body parameters are read before the key is checked, and parsed on the event loop. These are read only
for a caller who may send them, and parsed in a thread. Large ones wait on disk and take turns, which bounds memory.
"""

from collections.abc import AsyncIterator, Mapping
from contextlib import AbstractAsyncContextManager, asynccontextmanager, nullcontext
from dataclasses import dataclass
from tempfile import SpooledTemporaryFile
from typing import Any

from fastapi import Depends, HTTPException, Request
from pydantic import TypeAdapter
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from depm_api.callers import store_of
from depm_api.middleware import limited
from depm_api.strict_json import parse_json
from depm_engine.errors import InvalidInputError, parse, printable

JSON, FORM = "application/json", "multipart/form-data"
LARGE_BYTES = 2**20
LARGE_AT_ONCE = 2


@dataclass(frozen=True)
class File:
    name: str
    content: bytes


@dataclass(frozen=True)
class Received:
    """A body that has not been validated."""

    document: Any
    """Parsed JSON, or a form's fields, each text or a `File`."""
    raw: bytes | None
    """The JSON as it came; None for a form."""


class Body:
    """A dependency that gives the `Received` body. `schemas`, by media type, describe it in OpenAPI."""

    def __init__(self, schemas: Mapping[str, Any]) -> None:
        self.schemas = schemas

    async def __call__(self, request: Request) -> AsyncIterator[Any]:
        media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
        if media_type not in self.schemas:
            raise HTTPException(415, f"send the body with the Content-Type {' or '.join(self.schemas)}")
        async with _form(request) if media_type == FORM else _json(request) as received:
            yield await self.convert(received)

    async def convert(self, received: Received) -> Any:
        return received


class _Validated(Body):
    def __init__(self, schema: Any) -> None:
        super().__init__({JSON: schema})
        self._adapter = TypeAdapter(schema)

    async def convert(self, received: Received) -> Any:
        return await run_in_threadpool(parse, self._adapter, received.document)


def json_body(schema: Any) -> Any:
    """For a parameter such as `request: Annotated[KeyRequest, json_body(KeyRequest)]`."""
    return Depends(_Validated(schema))


def raw_body(schemas: Mapping[str, Any]) -> Any:
    """For a parameter of type `Received`, where the store does the validating."""
    return Depends(Body(schemas))


@asynccontextmanager
async def _json(request: Request) -> AsyncIterator[Received]:
    receive = limited(request.scope, request.receive, store_of(request).settings.max_json_bytes, "a JSON body")
    with SpooledTemporaryFile(LARGE_BYTES) as spool:
        async for chunk in Request(request.scope, receive).stream():
            spool.write(chunk)
        async with _turn(request, spool.tell()):
            spool.seek(0)
            raw = spool.read()
            yield Received(await run_in_threadpool(parse_json, raw), raw)


@asynccontextmanager
async def _form(request: Request) -> AsyncIterator[Received]:
    async with request.form(max_files=4, max_fields=16) as form:
        size = sum(part.size or 0 for part in form.values() if isinstance(part, UploadFile))
        async with _turn(request, size):
            fields: dict[str, str | File] = {}
            for name, part in form.multi_items():
                if name in fields:
                    raise InvalidInputError.at(f"/{printable(name, 100)}", "this field comes twice; send one")
                fields[name] = part if isinstance(part, str) else File(part.filename or "", await part.read())
            yield Received(fields, None)


def _turn(request: Request, size: int) -> AbstractAsyncContextManager[object]:
    return request.app.state.large_bodies if size > LARGE_BYTES else nullcontext()
