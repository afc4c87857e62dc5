"""A version as clients see it."""

from datetime import datetime
from typing import Any
from uuid import UUID

from depm_engine.results import Estimate, Output
from depm_store.access import Actor
from depm_store.models import Version, VersionStatus

_SUBRESOURCES = ("report", "figures", "bundle", "reviews", "verifications")


class VersionSummary(Output):
    stock: str
    year: int
    name: str
    version: int
    method: str
    status: VersionStatus
    """Set by the newest review; `draft` until there is one."""
    headline: Estimate | None
    """The method's main figure, such as biomass, where that is one estimate."""
    note: str | None
    engine_version: str
    job: UUID
    submitted_by: Actor
    submitted_at: datetime
    created_at: datetime
    links: dict[str, str]


class TableLink(Output):
    rows: int
    link: str


def version_path(stock: str, year: int, name: str, number: int) -> str:
    return f"/v1/assessments/{stock}/{year}/{name}/versions/{number}"


def path_of(version: Version) -> str:
    assessment = version.assessment
    return version_path(assessment.stock, assessment.year, assessment.name, version.number)


def summarise(version: Version) -> VersionSummary:
    path = path_of(version)
    links = {"self": path, "versions": path.rpartition("/")[0], "job": f"/v1/jobs/{version.job_id}"}
    return VersionSummary(
        stock=version.assessment.stock,
        year=version.assessment.year,
        name=version.assessment.name,
        version=version.number,
        method=version.method,
        status=version.status,
        headline=version.headline and Estimate.model_construct(**version.headline),
        note=version.note,
        engine_version=version.engine_version,
        job=version.job_id,
        submitted_by=Actor.of(version.key),
        submitted_at=version.submitted_at,
        created_at=version.created_at,
        links=links | {name: f"{path}/{name}" for name in _SUBRESOURCES},
    )


def document(version: Version) -> dict[str, Any]:
    """The whole version as JSON. Its stored parts pass through no model."""
    path = path_of(version)
    return summarise(version).model_dump(mode="json") | {
        "result": version.result,
        "request": version.request,
        "inputs": {place: record | {"link": f"{path}/inputs/{place}"} for place, record in version.inputs.items()},
        "software": version.software,
        "tables": {name: {"rows": rows, "link": f"{path}/tables/{name}"} for name, rows in version.table_rows.items()},
    }
