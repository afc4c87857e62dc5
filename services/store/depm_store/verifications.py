"""A version rerun from its stored inputs, as a job, with a record of whether it agreed."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from depm_engine.results import Output, Result
from depm_io.records.agreement import compare
from depm_io.records.changes import Change
from depm_io.software import software
from depm_store import jobs
from depm_store.access import require_role
from depm_store.jobs import JobView
from depm_store.models import Assessment, Job, Key, Verification, Version
from depm_store.paging import Slice, Window, paginate

KIND = "verification"


class VerificationView(Output):
    agrees: bool | None
    """Whether every stored figure came out again, within one part in a million. False if the rerun failed; null if
    it has not ended, or was cancelled."""
    identical: bool | None
    """To the last digit."""
    differences: list[Change]
    """The first 200: `before` is stored, and `after` is the rerun's."""
    software: dict[str, str] | None
    """That of the rerun."""
    job: JobView


def request_verification(session: Session, key: Key, version: Version) -> Job:
    require_role(key, "submitter")
    jobs.require_room(session, key)
    return jobs.enqueue(session, key, KIND, version.request, version.inputs, version.readings, version.number)


def record(session: Session, job: Job, result: Result) -> None:
    """In the transaction that ends the job."""
    assessment = select(Assessment.id).filter_by(stock=job.stock, year=job.year, name=job.name).scalar_subquery()
    query = select(Version.id, Version.result).filter_by(assessment_id=assessment, number=job.version)
    version_id, stored = session.execute(query).one()
    agreement = compare(stored, result.model_dump(mode="json", by_alias=True)).model_dump(mode="json")
    session.add(Verification(job_id=job.id, version_id=version_id, software=software(), **agreement))


def list_verifications(session: Session, version: Version, window: Window) -> Slice[Job]:
    of = version.assessment
    query = select(Job).filter_by(kind=KIND, stock=of.stock, year=of.year, name=of.name, version=version.number)
    return paginate(session, query, Job.position, window)


def describe(session: Session, job: Job) -> VerificationView:
    if found := session.get(Verification, job.id):
        outcome = {name: getattr(found, name) for name in ("agrees", "identical", "differences", "software")}
        return VerificationView(**outcome, job=jobs.describe(job))
    agrees = False if job.status == "failed" else None
    return VerificationView(agrees=agrees, identical=agrees, differences=[], software=None, job=jobs.describe(job))
