"""Datasets and their revisions."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Request, Response
from sqlalchemy.orm import Session

from depm_api.bodies import FORM, JSON, Received, raw_body
from depm_api.callers import Caller, Reader, Submitter
from depm_api.paging import Page, Pager
from depm_api.parameters import Number
from depm_api.replies import NOT_MODIFIED, download, tagged
from depm_api.uploads import FileUpload, RowsUpload
from depm_engine.errors import parse
from depm_engine.schema import Name
from depm_store import datasets, readings
from depm_store.datasets import DatasetView, RevisionView, describe_dataset, describe_revision
from depm_store.models import Revision

router = APIRouter(prefix="/v1/datasets", tags=["datasets"])

Which = Number | Literal["latest"]


@router.get("")
def list_datasets(
    caller: Reader, pager: Pager, table: Name | None = None, stock: Name | None = None
) -> Page[DatasetView]:
    with caller.transaction() as session:
        found = datasets.list_datasets(session, caller.key, pager.window, table=table, stock=stock)
        return pager.page(found, describe_dataset)


@router.get("/{dataset}")
def read_dataset(caller: Reader, dataset: Name) -> DatasetView:
    with caller.transaction() as session:
        return describe_dataset(datasets.find_dataset(session, caller.key, dataset))


@router.post(
    "/{dataset}/revisions",
    status_code=201,
    responses={200: {"model": RevisionView, "description": "The newest revision has these very rows."}},
)
def upload_revision(
    caller: Submitter,
    dataset: Name,
    body: Annotated[Received, raw_body({JSON: RowsUpload, FORM: FileUpload})],
    response: Response,
) -> RevisionView:
    """Validate a table and keep it as the dataset's next revision. The first upload makes the dataset."""
    if body.raw is None:
        form = FileUpload.of(body)
        upload, stock = form.read(), form.stock
    else:
        rows = parse(RowsUpload, body.document)
        upload, stock = rows.read(body.raw), rows.stock
    with caller.transaction() as session:
        revision, is_new = datasets.add_revision(session, caller.key, dataset, upload, stock)
        view = describe_revision(revision)
    response.status_code = 201 if is_new else 200
    response.headers["Location"] = view.links["self"]
    return view


@router.get("/{dataset}/revisions")
def list_revisions(caller: Reader, pager: Pager, dataset: Name) -> Page[RevisionView]:
    with caller.transaction() as session:
        found = datasets.find_dataset(session, caller.key, dataset)
        return pager.page(datasets.list_revisions(session, found, pager.window), describe_revision)


@router.get("/{dataset}/revisions/{revision}")
def read_revision(caller: Reader, dataset: Name, revision: Which) -> RevisionView:
    with caller.transaction() as session:
        return describe_revision(_find(session, caller, dataset, revision))


@router.get("/{dataset}/revisions/{revision}/rows", response_model=list[dict[str, Any]], responses=NOT_MODIFIED)
def read_revision_rows(caller: Reader, request: Request, dataset: Name, revision: Which) -> Response:
    """The rows as they were read, under our column names. The revision's `sha256` is that of these bytes."""
    with caller.transaction() as session:
        return tagged(request, readings.content(session, _find(session, caller, dataset, revision).reading.sha256))


@router.get(
    "/{dataset}/revisions/{revision}/file",
    response_class=Response,
    responses={200: {"content": {"application/octet-stream": {}}}},
)
def read_revision_file(caller: Reader, dataset: Name, revision: Which) -> Response:
    """What was uploaded, byte for byte."""
    with caller.transaction() as session:
        found = _find(session, caller, dataset, revision)
        return download(datasets.original_file(session, found), found.filename)


def _find(session: Session, caller: Caller, dataset: str, revision: Which) -> Revision:
    return datasets.find_revision(session, caller.key, dataset, None if revision == "latest" else revision)
