"""Versions, with their inputs and their bulky tables."""

from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic_core import to_json

from depm_api.callers import Reader
from depm_api.method_schemas import ANY_VERSION
from depm_api.paging import Page, Pager
from depm_api.parameters import ASSESSMENT, VERSION, EngineVersion, VersionPath
from depm_api.replies import NOT_MODIFIED, tagged
from depm_engine.results import Columns
from depm_engine.schema import Name, Year
from depm_store import versions
from depm_store.models import VersionStatus
from depm_store.version_views import VersionSummary, document, summarise

router = APIRouter(tags=["versions"])


@router.get(ASSESSMENT + "/versions")
def list_versions(
    caller: Reader,
    pager: Pager,
    stock: Name,
    year: Year,
    name: Name,
    method: Name | None = None,
    status: VersionStatus | None = None,
    engine_version: EngineVersion | None = None,
) -> Page[VersionSummary]:
    filters = {"method": method, "status": status, "engine_version": engine_version}
    with caller.transaction() as session:
        assessment = versions.find_assessment(session, caller.key, stock, year, name)
        return pager.page(versions.list_versions(session, assessment, pager.window, **filters), summarise)


@router.get(VERSION, response_model=ANY_VERSION, responses=NOT_MODIFIED)
def read_version(caller: Reader, request: Request, path: VersionPath) -> Response:
    """The result as it was stored, with all that it was made from. Only `status` ever changes."""
    with caller.transaction() as session:
        return tagged(request, to_json(document(path.find(session, caller.key))))


@router.get(VERSION + "/tables/{table}", response_model=Columns, responses=NOT_MODIFIED)
def read_result_table(caller: Reader, request: Request, path: VersionPath, table: str) -> Response:
    """One of the tables that the version lists under `tables`, column by column."""
    with caller.transaction() as session:
        return tagged(request, versions.table_json(session, path.find(session, caller.key), table).encode())


@router.get(VERSION + "/inputs/{place:path}", response_model=list[dict[str, Any]], responses=NOT_MODIFIED)
def read_input(caller: Reader, request: Request, path: VersionPath, place: str) -> Response:
    """The rows of one of the version's `inputs`. Its `sha256` is that of these bytes."""
    with caller.transaction() as session:
        return tagged(request, versions.input_json(session, path.find(session, caller.key), place))
