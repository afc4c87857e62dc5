"""The trail of decisions that gives a version its status."""

from datetime import datetime
from typing import Annotated

from pydantic import AfterValidator
from sqlalchemy import select
from sqlalchemy.orm import Session

from depm_engine.results import Output
from depm_engine.schema import Options
from depm_io.request import Note
from depm_store import events
from depm_store.access import Actor, require_role
from depm_store.database import settings_of
from depm_store.errors import ConflictError, ForbiddenError
from depm_store.models import Assessment, Key, Review, Version, VersionStatus
from depm_store.paging import Slice, Window, paginate
from depm_store.version_views import path_of


def _not_blank(reason: str) -> str:
    if not reason.strip():
        raise ValueError("a review needs its reason; say why")
    return reason


class Decision(Options):
    status: VersionStatus
    reason: Annotated[Note, AfterValidator(_not_blank)]


class ReviewView(Output):
    stock: str
    year: int
    name: str
    version: int
    status: VersionStatus
    reason: str
    reviewed_by: Actor
    created_at: datetime
    links: dict[str, str]


def may_approve(session: Session, key: Key, version: Version) -> bool:
    return version.key_id != key.id or settings_of(session).allow_self_approval


def add_review(session: Session, key: Key, version: Version, decision: Decision) -> ReviewView:
    require_role(key, "reviewer")
    if decision.status == "approved" and not may_approve(session, key, version):
        raise ForbiddenError(
            "your key submitted this version, and so may not approve it; ask another reviewer, "
            "or have the operator set DEPM_ALLOW_SELF_APPROVAL"
        )
    # Reviews of an assessment take turns, so that each sees the status that the one before it left.
    session.execute(select(Assessment.id).filter_by(id=version.assessment_id).with_for_update(key_share=True))
    session.refresh(version, ["status"])
    if version.status == decision.status:
        raise ConflictError(f"version {version.number} is {decision.status} already; see its reviews")
    review = Review(version_id=version.id, key_id=key.id, **dict(decision))
    session.add(review)
    session.flush()
    session.expire(version, ["status"])
    view = describe(version, review)
    events.emit(session, events.Event("version.reviewed", view.stock, view))
    return view


def list_reviews(session: Session, version: Version, window: Window) -> Slice[Review]:
    return paginate(session, select(Review).filter_by(version_id=version.id), Review.id, window)


def describe(version: Version, review: Review) -> ReviewView:
    return ReviewView(
        stock=version.assessment.stock,
        year=version.assessment.year,
        name=version.assessment.name,
        version=version.number,
        status=review.status,
        reason=review.reason,
        reviewed_by=Actor.of(review.key),
        created_at=review.created_at,
        links={"version": path_of(version)},
    )
