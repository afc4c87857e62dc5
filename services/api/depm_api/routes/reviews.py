"""Decisions on a version."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter

from depm_api.bodies import json_body
from depm_api.callers import Reader, Reviewer
from depm_api.paging import Page, Pager
from depm_api.parameters import VERSION, VersionPath
from depm_store import reviews
from depm_store.reviews import Decision, ReviewView

router = APIRouter(prefix=VERSION + "/reviews", tags=["reviews"])


@router.post("", status_code=201)
def review_version(
    caller: Reviewer, path: VersionPath, decision: Annotated[Decision, json_body(Decision)]
) -> ReviewView:
    """Move the version to another status. Its submitter may not approve it, unless the deployment allows that."""
    with caller.transaction() as session:
        return reviews.add_review(session, caller.key, path.find(session, caller.key), decision)


@router.get("")
def list_reviews(caller: Reader, pager: Pager, path: VersionPath) -> Page[ReviewView]:
    with caller.transaction() as session:
        version = path.find(session, caller.key)
        return pager.page(reviews.list_reviews(session, version, pager.window), partial(reviews.describe, version))
