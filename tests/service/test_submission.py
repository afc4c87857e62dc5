import csv
import io
import json
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from depm_store.models import Base
from depm_worker.execution import run_job
from tests.service.rig import NUMBERS, numbers, quick_request
from tests.support import EXAMPLES

SARDINE = EXAMPLES / "sardine"
BAD_CELLS = [
    ("volume_m3", "0"),
    ("stage_2", "-1"),
    ("latitude", "95"),
    ("station", "S001"),
    ("time", "2019-01-15T03:36:00"),
    ("stage_13", "4"),
]


def stored(api):
    """The tables that hold anything."""
    return {name for name in Base.metadata.tables if api.sql(f"SELECT 1 FROM {name} LIMIT 1")} - {"keys"}


def stations(column, cell):
    """The example's, with one cell of the third changed."""
    rows = list(csv.DictReader((SARDINE / "stations.csv").read_text().splitlines()))
    return [{column: "0"} | row | ({column: cell} if index == 2 else {}) for index, row in enumerate(rows)]


def as_csv(rows):
    writer = csv.DictWriter(text := io.StringIO(), list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def places(problem):
    return [(fault["table"], fault["row"], fault["column"]) for fault in problem["errors"]]


def test_a_bad_table_is_refused_by_table_row_and_column_and_nothing_is_stored(api):
    request = json.loads((SARDINE / "request.json").read_text())
    for column, cell in BAD_CELLS:
        rows = stations(column, cell)
        refused = api.submit(request | {"data": {"stations": {"rows": rows}}}, 422, headers={"Idempotency-Key": "1"})
        assert places(refused) == [("stations", 3, column)]
        if column != "stage_13":  # only an assessment has a model
            assert places(api.upload("eggs", as_csv(rows), "stations", status=422)) == [("stations", 4, column)]
    assert stored(api) == set()


def test_a_fault_found_on_submission_names_the_uploaded_files_own_row_and_header(api):
    theirs = as_csv(stations("Late eggs", "4"))
    api.upload("eggs", theirs, "stations", layout={"columns": {"stage_13": "Late eggs"}})
    request = json.loads((SARDINE / "request.json").read_text()) | {"data": {"stations": {"dataset": "eggs"}}}
    assert places(api.submit(request, 422)) == [("stations", 4, "Late eggs")]


def test_a_bad_request_is_refused_by_its_pointer(api):
    api.upload("stations", b"station,latitude,longitude\nA,50,-10\n", "stations")
    table = "/data/numbers_at_length"
    for changes, pointer in [
        ({"year": "2013"}, "/year"),
        ({"stock": "a/b"}, "/stock"),
        ({"method": "anual"}, "/method"),
        ({"notes": ""}, "/notes"),
        ({"options": {"bootstrap": {"replicates": 1_000_001}}}, "/options/bootstrap/replicates"),
        ({"data": {}}, table),
        ({"data": {"numbers_at_length": {"file": str(NUMBERS)}}}, table),
        ({"data": {"numbers_at_length": {"dataset": "absent"}}}, table),
        ({"data": {"numbers_at_length": {"dataset": "stations"}}}, f"{table}/dataset"),
    ]:
        assert [fault["pointer"] for fault in api.submit(quick_request(**changes), 422)["errors"]] == [pointer]
    many = api.submit(quick_request(data={"numbers_at_length": {"rows": [numbers()[0] | {"year": 1}] * 300}}), 422)
    assert len(many["errors"]) == 100


def test_a_dry_run_resolves_the_request_and_stores_nothing(api):
    request = quick_request(options={"life_history": {"preset": "sardine-south-africa"}})
    checked = api.submit(request, 200, params={"dry_run": True})
    assert checked["request"]["options"]["bootstrap"]["seed"] == 1
    assert checked["inputs"]["numbers_at_length"]["rows"] == len(numbers())
    assert "did you mean 'dry_run'" in api.submit(request, 422, params={"dryrun": True})["detail"]
    assert stored(api) == set()


def test_the_newest_revision_is_pinned_on_submission(api):
    first = api.upload("numbers", NUMBERS.read_bytes())
    job = api.submit(quick_request(data={"numbers_at_length": {"dataset": "numbers"}}))
    api.upload("numbers", as_csv(numbers()[:5]))
    api.work()
    version = api.read(api.read(job["links"]["self"])["links"]["version"])
    assert version["request"]["data"] == {"numbers_at_length": {"dataset": "numbers", "revision": 1}}
    assert version["inputs"]["numbers_at_length"]["sha256"] == first["sha256"]
    assert version["result"] == api.assess()["result"]


def test_an_idempotency_key_gives_its_holder_the_first_answer(api):
    headers = {"Idempotency-Key": "monday"}
    first = api.post("/v1/assessments", json=quick_request(), headers=headers)
    api.work()
    again = api.post("/v1/assessments", json=dict(reversed(quick_request().items())), headers=headers)
    assert (again.status_code, again.json()) == (202, first.json())
    assert again.headers["location"] == first.headers["location"] == first.json()["links"]["self"]
    assert "another request" in api.submit(quick_request(year=2014), 422, headers=headers)["detail"]
    assert api.holder("submitter").submit(headers=headers)["id"] != first.json()["id"]


def test_fifty_clients_at_once_get_no_duplicate_and_no_gap(api):
    clients, ready = [api.client(api.key) for _ in range(50)], Barrier(50)

    def submit(index):
        token = f"token-{index if index < 25 else index % 5}"
        ready.wait()
        revision = clients[index].upload("numbers", NUMBERS.read_bytes())["revision"]
        request = quick_request(data={"numbers_at_length": {"dataset": "numbers", "revision": revision}}, note=token)
        ready.wait()
        return token, clients[index].submit(request, headers={"Idempotency-Key": token})["id"]

    with ThreadPoolExecutor(50) as pool:
        answers = set(pool.map(submit, range(50)))
    assert len(answers) == len(api.items("/v1/jobs")) == 25
    with ThreadPoolExecutor(8) as pool:  # every message comes twice, to workers that race
        list(pool.map(lambda job: run_job(api.store, job), [job for _, job in answers for _ in range(2)]))
    versions = api.items("/v1/assessments/sardine/2013/base/versions")
    assert [version["version"] for version in versions] == list(range(25, 0, -1))
    assert Counter((version["note"], version["job"]) for version in versions) == Counter(answers)
    assert len(api.items("/v1/datasets/numbers/revisions")) == 1
