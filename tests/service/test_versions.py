import hashlib
from importlib.metadata import version as installed

import pytest
from sqlalchemy.exc import IntegrityError

from depm_engine import assess
from tests.service.rig import NUMBERS, numbers, quick_request

VERSIONS = "/v1/assessments/sardine/2013/base/versions"


def test_a_version_holds_the_engines_result_and_what_it_was_made_from(api):
    request = quick_request(note="naïve '); --")
    version = api.assess(request, by=api.holder("submitter", name="Survey team"))
    direct = assess(request["method"], {"numbers_at_length": numbers()}, request["options"])
    assert version["result"] == direct.model_dump(mode="json")
    assert list(version["result"]) == list(direct.model_dump())
    assert direct.tables
    assert {name: api.read(table["link"]) for name, table in version["tables"].items()} == direct.tables
    assert (version["status"], version["note"]) == ("draft", request["note"])
    assert version["submitted_by"]["name"] == "Survey team"
    assert version["software"]["numpy"] == installed("numpy")
    assert version["request"]["options"]["life_history"]["maturity"]["length_50_cm"] == 16
    record = version["inputs"]["numbers_at_length"]
    assert hashlib.sha256(api.get(record["link"]).content).hexdigest() == record["sha256"]
    for part in ("tables", "inputs"):
        assert "it has" in api.read(f"{VERSIONS}/1/{part}/absent", 404)["detail"]


def test_status_follows_the_newest_review(api):
    first, second, _ = (api.assess() for _ in range(3))
    assert "no approved version" in api.read(f"{VERSIONS}/approved", 404)["detail"]
    api.review(first, "approved")
    api.review(second, "approved")
    assert [api.read(f"{VERSIONS}/{which}")["version"] for which in ("approved", "latest")] == [2, 3]
    api.review(second, "withdrawn")
    assert api.read(f"{VERSIONS}/approved")["version"] == 1
    assert [each["status"] for each in api.items(VERSIONS)] == ["draft", "withdrawn", "approved"]
    assert [each["version"] for each in api.items("/v1/assessments", status="approved")] == [1]


def test_the_etag_holds_until_the_status_changes(api):
    version = api.assess()
    held = {"If-None-Match": api.get(f"{VERSIONS}/1").headers["etag"]}
    assert api.get(f"{VERSIONS}/latest", headers=held).status_code == 304
    api.review(version, "approved")
    assert api.get(f"{VERSIONS}/1", headers=held).status_code == 200


def test_lists_are_filtered_and_paged_without_repeats_as_they_grow(api):
    for stock, year in [("sardine", 2011), ("sprat", 2011), ("sardine", 2012), ("sardine", 2013), ("sardine", 2011)]:
        api.assess(quick_request(stock=stock, year=year))
    first = api.get("/v1/assessments", params={"stock": "sardine", "limit": 2})
    assert first.links["next"]["url"] == first.json()["next"]
    api.assess(quick_request(year=2014))
    listed = first.json()["items"] + api.items(first.json()["next"])
    assert [(each["year"], each["version"]) for each in listed] == [(2013, 1), (2012, 1), (2011, 2)]
    for filters, count in [
        ({"year": 2011}, 2),
        ({"name": "other"}, 0),
        ({"method": "depm"}, 0),
        ({"engine_version": installed("depm")}, 5),
        ({"engine_version": "0"}, 0),
    ]:
        assert len(api.items("/v1/assessments", **filters)) == count
    assert len(api.items(VERSIONS, cursor=2**40)) == 1


def test_the_database_refuses_to_change_the_record(api):
    api.upload("numbers", NUMBERS.read_bytes())
    version = api.assess()
    api.review(version, "approved")
    changes = {
        "versions": "result = '{}'",
        "version_tables": "columns = '{}'",
        "reviews": "status = 'rejected'",
        "assessments": "year = 2014",
        "datasets": "name = 'other'",
        "revisions": "number = 7",
        "readings": "rows = 0",
        "contents": "rows = ''",
        "files": "content = ''",
    }
    for table, change in changes.items():
        for statement in (f"UPDATE {table} SET {change}", f"DELETE FROM {table}", f"TRUNCATE {table} CASCADE"):
            with pytest.raises(IntegrityError, match="append-only"):
                api.sql(statement)
    assert api.read(f"{VERSIONS}/1") == version | {"status": "approved"}
