"""An assessment's versions: each with its report, its reviews and its reruns, and any two compared."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from sqlalchemy.orm import Session

from depm_api.addresses import page_of
from depm_api.callers import Caller
from depm_api.pages.frame import Paged, PageRoute, redirect, render
from depm_api.pages.visitors import Posted, Reader, Reviewer, Submitter
from depm_api.parameters import VersionPath
from depm_engine.errors import DepmError, InvalidInputError, parse
from depm_engine.schema import Name, Year
from depm_store import diffs, reviews, verifications, versions
from depm_store.models import Version
from depm_store.paging import MAX_LIMIT, Window
from depm_store.reviews import Decision
from depm_store.version_views import VersionSummary, path_of, summarise

ASSESSMENT = "/stocks/{stock}/{year}/{name}"
VERSION = ASSESSMENT + "/versions/{version}"

router = APIRouter(route_class=PageRoute)


@router.get(ASSESSMENT + "/versions")
def show_versions(caller: Reader, request: Request, window: Paged, stock: Name, year: Year, name: Name) -> Response:
    with caller.transaction() as session:
        assessment = versions.find_assessment(session, caller.key, stock, year, name)
        found = versions.list_versions(session, assessment, window)
        items = [summarise(version) for version in found.items]
    return render(request, "versions", assessment=assessment, versions=items, cursor=found.cursor)


@router.get(VERSION)
def show_version(caller: Reader, request: Request, path: VersionPath) -> Response:
    return _version_page(caller, request, path)


@router.post(VERSION + "/reviews")
def review_version(caller: Reviewer, request: Request, path: VersionPath, form: Posted) -> Response:
    reason = str(form.get("reason", "")).replace("\r\n", "\n")
    try:
        decision = parse(Decision, {"status": form.get("status"), "reason": reason})
        with caller.transaction() as session:
            review = reviews.add_review(session, caller.key, path.find(session, caller.key), decision)
    except DepmError as error:
        refusal = error.faults[0].detail if isinstance(error, InvalidInputError) else str(error)
        return _version_page(caller, request, path, refusal, reason)
    return redirect(page_of(review.links["version"]))


@router.post(VERSION + "/verifications")
def verify_version(caller: Submitter, path: VersionPath) -> Response:
    with caller.transaction() as session:
        job = verifications.request_verification(session, caller.key, path.find(session, caller.key))
    return redirect(f"/jobs/{job.id}")


@router.get(VERSION + "/diff")
def show_diff(
    caller: Reader,
    request: Request,
    path: VersionPath,
    against: Annotated[str, Query(pattern=r"^[0-9]{4}/[A-Za-z0-9._-]{1,100}/[0-9]{1,9}$")],
) -> Response:
    """`against` is the year, name and number of the version to start from."""
    year, name, number = against.split("/")
    with caller.transaction() as session:
        after = path.find(session, caller.key)
        before = versions.find_version(session, caller.key, path.stock, int(year), name, int(number))
        diff = diffs.diff(session, before, after)
        others = _others(session, caller, after)
    warnings = {notice["code"]: notice["message"] for each in (before, after) for notice in each.result["warnings"]}
    others += [diff.before] * (diff.before not in others)
    return render(request, "diff", diff=diff, others=others, warnings=warnings)


def _version_page(
    caller: Caller, request: Request, path: VersionPath, refusal: str | None = None, reason: str = ""
) -> Response:
    with caller.transaction() as session:
        version = path.find(session, caller.key)
        trail = reviews.list_reviews(session, version, Window(MAX_LIMIT)).items
        reruns = verifications.list_verifications(session, version, Window(5)).items
        return render(
            request,
            "version",
            422 if refusal else 200,
            version=summarise(version),
            here=page_of(path_of(version)),
            newest=version.assessment.last_version,
            inputs=version.inputs,
            tables=version.table_rows,
            trail=[reviews.describe(version, review) for review in trail],
            may_approve=reviews.may_approve(session, caller.key, version),
            reruns=[verifications.describe(session, job) for job in reruns],
            others=_others(session, caller, version),
            refusal=refusal,
            reason=reason,
        )


def _others(session: Session, caller: Caller, version: Version) -> list[VersionSummary]:
    """What to compare it with: earlier versions, later ones, then the latest of the stock's other assessments."""
    own = versions.list_versions(session, version.assessment, Window()).items
    rest = versions.list_assessments(session, caller.key, Window(), stock=version.assessment.stock).items
    return [
        *(summarise(each) for each in own if each.number < version.number),
        *(summarise(each) for each in own if each.number > version.number),
        *(summarise(each) for each in rest if each.assessment_id != version.assessment_id),
    ]
