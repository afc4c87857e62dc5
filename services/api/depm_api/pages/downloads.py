"""The routes that give files, for a visitor with a cookie. The API itself takes only a key."""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Request, Response

from depm_api.pages.frame import PageRoute, render
from depm_api.pages.versions import VERSION
from depm_api.pages.visitors import Reader
from depm_api.parameters import Number, VersionPath
from depm_api.routes import datasets, reports, reproduction, stocks
from depm_api.routes.reports import Rendering
from depm_engine.schema import Name
from depm_io.records.series import Series

router = APIRouter(route_class=PageRoute)


@router.get("/stocks/{stock}/series", response_model=None)
def read_series(caller: Reader, stock: Name, query: Annotated[stocks.SeriesQuery, Depends()]) -> Series | Response:
    return stocks.read_series(caller, stock, query)


@router.get(VERSION + "/report")
async def read_report(caller: Reader, request: Request, renderer: Rendering, path: VersionPath) -> Response:
    return await reports.read_report(caller, request, renderer, path)


@router.get(VERSION + "/figures")
async def show_figures(caller: Reader, request: Request, renderer: Rendering, path: VersionPath) -> Response:
    return render(request, "figures", path=path, figures=(await reports.list_figures(caller, renderer, path)).items)


@router.get(VERSION + "/figures/{figure}.{form}")
async def read_figure(
    caller: Reader, request: Request, renderer: Rendering, path: VersionPath, figure: Name, form: Literal["svg", "png"]
) -> Response:
    return await reports.read_figure(caller, request, renderer, path, figure, form)


@router.get(VERSION + "/tables/{table}.{form}")
async def export_table(
    caller: Reader,
    request: Request,
    renderer: Rendering,
    path: VersionPath,
    table: Name,
    form: Literal["csv", "geojson"],
) -> Response:
    return await reports.export_table(caller, request, renderer, path, table, form)


@router.get(VERSION + "/bundle")
def read_bundle(caller: Reader, path: VersionPath) -> Response:
    return reproduction.read_bundle(caller, path)


@router.get("/datasets/{dataset}/revisions/{revision}/file")
def read_revision_file(caller: Reader, dataset: Name, revision: Number) -> Response:
    return datasets.read_revision_file(caller, dataset, revision)
