"""A request in a file, through the service to a version."""

import hashlib
import json
import sys
import uuid
from collections.abc import Mapping
from itertools import count
from typing import Any

from depm_cli.client import Client, ServiceError, describe, fault
from depm_cli.summary import print_summary, progress_bar
from depm_io.local import LocalFile, LocalRequest
from depm_io.reading import read_file
from depm_io.request import Request

QUIET_S = 30
"""How long a job may be queued before the user is told why."""
_LONGEST_NAME = 100


def submit(client: Client, local: LocalRequest) -> dict[str, Any]:
    """Upload the request's files, submit it, and wait for its version."""
    job = _wait(client, post(client, upload_files(client, local)))
    version: dict[str, Any] = client.call("GET", job["links"]["version"])
    return version


def upload_files(client: Client, local: LocalRequest) -> dict[str, Any]:
    """The request as the service takes it, with a dataset's revision in place of each file."""
    body = local.request.model_dump(mode="json", exclude_unset=True)
    files = [(file, file.content()) for file in local.files()]
    # A revision is for ever, so a request with a slip in its options or in any file should leave none.
    local.method.parse_options(local.request.options)
    for file, content in files:
        read_file(content, file.path.name, file.kind, file.layout, file.place)
    for file, content in files:
        source = _upload(client, local.request, file, content)
        key, _, index = file.place.partition("/")
        if index:
            body["data"][key][int(index)] = source
        else:
            body["data"][key] = source
    return body


def post(client: Client, body: Mapping[str, Any]) -> dict[str, Any]:
    """One job, however often the call has to be repeated."""
    headers = {"Idempotency-Key": str(uuid.uuid4()), "Content-Type": "application/json"}
    job: dict[str, Any] = client.call("POST", "/v1/assessments", content=json.dumps(body), headers=headers)
    return job


def dataset_name(request: Request, place: str) -> str:
    """Each table of each assessment has a dataset, whose revisions are then that table's history."""
    name = f"{request.stock}.{request.year}.{request.name}.{place.replace('/', '-')}"
    if len(name) <= _LONGEST_NAME:
        return name
    return f"{name[: _LONGEST_NAME - 13]}-{hashlib.sha256(name.encode()).hexdigest()[:12]}"


def print_version(client: Client, local: LocalRequest, version: Mapping[str, Any]) -> None:
    print_summary(
        version["result"],
        title="{stock} {year} {name}, version {version}: ".format_map(version) + local.method.title,
        headline=local.method.headline,
        skipped=[fault(each) for table in version["inputs"].values() for each in table["skipped"]],
    )
    print(f"\nVersion {version['version']}: {client.url}{version['links']['self']}")


def _upload(client: Client, request: Request, file: LocalFile, content: bytes) -> dict[str, Any]:
    name = dataset_name(request, file.place)
    layout = file.layout.model_dump_json(by_alias=True, exclude_unset=True)
    try:
        revision = client.call(
            "POST",
            f"/v1/datasets/{name}/revisions",
            data={"table": file.kind.TABLE, "layout": layout, "stock": request.stock},
            files={"file": (file.path.name, content)},
        )
    except ServiceError as error:
        raise ServiceError(f"{file.path} was not uploaded: {error}") from None
    return {"dataset": name, "revision": revision["revision"]}


def _wait(client: Client, job: Mapping[str, Any]) -> Mapping[str, Any]:
    path = f"/v1/jobs/{job['id']}"
    try:
        with progress_bar("assessing") as progress:
            for second in count(1):
                job = client.call("GET", path, params={"wait": 1})
                if job["finished_at"]:
                    break
                progress(job["progress"])
                if second == QUIET_S and job["status"] == "queued":
                    _explain_wait(client)
    except (KeyboardInterrupt, ServiceError):
        print(f"The job was accepted, and is not lost: {client.url}{path}", file=sys.stderr)
        raise
    if job["status"] == "failed":
        raise ServiceError(f"job {job['id']} failed [{job['error']['code']}]: {describe(job['error'], 'message')}")
    if job["status"] != "succeeded":
        raise ServiceError(f"job {job['id']} was {job['status']}")
    return job


def _explain_wait(client: Client) -> None:
    busy = client.call("GET", "/readyz")["workers"]
    cause = "the workers are busy" if busy else "no worker is ready; one may still be starting, or else start one"
    print(f"The job is still queued: {cause}.", file=sys.stderr)
