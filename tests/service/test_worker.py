"""With a real Celery worker and a real scheduler."""

import json
import signal
import time

import redis

from tests.service.endless import DEAF, ENDLESS
from tests.service.rig import NUMBERS, quick_request, until


def test_an_upload_becomes_a_version_through_redis_and_a_worker(api, tmp_path):
    log = tmp_path / "worker.log"
    api.upload("numbers", NUMBERS.read_bytes())
    request = quick_request(data={"numbers_at_length": {"dataset": "numbers"}})
    with api.process("run_worker(1)", log, lease_s=3) as worker:
        deaf = api.submit(quick_request(seed=DEAF))["links"]
        until(lambda: api.read(deaf["self"])["status"] == "running")
        api.call("POST", deaf["cancel"])  # the worker's one process must be replaced for the next jobs to run

        for number in (1, 2):
            job = api.submit(request, headers={"X-Request-ID": f"request-{number}"})
            job = api.read(job["links"]["self"], wait=100)
            assert (job["status"], job["progress"], job["version"]) == ("succeeded", 1, number), log.read_text()
        assert api.read(job["links"]["version"])["result"]["series"]
        until(lambda: api.read("/readyz")["workers"] == 1)

        running = api.submit(quick_request(seed=ENDLESS))["links"]["self"]
        until(lambda: api.read(running)["progress"] == 0.25)
        worker.send_signal(signal.SIGTERM)
        assert worker.wait(60) == 0
    assert api.read(running)["status"] == "queued"
    assert api.sql("SELECT sum(crashes) FROM jobs") == [(0,)]

    entries = [json.loads(line) for line in log.read_text().splitlines()]
    ours = [entry for entry in entries if entry.get("job_id") == job["id"]]
    assert [entry["message"] for entry in ours] == ["job started", "job computed", "job succeeded"]
    assert {entry["request_id"] for entry in ours} == {"request-2"}


def test_the_scheduler_sends_again_what_redis_lost_but_only_once(api, tmp_path):
    job = api.submit()
    until(api.store.queue.waiting)
    with redis.Redis.from_url(api.settings.redis_url) as server:
        server.flushall()
        with api.process("run_scheduler()", tmp_path / "scheduler.log", sweep_interval_s=0.2) as scheduler:
            assert until(api.store.queue.waiting) == {job["id"]}
            sent = server.llen("depm")
            time.sleep(1)
            assert server.llen("depm") <= sent + 1  # one may have been on its way
            scheduler.terminate()
            assert scheduler.wait(30) == 0
