"""The stylesheet, the scripts and the icon, which need no key."""

from importlib.resources import files

from fastapi import APIRouter, HTTPException, Request, Response

from depm_api.replies import tagged

_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_FILES = {file.name: file for file in (files("depm_api.pages") / "static").iterdir()}

router = APIRouter()


@router.get("/static/{name}")
def read_asset(request: Request, name: str) -> Response:
    if name not in _FILES:
        raise HTTPException(404)
    return tagged(request, _FILES[name].read_bytes(), _TYPES[name.rpartition(".")[2]])
