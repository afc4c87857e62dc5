"""A version rerun here, or packed to be rerun elsewhere."""

from functools import partial

from fastapi import APIRouter, Response

from depm_api.callers import Reader, Submitter
from depm_api.paging import Page, Pager
from depm_api.parameters import VERSION, IdempotencyKey, VersionPath
from depm_api.replies import download
from depm_store import bundles, idempotency, jobs, verifications
from depm_store.jobs import JobView
from depm_store.verifications import VerificationView

router = APIRouter(prefix=VERSION, tags=["reproduction"])


@router.post("/verifications", status_code=202)
def verify_version(
    caller: Submitter, response: Response, path: VersionPath, idempotency_key: IdempotencyKey = None
) -> JobView:
    """Queue a rerun from the stored inputs. When the job has ended, the list here says whether it agreed."""
    with caller.transaction() as session:
        version = path.find(session, caller.key)

        def verify() -> JobView:
            return jobs.describe(verifications.request_verification(session, caller.key, version))

        job = idempotency.once(session, caller.key, idempotency_key, ["verification", vars(path)], JobView, verify)
    response.headers["Location"] = job.links.self
    return job


@router.get("/verifications")
def list_verifications(caller: Reader, pager: Pager, path: VersionPath) -> Page[VerificationView]:
    with caller.transaction() as session:
        found = verifications.list_verifications(session, path.find(session, caller.key), pager.window)
        return pager.page(found, partial(verifications.describe, session))


@router.get("/bundle", response_class=Response, responses={200: {"content": {"application/zip": {}}}})
def read_bundle(caller: Reader, path: VersionPath) -> Response:
    """A zip of the request, its rows and the result, which `depm run` reruns and compares."""
    with caller.transaction() as session:
        version = path.find(session, caller.key)
        name = f"{path.stock}-{path.year}-{path.name}-v{version.number}.zip"
        return download(bundles.bundle(session, version), name, "application/zip")
