"""The committed specification: fresh, and true of what the service answers."""

import json

import jsonschema
import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from depm_api.openapi import as_text, specification
from depm_engine import Run
from depm_engine.methods import NAMES
from depm_io.local import load_request
from tests.service.rig import NUMBERS, Api, quick_request
from tests.support import EXAMPLES, ROOT

COMMITTED = ROOT / "openapi" / "openapi.json"
VERSION = "/v1/assessments/{stock}/{year}/{name}/versions/{version}"
REQUESTS = {path.parent.name: json.loads(path.read_text()) for path in sorted(EXAMPLES.glob("*/request.json"))}
CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]


def conforms(document, part):
    schema = part["content"]["application/json"]["schema"] | {"components": specification()["components"]}
    jsonschema.Draft202012Validator(schema).validate(document)


def test_the_committed_specification_is_fresh():
    fresh = COMMITTED.read_text(encoding="utf-8") == as_text()
    assert fresh, "openapi/openapi.json is stale; run `.venv/bin/python -m depm_api.openapi`"


def test_every_method_is_typed_and_has_an_example():
    body = specification()["paths"]["/v1/assessments"]["post"]["requestBody"]["content"]["application/json"]
    assert set(body["schema"]["discriminator"]["mapping"]) == set(NAMES)
    assert {request["method"] for request in REQUESTS.values()} == set(NAMES)


@pytest.mark.parametrize("example", REQUESTS)
def test_an_example_gives_the_result_of_a_local_run_and_fits_its_schemas(api, example):
    request, local = api.example(example), load_request(EXAMPLES / example / "request.json")
    options = request.setdefault("options", {})
    if "bootstrap" in local.method.options.model_fields:
        options["bootstrap"] = options.get("bootstrap", {}) | {"replicates": 100}
    version = api.assess(request)
    direct = local.method.assess(local.tables(), local.method.parse_options(options), Run())
    assert version["result"] == direct.model_dump(mode="json", by_alias=True)
    conforms(request, specification()["paths"]["/v1/assessments"]["post"]["requestBody"])
    conforms(version, specification()["paths"][VERSION]["get"]["responses"]["200"])


@pytest.fixture(scope="module")
def stocked(new_database, redis_server_url):
    """A service with one of each thing, and the path parameters that name them."""
    with new_database() as url, Api(url, redis_server_url) as api:
        api.upload("numbers", NUMBERS.read_bytes())
        version = api.assess()
        names = {"dataset": "numbers", "revision": 1, "job_id": version["job"], "method": "depm"}
        names |= {"table": next(iter(version["tables"])), "place": "numbers_at_length"}
        # No scheduler runs here, so nothing is ever sent to the webhooks that schemathesis makes up. Keep it so.
        webhook = api.call("POST", "/v1/webhooks", json={"url": api.url})
        timed = {"request": quick_request(), "cron": "0 0 * * *"}
        names |= {
            "webhook_id": webhook["id"],
            "delivery_id": api.call("POST", webhook["links"]["ping"])["id"],
            "schedule_id": api.call("POST", "/v1/schedules", json=timed)["id"],
            "batch_id": api.call("POST", "/v1/batches", json={"requests": [quick_request()]})["id"],
        }
        yield api, names | {key: version[key] for key in ("stock", "year", "name", "version")}


@pytest.mark.parametrize("mode", list(schemathesis.GenerationMode), ids=lambda mode: mode.value)
def test_schemathesis_finds_no_server_error_and_no_answer_outside_its_schema(stocked, mode):
    api, names = stocked
    schema = schemathesis.openapi.from_path(COMMITTED)
    headers = {"Authorization": f"Bearer {api.key}"}

    def check(case):
        case.call_and_validate(base_url=api.url, headers=headers, checks=CHECKS, timeout=120)
        known = names.keys() & (case.path_parameters or {}).keys()  # random names alone would all be 404s
        if known and case.method != "DELETE":
            case.path_parameters |= {key: names[key] for key in known}
            case.call_and_validate(base_url=api.url, headers=headers, checks=CHECKS, timeout=120)

    few = settings(max_examples=5, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    for found in schema.get_all_operations():
        operation = found.ok()
        if mode.is_positive or list(operation.iter_parameters()) or operation.body:
            few(given(operation.as_strategy(mode))(check))()
