from concurrent.futures import ThreadPoolExecutor
from uuid import UUID

import pytest

from depm_engine import AssessmentFailedError, InvalidInputError
from depm_engine.method import Method
from depm_store import events, leases
from depm_worker.scheduler import reclaim_expired_jobs
from tests.service import endless
from tests.service.rig import quick_request, until


@pytest.fixture
def background():
    with ThreadPoolExecutor() as pool:
        yield pool.submit


@pytest.fixture
def endless_job(api, monkeypatch):
    monkeypatch.setattr(Method, "assess", endless.assess)
    return api.submit(quick_request(seed=endless.ENDLESS))["links"]


def fail_with(monkeypatch, error):
    def assess(*_):
        raise error

    monkeypatch.setattr(Method, "assess", assess)


def test_wait_is_woken_by_the_jobs_end_even_after_the_listener_was_cut_off(api, background, monkeypatch):
    monkeypatch.setattr("depm_api.routes.jobs._LOOK_AGAIN_S", 300)
    for cut_off in (False, True):
        path = api.submit()["links"]["self"]
        assert api.read(path, wait=0.05)["status"] == "queued"
        waiting = background(api.read, path, wait=300)  # the client gives up long before
        until(lambda: api.app.state.endings._waiters)
        if cut_off:
            listeners = "FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN%'"
            assert api.sql(f"SELECT pg_terminate_backend(pid) {listeners}") == [(True,)]
        api.work()
        assert waiting.result()["status"] == "succeeded"


def test_a_server_that_stops_answers_its_waiters(api, background):
    waiting = background(api.read, api.submit()["links"]["self"], wait=300)
    until(lambda: api.app.state.endings._waiters)
    api.server.should_exit = True
    assert waiting.result()["status"] == "queued"


def test_a_queued_job_can_be_cancelled_and_a_finished_one_cannot(api):
    owner = api.holder("submitter")
    links = owner.submit()["links"]
    api.holder("submitter").call("POST", links["cancel"], 403)
    assert [owner.call("POST", links["cancel"])["status"] for _ in range(2)] == ["cancelled"] * 2
    version = api.assess()
    assert version["version"] == 1
    api.call("POST", f"{version['links']['job']}/cancel", 409)
    assert [job["links"] for job in api.items("/v1/jobs", status="cancelled")] == [links]


def test_a_running_job_shows_its_progress_and_stops_when_cancelled(api, endless_job, background):
    working = background(api.work)
    until(lambda: api.read(endless_job["self"])["progress"] == 0.25)
    api.call("POST", endless_job["cancel"])
    working.result(60)
    assert (api.read(endless_job["self"])["status"], api.items("/v1/assessments")) == ("cancelled", [])


def test_a_job_fails_at_its_time_limit(api, endless_job):
    api.settings.job_time_limit_s = 0.1
    api.work()
    assert api.read(endless_job["self"])["error"]["code"] == "time_limit"


def test_bad_data_fails_at_once_and_a_crash_is_tried_three_times(api, monkeypatch):
    for error, code, attempts in [
        (AssessmentFailedError("no_convergence", "the fit did not converge"), "no_convergence", 1),
        (InvalidInputError.at("/options", "cannot be met"), "invalid_input", 1),
        (ZeroDivisionError("a secret"), "crashed", 3),
    ]:
        fail_with(monkeypatch, error)
        path = api.submit()["links"]["self"]
        for _ in range(4):
            api.work()
        job = api.read(path)
        assert (job["status"], job["error"]["code"], job["attempts"]) == ("failed", code, attempts)
        assert "secret" not in str(job)


def test_a_worker_that_lost_its_lease_stores_nothing(api, monkeypatch):
    real, job = Method.assess, api.submit()

    def overtaken(*arguments):
        api.sql("UPDATE jobs SET lease_ends_at = now() - interval '1 s'")
        reclaim_expired_jobs(api.store)
        with api.store.transaction() as session:
            assert leases.claim(session, UUID(job["id"])).attempts == 2
        return real(*arguments)

    monkeypatch.setattr(leases, "renew", lambda *_: True)  # as if its heartbeat were frozen
    monkeypatch.setattr(Method, "assess", overtaken)
    api.work()
    job = api.read(job["links"]["self"])
    assert (job["status"], job["attempts"], api.items("/v1/assessments")) == ("running", 2, [])


def test_the_heartbeat_keeps_a_job_past_its_first_lease(api, endless_job, background):
    api.settings.lease_s = 20
    background(api.work)
    first = until(lambda: api.sql("SELECT lease_ends_at FROM jobs")[0][0])
    until(lambda: api.sql("SELECT lease_ends_at FROM jobs")[0][0] > first)
    reclaim_expired_jobs(api.store)
    assert api.read(endless_job["self"])["status"] == "running"
    api.call("POST", endless_job["cancel"])


def test_the_version_the_ending_and_its_event_are_one_transaction(api, monkeypatch):
    heard = []

    def listener(session, event):
        heard.append((event.type, event.stock, event.data.version))
        if len(heard) == 1:
            raise RuntimeError

    monkeypatch.setattr(events, "LISTENERS", [listener])
    path = api.submit()["links"]["self"]
    api.work()
    assert (api.read(path)["status"], api.items("/v1/assessments")) == ("queued", [])
    api.work()
    assert api.read(path)["version"] == 1
    assert heard == [("job.succeeded", "sardine", 1)] * 2
