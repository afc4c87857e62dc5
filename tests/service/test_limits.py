import json
import socket
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import httpx
from hypothesis import given
from hypothesis import strategies as st

from depm_api.strict_json import parse_json
from depm_store import datasets
from tests.service.rig import NUMBERS, Api, quick_request

JSON = {"Content-Type": "application/json"}


def status_before_the_body(api, *headers):
    with socket.create_connection(("127.0.0.1", httpx.URL(api.url).port), timeout=60) as connection:
        lines = ["POST /v1/assessments HTTP/1.1", "Host: depm", "Content-Type: application/json", *headers]
        connection.sendall("\r\n".join([*lines, "", ""]).encode())
        return int(connection.recv(100).split()[1])


def test_a_body_is_not_awaited_without_a_key_or_past_the_limit(api):
    assert status_before_the_body(api, "Content-Length: 1000") == 401
    assert status_before_the_body(api, f"Authorization: Bearer {api.key}", f"Content-Length: {2**25 + 1}") == 413


def test_a_body_of_no_stated_length_is_cut_off_at_the_limit(database_url, redis_url):
    with Api(database_url, redis_url, max_body_bytes=20_000, max_json_bytes=1000) as api:
        refused = api.call("POST", "/v1/assessments", 413, content=iter([b" " * 600] * 2), headers=JSON)
        assert "at most 1,000 bytes" in refused["detail"]
        start = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'
        form = {"Content-Type": "multipart/form-data; boundary=b"}
        api.call("POST", "/v1/datasets/a/revisions", 413, content=iter([start, b"1" * 20_000]), headers=form)
        api.upload("numbers", NUMBERS.read_bytes(), status=201)


def test_json_that_could_be_misread_is_refused(api):
    for content, pointer, cause in [
        (b"", "", "not valid JSON"),
        (b'{"stock": "\xff"}', "", "not valid JSON"),
        (b"[" * 100_000, "", "at most 32 deep"),
        (b"[" * 33 + b"]" * 33, "/0" * 32, "at most 32 deep"),
        (b'{"year": 2019, "year": 2020}', "", "'year' comes twice"),
        (b'{"a/b": [NaN]}', "/a~1b/0", "no NaN"),
        (b'{"year": 1e999}', "/year", "no NaN or infinity"),
        (b'{"year": ' + b"9" * 5000 + b"}", "", "not valid JSON"),
        (rb'{"note": "\u0000"}', "/note", "NUL"),
        (rb'{"\ud800": 1}', r"/\ud800", "surrogate"),
        (b"[]", "", "expected a JSON object"),
    ]:
        [fault] = api.call("POST", "/v1/assessments", 422, content=content, headers=JSON)["errors"]
        assert (fault["pointer"], cause in fault["detail"]) == (pointer, True), fault


TEXT = st.text(st.characters(min_codepoint=1, codec="utf-8"))
LEAVES = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | TEXT


@given(st.recursive(LEAVES, lambda inner: st.lists(inner) | st.dictionaries(TEXT, inner), max_leaves=10), st.booleans())
def test_ordinary_json_is_read_as_it_was_written(document, escaped):
    assert parse_json(json.dumps(document, ensure_ascii=escaped).encode()) == document


def test_each_key_may_queue_only_so_many_jobs(api):
    api.settings.max_queued_jobs = 2
    first = api.submit(headers={"Idempotency-Key": "first"})
    api.submit()
    refused = api.post("/v1/assessments", json=quick_request())
    assert (refused.status_code, refused.headers["retry-after"]) == (429, "10")
    assert api.submit(headers={"Idempotency-Key": "first"}) == first
    api.holder("submitter").submit()
    api.call("POST", first["links"]["cancel"])
    api.submit()


def test_a_request_may_not_name_datasets_of_too_many_rows_in_all(api, monkeypatch):
    request = api.example("sardine")
    rows = sum(record["rows"] for record in api.submit(request, 200, params={"dry_run": True})["inputs"].values())
    monkeypatch.setattr("depm_store.submission.MAX_REQUEST_ROWS", rows - 1)
    assert "rows in all" in api.submit(request, 422)["detail"]


def test_large_uploads_take_turns_while_other_requests_go_on(api, monkeypatch):
    reading, finish, read = [Event(), Event(), Event()], Event(), datasets.upload_file
    waiting = list(reading)

    def slowly(table, content, *rest):
        if len(content) > 2**20:
            waiting.pop(0).set()
            assert finish.wait(100)
        return read(table, NUMBERS.read_bytes(), *rest)

    monkeypatch.setattr(datasets, "upload_file", slowly)
    with ThreadPoolExecutor() as pool:
        uploads = [pool.submit(api.upload, f"large-{index}", b"1" * 2**21) for index in range(3)]
        assert reading[1].wait(100)
        api.upload("small", NUMBERS.read_bytes())
        api.assess()
        assert not reading[2].is_set()
        finish.set()
    assert [upload.result()["revision"] for upload in uploads] == [1, 1, 1]
