import hashlib

import pytest

from tests.service.rig import NUMBERS, numbers, quick_request

CSV = NUMBERS.read_bytes()
REVISIONS = "/v1/datasets/numbers/revisions"


def test_only_other_rows_make_a_new_revision(api):
    first = api.upload("numbers", CSV, status=201)
    assert (first["name"], first["revision"], first["rows"], first["warnings"]) == ("numbers", 1, len(numbers()), [])
    assert api.upload("numbers", CSV.replace(b"\n", b"\r\n"), status=200) == first
    assert api.call("POST", REVISIONS, 200, json={"table": "numbers_at_length", "rows": numbers()}) == first
    second = api.call("POST", REVISIONS, 201, json={"table": "numbers_at_length", "rows": numbers()[1:]})
    assert (second["revision"], second["sha256"] == first["sha256"]) == (2, False)
    assert api.upload("numbers", CSV, status=201)["sha256"] == first["sha256"]

    assert [each["revision"] for each in api.items(REVISIONS, limit=2)] == [3, 2, 1]
    assert api.read(f"{REVISIONS}/latest")["revision"] == api.read("/v1/datasets/numbers")["revision"] == 3
    assert "its newest is 3" in api.read(f"{REVISIONS}/4", 404)["detail"]


def test_a_revision_keeps_the_file_and_the_rows_that_its_hashes_are_of(api):
    theirs = b"Jahr,Lt,N,ship\n2011,12,5,A\n2011,13,7,B\n"
    layout = {"columns": {"year": "Jahr", "length_cm": "Lt", "number": "N"}, "where": {"ship": "A"}}
    revision = api.upload("numbers", theirs, filename="../Zählung; 1.csv", layout=layout)
    assert (revision["layout"], revision["filename"]) == (layout, "Zählung; 1.csv")
    rows, file = api.get(revision["links"]["rows"]), api.get(revision["links"]["file"])
    assert rows.json() == [{"year": 2011, "length_cm": 12, "number": 5}]
    assert hashlib.sha256(rows.content).hexdigest() == revision["sha256"]
    assert (file.content, revision["file_sha256"]) == (theirs, hashlib.sha256(theirs).hexdigest())
    assert file.headers["content-disposition"] == (
        "attachment; filename=\"Z_hlung__1.csv\"; filename*=UTF-8''Z%C3%A4hlung%3B%201.csv"
    )


def test_a_preview_shows_the_rows_and_the_faults_and_stores_nothing(api):
    def preview(**fields):
        files = {"file": ("theirs.csv", b"Jahr;length_cm;number\n2011;12,5;5\n")}
        return api.call("POST", "/v1/previews", 200, data={"table": "numbers_at_length", **fields}, files=files)

    refused, mapped = preview(), preview(layout='{"columns": {"year": "Jahr"}}')
    assert (refused["readable"], refused["faults"][0]["field"]) == (False, "year")
    assert (mapped["readable"], mapped["rows"], mapped["first_rows"][0]["row"]) == (True, 1, 2)
    assert api.items("/v1/datasets") == []


def test_a_dataset_keeps_its_kind_and_its_stock(api):
    api.upload("numbers", CSV, stock="sardine")
    assert "belongs to sardine" in api.upload("numbers", CSV, stock="sprat", status=409)["detail"]
    stations = b"station,latitude,longitude\nA,50,-10\n"
    assert "holds numbers_at_length" in api.upload("numbers", stations, "stations", status=409)["detail"]


def test_a_bad_form_is_refused_by_its_place(api):
    for arguments, pointer in [
        ({"table": "station"}, "/table"),
        ({"layout": "{"}, "/layout"),
        ({"layout": {"colums": {}}}, "/layout/colums"),
        ({"stock": "a/b"}, "/stock"),
        ({"sheet": "1"}, "/sheet"),
    ]:
        assert api.upload("numbers", CSV, status=422, **arguments)["errors"][0]["pointer"] == pointer
    as_text = api.call("POST", REVISIONS, 422, files={"table": (None, "stations"), "file": (None, "a.csv")})
    assert "file=@PATH" in as_text["detail"]
    api.call("POST", REVISIONS, 415, content=CSV, headers={"Content-Type": "text/csv"})
    assert api.items("/v1/datasets") == []


@pytest.mark.parametrize("inline", [False, True])
def test_skipped_rows_are_in_the_record_under_the_users_numbers(api, inline):
    if inline:
        source = {"rows": [*numbers()[:2], numbers()[2] | {"number": -1}, *numbers()[3:]], "skip_invalid_rows": True}
    else:
        lines = CSV.splitlines()
        lines[2] = lines[2].replace(numbers()[1]["number"].encode(), b"-1")
        api.upload("numbers", b"\n".join(lines), layout={"skip_invalid_rows": True})
        source = {"dataset": "numbers"}
    version = api.assess(quick_request(data={"numbers_at_length": source}))
    record = version["inputs"]["numbers_at_length"]
    assert [(fault["row"], fault["column"]) for fault in record["skipped"]] == [(3, "number")]
    assert "skipped_rows" in [warning["code"] for warning in version["result"]["warnings"]]
