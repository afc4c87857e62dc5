import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from depm_cli.client import Client, ServiceError
from depm_cli.submission import dataset_name, submit
from depm_engine.errors import InvalidInputError, parse
from depm_engine.methods import NAMES
from depm_engine.run import Run
from depm_engine.schema import Name
from depm_io.local import load_request
from depm_io.request import Request
from tests.harness import free_port, frozen, wait_for
from tests.support import EXAMPLES

REQUESTS = sorted(EXAMPLES.glob("*/request.json"))


@pytest.mark.parametrize("path", REQUESTS, ids=lambda path: path.parent.name)
def test_an_example_gives_the_same_result_through_the_service_as_without(service, path):
    version = json.loads(service.depm("submit", path, "--json").stdout)
    local = load_request(path)
    alone = local.method.assess(local.tables(), local.method.parse_options(local.request.options), Run())
    assert version["result"] == alone.model_dump(mode="json")


def test_every_method_has_an_example():
    assert {load_request(path).method.name for path in REQUESTS} == set(NAMES)


@pytest.fixture
def client(service):
    with Client(service.url, service.key) as client:
        yield client


@pytest.fixture
def copy(tmp_path):
    """A small example, under a stock of its own."""
    path = shutil.copytree(EXAMPLES / "sardine-annual", tmp_path / "my survey") / "request.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"stock": tmp_path.name.replace("_", "-")}))
    return path


def test_a_file_gets_a_new_revision_only_when_it_changes(client, copy):
    versions = [submit(client, load_request(copy)) for _ in range(2)]
    table = copy.with_name("numbers.csv")
    table.write_text("".join(table.read_text().splitlines(keepends=True)[:-1]))
    versions.append(submit(client, load_request(copy)))
    assert [(each["version"], each["inputs"]["numbers_at_length"]["revision"]) for each in versions] == [
        (1, 1),
        (2, 1),
        (3, 2),
    ]


@pytest.mark.parametrize(
    ("file", "good", "bad", "place"),
    [
        ("adults.csv", ",F,", ",?!,", r"adults, row \d+, sex"),
        ("request.json", '"models"', '"modles"', "/options/modles"),
    ],
)
def test_a_slip_is_named_and_nothing_is_stored(service, client, tmp_path, file, good, bad, place):
    folder = shutil.copytree(EXAMPLES / "sardine", tmp_path / "survey")
    for name, old, new in [("request.json", "sardine-simulated", "slipped"), (file, good, bad)]:
        (folder / name).write_text((folder / name).read_text().replace(old, new, 1))
    with pytest.raises(InvalidInputError, match=place):
        submit(client, load_request(folder / "request.json"))
    assert service.get("/v1/datasets", stock="slipped")["items"] == []


def test_a_refusal_by_the_service_lists_its_faults(client, copy):
    copy.write_text(copy.read_text().replace('"file": "numbers.csv"', '"dataset": "unheard-of"'))
    with pytest.raises(ServiceError, match="/data/numbers_at_length: there is no dataset unheard-of"):
        submit(client, load_request(copy))


def test_a_long_wait_is_explained_and_a_cancelled_job_is_an_error(service, client, copy, monkeypatch, capsys):
    monkeypatch.setattr("depm_cli.submission.QUIET_S", 1)
    local = load_request(copy)
    with ThreadPoolExecutor(1) as pool, frozen(service.parts()["worker"].pid):
        waiting = pool.submit(submit, client, local)
        wait_for(lambda: "The job is still queued" in capsys.readouterr().err, "the explanation")
        (job,) = service.get("/v1/jobs", stock=local.request.stock)["items"]
        service.http.post(job["links"]["cancel"]).raise_for_status()
    with pytest.raises(ServiceError, match=f"job {job['id']} was cancelled"):
        waiting.result()


def test_a_failed_job_gives_its_code_and_cause(client, tmp_path):
    """With every egg in the first stage, mortality has no finite estimate."""
    request = json.loads((EXAMPLES / "sardine" / "request.json").read_text())
    tow = {"longitude": 152.5, "temperature_c": 18, "depth_m": 100, "volume_m3": 50, "stage_1": 5, "stage_2": 0}
    rows = [tow | {"station": f"S{index}", "latitude": -40 + index} for index in range(3)]
    request |= {"stock": "unfittable", "data": {"stations": {"rows": rows}}}
    request["options"]["ageing"] = {"kind": "stages", "stages": [1, 2]}
    (path := tmp_path / "request.json").write_text(json.dumps(request))
    with pytest.raises(ServiceError, match=r"failed \[unbounded_mortality\]: The mortality model nb2"):
        submit(client, load_request(path))


def test_long_names_give_distinct_and_valid_datasets():
    request = Request(stock="s" * 64, year=2020, name="n" * 64, method="depm")
    assert len({parse(Name, dataset_name(request, f"pooled_stations/{index}")) for index in range(3)}) == 3


@pytest.fixture
def settings(service, monkeypatch):
    monkeypatch.setattr("os.environ", dict(service.env))
    return monkeypatch.setenv


def test_the_local_service_is_found_by_its_address(service, settings):
    settings("DEPM_URL", service.url.replace("127.0.0.1", "localhost"))
    with Client.find(None) as client:
        assert "items" in client.call("GET", "/v1/keys")


def test_the_kept_key_is_sent_to_no_other_service(settings):
    settings("DEPM_URL", f"http://127.0.0.1:{free_port()}")
    with pytest.raises(ServiceError, match="set DEPM_KEY"):
        Client.find(None)


def test_with_no_service_the_message_says_how_to_start_one(settings, tmp_path):
    with pytest.raises(ServiceError, match="start one with `depm serve`"):
        Client.find(tmp_path)


def test_a_wrong_key_names_its_setting(service):
    with Client(service.url, "wrong") as client, pytest.raises(ServiceError, match="check DEPM_KEY"):
        client.call("GET", "/v1/jobs")
