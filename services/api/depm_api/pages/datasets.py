"""The datasets, and their revisions."""

from fastapi import APIRouter, Request, Response

from depm_api.pages.frame import Paged, PageRoute, render
from depm_api.pages.visitors import Reader
from depm_api.parameters import Number
from depm_engine.schema import Name
from depm_store import datasets
from depm_store.datasets import describe_revision

router = APIRouter(route_class=PageRoute)


@router.get("/datasets")
def show_datasets(caller: Reader, request: Request, window: Paged) -> Response:
    with caller.transaction() as session:
        found = datasets.list_datasets(session, caller.key, window)
        newest = [describe_revision(datasets.find_revision(session, caller.key, each.name)) for each in found.items]
    return render(request, "datasets", revisions=newest, cursor=found.cursor)


@router.get("/datasets/{dataset}/revisions/{revision}")
def show_revision(
    caller: Reader, request: Request, window: Paged, dataset: Name, revision: Number, unchanged: bool = False
) -> Response:
    with caller.transaction() as session:
        shown = datasets.find_revision(session, caller.key, dataset, revision)
        found = datasets.list_revisions(session, shown.dataset, window)
        return render(
            request,
            "dataset",
            revision=describe_revision(shown),
            revisions=[describe_revision(each) for each in found.items],
            cursor=found.cursor,
            unchanged=unchanged,
        )
