"""Answers that are stored bytes, not models."""

import hashlib
import re
from typing import Any
from urllib.parse import quote

from fastapi import Request, Response

NOT_MODIFIED: dict[int | str, dict[str, Any]] = {304: {"description": "It still has the ETag in `If-None-Match`."}}


def tagged(request: Request, content: bytes, media_type: str = "application/json") -> Response:
    """The content with an ETag, or 304 if the client has it already."""
    etag = f'"{hashlib.sha256(content).hexdigest()}"'
    held = {tag.strip().removeprefix("W/") for tag in request.headers.get("if-none-match", "").split(",")}
    if held & {etag, "*"}:
        return Response(status_code=304, headers={"ETag": etag})
    return Response(content, media_type=media_type, headers={"ETag": etag})


def download(content: bytes, filename: str, media_type: str = "application/octet-stream") -> Response:
    """A file to be saved, never shown. The name may be any text (RFC 6266)."""
    plain = re.sub(r"[^\w.-]", "_", filename, flags=re.ASCII)
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(filename, safe='')}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})
