from concurrent.futures import ThreadPoolExecutor

from depm_store import batches, submission
from tests.service.rig import NUMBERS, numbers, quick_request, until

FROM_DATASET = {"numbers_at_length": {"dataset": "numbers"}}


def send(client, requests, status=202, **arguments):
    return client.call("POST", "/v1/batches", status, json={"requests": requests}, **arguments)


def stored(api):
    return [api.sql(f"SELECT count(*) FROM {table}")[0][0] for table in ("batches", "jobs", "contents")]


def test_each_request_gives_the_version_that_it_would_alone(api):
    requests = [quick_request(seed, year=2020 - seed) for seed in (1, 2, 3)]
    batch = send(api, requests)
    assert ([job["year"] for job in batch["jobs"]], batch["finished"]) == ([2019, 2018, 2017], False)
    until(lambda: api.store.queue.waiting() == {job["id"] for job in batch["jobs"]})
    api.work()
    batch = api.read(batch["links"]["self"])
    assert (batch["finished"], batch["counts"]["succeeded"]) == (True, 3)
    assert api.read(batch.pop("jobs")[1]["links"]["version"])["result"] == api.assess(requests[1])["result"]
    assert api.items("/v1/batches") == [batch]


def test_one_bad_request_refuses_all_and_every_fault_is_placed(api):
    rows = [numbers()[0] | {"length_cm": "long"}, *numbers()[1:]]
    bad_row = quick_request(year=2015, data={"numbers_at_length": {"rows": rows}})
    requests = [quick_request(), quick_request(year="soon"), bad_row, quick_request(seed=2)]
    faults = send(api, requests, 422)["errors"]
    assert [(fault["pointer"], fault["row"]) for fault in faults] == [
        ("/requests/1/year", None),
        ("/requests/2", 1),
        ("/requests/3", None),
    ]
    assert "/requests/0 is also for sardine/2013/base" in faults[2]["detail"]
    limited = api.holder("submitter", ["sardine"])
    assert send(limited, [quick_request(), quick_request(stock="sprat")], 403)["detail"].startswith("/requests/1")
    assert stored(api) == [0, 0, 0]


def test_a_dry_run_stores_nothing(api):
    checked = send(api, [quick_request(), quick_request(name="other")], 200, params={"dry_run": True})
    assert checked["requests"][0] == api.submit(status=200, params={"dry_run": True})
    assert (len(checked["requests"]), stored(api)) == (2, [0, 0, 0])


def test_repeats_of_an_idempotency_key_make_one_batch(api):
    requests, headers = [quick_request(), quick_request(name="other")], {"Idempotency-Key": "once"}
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: send(api, requests, headers=headers), range(4)))
    assert answers == answers[:1] * 4
    send(api, requests[:1], 422, headers=headers)
    assert stored(api) == [1, 2, 1]


def test_the_limits(api, monkeypatch):
    api.upload("numbers", NUMBERS.read_bytes())
    requests = [quick_request(name=f"scenario-{number}", data=FROM_DATASET) for number in range(501)]
    send(api, [], 422)
    send(api, requests, 422)
    assert send(api, requests[:500])["counts"]["queued"] == 500
    api.settings.max_queued_jobs = 502
    send(api, requests[:3], 429)
    monkeypatch.setattr(batches, "MAX_ROWS", len(numbers()))
    assert "split the batch" in send(api, requests[:2], 422)["detail"]
    assert stored(api)[:2] == [1, 500]


def test_an_upload_during_the_checks_does_not_split_a_batch_between_revisions(api, monkeypatch):
    api.upload("numbers", NUMBERS.read_bytes())
    plan, shorter = submission.plan, b"\n".join(NUMBERS.read_bytes().splitlines()[:-1])
    monkeypatch.setattr(submission, "plan", lambda *given: (plan(*given), api.upload("numbers", shorter))[0])
    requests = [quick_request(name=name, data=FROM_DATASET) for name in ("low", "high")]
    checked = send(api, requests, 200, params={"dry_run": True})["requests"]
    assert [one["inputs"]["numbers_at_length"]["revision"] for one in checked] == [1, 1]
    assert api.read("/v1/datasets/numbers")["revision"] == 2


def test_cancelling_ends_what_is_unfinished(api):
    owner = api.holder("submitter", ["sardine"])
    batch = send(owner, [quick_request(), quick_request(name="other")])
    api.sql("UPDATE jobs SET status = 'failed' WHERE name = 'base'")
    api.holder("submitter").call("POST", batch["links"]["cancel"], 403)
    assert [job["status"] for job in owner.call("POST", batch["links"]["cancel"])["jobs"]] == ["failed", "cancelled"]
