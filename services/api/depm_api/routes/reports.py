"""A version for people and their programs: its report, its figures, and its tables as CSV and GeoJSON.

Routers are tried in alphabetical order, so `tables/NAME.csv` is matched here before `tables/NAME` in `versions`.
"""

import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, FastAPI, Request, Response

from depm_api.callers import Reader
from depm_api.parameters import VERSION, VersionPath
from depm_api.rendering import Renderer
from depm_api.replies import NOT_MODIFIED, tagged
from depm_engine.results import Output
from depm_engine.schema import Name
from depm_io.findings import CONTENT_POLICY

_TYPES = {
    "html": "text/html",
    "svg": "image/svg+xml",
    "png": "image/png",
    "csv": "text/csv",
    "geojson": "application/geo+json",
}


class FigureLink(Output):
    name: str
    title: str
    caption: str
    links: dict[Literal["svg", "png"], str]


class Figures(Output):
    items: list[FigureLink]
    next: None = None
    """Always null: they fit on one page."""


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    app.state.renderer = Renderer()
    yield
    app.state.renderer.close()


async def _renderer(request: Request) -> Renderer:
    renderer: Renderer = request.app.state.renderer
    return renderer


router = APIRouter(tags=["reports"], lifespan=_lifespan)
Rendering = Annotated[Renderer, Depends(_renderer)]


def _gives(*forms: str) -> dict[str, Any]:
    content: dict[str, Any] = {_TYPES[form]: {} for form in forms}
    return {"response_class": Response, "responses": {200: {"content": content}, **NOT_MODIFIED}}


@router.get(VERSION + "/report", **_gives("html"))
async def read_report(caller: Reader, request: Request, renderer: Rendering, path: VersionPath) -> Response:
    """One self-contained HTML file, made to be printed."""
    content, label = await renderer.render(caller, path, "report")
    return _file(request, content, label, "html")


@router.get(VERSION + "/figures")
async def list_figures(caller: Reader, renderer: Rendering, path: VersionPath) -> Figures:
    """The figures of the report, in its order. Which there are depends on the method and the data."""
    return Figures(items=json.loads((await renderer.render(caller, path, "figure_list"))[0]))


@router.get(VERSION + "/figures/{figure}.{form}", **_gives("svg", "png"))
async def read_figure(
    caller: Reader, request: Request, renderer: Rendering, path: VersionPath, figure: Name, form: Literal["svg", "png"]
) -> Response:
    content, label = await renderer.render(caller, path, "figure", figure, form)
    return _file(request, content, f"{label}-{figure}", form)


@router.get(VERSION + "/tables/{table}.{form}", **_gives("csv", "geojson"))
async def export_table(
    caller: Reader,
    request: Request,
    renderer: Rendering,
    path: VersionPath,
    table: Name,
    form: Literal["csv", "geojson"],
) -> Response:
    """In CSV, text that could start a formula has an apostrophe before it. GeoJSON needs a `geometry` column."""
    content, label = await renderer.render(caller, path, form, table, table=table)
    return _file(request, content, f"{label}-{table}", form, "attachment")


def _file(request: Request, content: bytes, name: str, form: str, disposition: str = "inline") -> Response:
    response = tagged(request, content, _TYPES[form])
    response.headers["Content-Disposition"] = f'{disposition}; filename="{name}.{form}"'
    response.headers["Content-Security-Policy"] = CONTENT_POLICY
    return response
