import json
import logging

import pytest
from prometheus_client.parser import text_string_to_metric_families

from depm_engine.methods import NAMES
from depm_store.logs import JsonFormatter
from depm_store.migrate import migrate
from depm_store.settings import SettingError, load_settings
from tests.service.rig import Api, until


def metrics(api):
    families = text_string_to_metric_families(api.client(None).get("/metrics").text)
    return {(sample.name, *sample.labels.values()): sample.value for family in families for sample in family.samples}


def test_ready_once_migrated_and_jobs_are_accepted_without_redis(database_url, tmp_path):
    with Api(database_url, f"unix://{tmp_path}/absent.sock", migrated=False) as api:
        assert api.read("/readyz", 503)["database"] == "not migrated"
        assert "depm migrate" in api.read("/v1/jobs", 503)["detail"]
        migrate(api.settings)
        assert api.read("/readyz") == {"ready": True, "database": "ready", "redis": "unreachable", "workers": None}
        assert api.assess()["version"] == 1
        assert metrics(api)["depm_redis_up",] == 0


def test_without_a_database_the_api_lives_and_says_to_try_again(redis_url, tmp_path):
    with Api(f"postgresql:///depm?host={tmp_path}", redis_url, migrated=False) as api:
        assert [api.head(path).status_code for path in ("/healthz", "/readyz")] == [200, 503]
        assert api.read("/readyz", 503)["database"] == "unreachable"
        refused = api.get("/v1/jobs")
        assert (refused.status_code, refused.headers["retry-after"]) == (503, "2")
        assert str(tmp_path) not in refused.text
        assert metrics(api)["depm_database_up",] == 0


def test_metrics_count_requests_by_template_and_jobs_by_status(api):
    api.assess()
    api.submit()
    api.get("/no/such/route")
    found = metrics(api)
    assert found["depm_http_requests_total", "POST", "/v1/assessments", "202"] == 2
    assert found["depm_http_requests_total", "GET", "/v1/jobs/{job_id}", "200"] == 1
    assert found["depm_http_requests_total", "GET", "other", "404"] == 1
    assert [found["depm_jobs", status] for status in ("queued", "succeeded", "failed")] == [1, 1, 0]
    assert min(found["depm_oldest_queued_job_seconds",], found["depm_recent_job_seconds", "running"]) > 0
    assert "sardine" not in str(found)


def test_a_crash_is_a_problem_whose_id_finds_it_in_the_log(api, monkeypatch, caplog):
    caplog.set_level(logging.INFO, "depm_api")
    caplog.handler.setFormatter(JsonFormatter())
    monkeypatch.setattr("depm_store.jobs.list_jobs", lambda *_, **__: 1 / 0)
    response = api.get("/v1/jobs")
    assert (response.status_code, response.headers["content-type"]) == (500, "application/problem+json")
    assert "division" not in response.text
    until(lambda: '"status": 500' in caplog.text)
    crash, request = (json.loads(line) for line in caplog.text.splitlines())
    assert crash["request_id"] == request["request_id"] == response.json()["request_id"]
    assert response.headers["x-request-id"] == request["request_id"]
    assert "ZeroDivisionError" in crash["exception"]
    assert request["key_id"] == api.read("/v1/keys/me")["id"]
    assert api.key not in caplog.text


def test_the_frameworks_own_refusals_are_problems_too(api):
    assert "/docs lists" in api.read("/v1/job", 404)["detail"]
    assert api.call("PUT", "/v1/jobs", 405)["title"] == "Method Not Allowed"
    assert "query parameter limit" in api.read("/v1/jobs", 422, limit=0)["detail"]
    assert "takes one value" in api.read("/v1/jobs?status=queued&status=failed", 422)["detail"]
    assert "'latest' or 'approved'" in api.read("/v1/assessments/sardine/2013/base/versions/0", 422)["detail"]


def test_the_methods_and_the_docs_are_served(api):
    methods = {method["name"]: method for method in api.items("/v1/methods")}
    assert tuple(methods) == NAMES
    assert api.read("/v1/methods/depm") == methods["depm"]
    assert "latitude" in methods["depm"]["data"]["stations"]["required_columns"]
    assert methods["annual_egg_production"]["presets"][0]["source"]
    page = api.client(None).get("/docs")
    assert (page.status_code, "https://" in page.text) == (200, False)


def test_a_bad_setting_is_named_and_its_value_is_not_shown(monkeypatch):
    monkeypatch.setenv("DEPM_ADMIN_KEY", "two words")
    with pytest.raises(SettingError, match="DEPM_ADMIN_KEY") as refusal:
        load_settings()
    assert "two words" not in str(refusal.value)
