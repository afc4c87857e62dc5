from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from depm_io.software import software
from depm_store import firing, submission
from depm_worker.scheduler import fire_schedules
from tests.service.rig import NUMBERS, numbers, quick_request

YEARLY = "0 3 1 7 *"
FROM_DATASET = quick_request(data={"numbers_at_length": {"dataset": "numbers"}})


def upload(client, revision):
    rows = numbers()[: len(numbers()) - revision + 1]
    made = client.call("POST", "/v1/datasets/numbers/revisions", json={"table": "numbers_at_length", "rows": rows})
    assert made["revision"] == revision


def schedule(client, status=201, request=FROM_DATASET, **settings):
    return client.call("POST", "/v1/schedules", status, json={"request": request} | settings)


def history(api, made):
    """After one more look by the scheduler, oldest first."""
    fire_schedules(api.store)
    return [(run["trigger"], run["outcome"]) for run in reversed(api.items(made["links"]["runs"]))]


def come_due(api, ago="1 second"):
    api.sql("UPDATE schedules SET next_due_at = clock_timestamp() - CAST(:ago AS interval)", ago=ago)


def outcome_when_due(api, made):
    come_due(api)
    return history(api, made)[-1][1]


@pytest.fixture
def owner(api):
    holder = api.holder("submitter", ["sardine"], "owner")
    upload(holder, 1)
    return holder


def test_years_of_missed_times_are_caught_up_once_as_the_owner(api, owner):
    made = schedule(owner, cron=YEARLY, time_zone="Australia/Sydney", skip_unchanged=False)
    due = datetime.fromisoformat(made["next_due_at"]).astimezone(ZoneInfo("Australia/Sydney"))
    assert (due.month, due.day, due.hour, due.minute) == (7, 1, 3, 0)
    assert history(api, made) == []
    come_due(api, "5 years")
    assert history(api, made) == history(api, made) == [("cron", "submitted")]
    assert owner.read(made["links"]["self"]) == made
    api.work()
    [run] = owner.items(made["links"]["runs"])
    assert datetime.fromisoformat(run["due_at"]) < datetime.now(UTC) - timedelta(days=1800)
    assert owner.read(run["job"]["links"]["version"])["submitted_by"]["name"] == "owner"
    assert outcome_when_due(api, made) == "submitted"


def test_racing_schedulers_fire_each_due_time_once(api, owner):
    made = [schedule(owner, cron=YEARLY, skip_unchanged=False) for _ in range(5)]
    with ThreadPoolExecutor(4) as pool:
        for _ in range(3):
            come_due(api)
            list(pool.map(fire_schedules, [api.store] * 4))
    assert [history(api, one) for one in made] == [[("cron", "submitted")] * 3] * 5
    assert len(api.items("/v1/jobs")) == 15


def test_a_scheduler_that_dies_while_firing_leaves_the_time_due(api, owner):
    made = schedule(owner, cron=YEARLY)
    come_due(api)
    with api.store.session() as session:
        assert firing.fire(session, made["id"]).job
    assert api.items("/v1/jobs") == []
    assert history(api, made) == [("cron", "submitted")]


def test_a_clock_that_was_set_back_does_not_bring_a_time_again(api, owner):
    made = schedule(owner, cron=YEARLY)
    outcome_when_due(api, made)
    api.sql("UPDATE schedule_runs SET due_at = CAST(:due AS timestamptz)", due=made["next_due_at"])
    owner.call("POST", made["links"]["pause"])
    assert int(owner.call("POST", made["links"]["resume"])["next_due_at"][:4]) == int(made["next_due_at"][:4]) + 1


def test_only_a_change_of_inputs_or_software_or_a_lost_job_is_assessed_again(api, owner, monkeypatch):
    made = schedule(owner, cron=YEARLY)
    assert [outcome_when_due(api, made) for _ in range(2)] == ["submitted", "unchanged"]
    owner.call("POST", owner.items(made["links"]["runs"])[0]["job"]["links"]["cancel"])
    assert outcome_when_due(api, made) == "submitted"
    api.work()
    assert outcome_when_due(api, made) == "unchanged"
    upload(owner, 2)
    assert [outcome_when_due(api, made) for _ in range(2)] == ["submitted", "unchanged"]
    monkeypatch.setattr(firing, "software", lambda: software() | {"depm": "99"})
    assert [outcome_when_due(api, made) for _ in range(2)] == ["submitted", "unchanged"]
    api.work()  # by a worker that still has the old engine
    assert outcome_when_due(api, made) == "submitted"


def test_new_revisions_start_one_run_once_they_have_settled(api, owner):
    made = schedule(owner, on_revision=True, settle_s=3600, skip_unchanged=False)
    assert (made["datasets"], made["next_due_at"]) == (["numbers"], None)
    upload(owner, 2)
    upload(owner, 3)
    assert history(api, made) == []
    owner.call("PUT", made["links"]["self"], json={"request": FROM_DATASET, "on_revision": True})
    assert history(api, made) == history(api, made) == [("revision", "submitted")]
    api.work()
    version = api.read("/v1/assessments/sardine/2013/base/versions/latest")
    assert (version["version"], version["inputs"]["numbers_at_length"]["revision"]) == (1, 3)
    owner.upload("other", NUMBERS.read_bytes())
    assert len(history(api, made)) == 1


def test_a_revision_that_arrives_during_a_firing_gets_a_run_of_its_own(api, owner, monkeypatch):
    made, plan = schedule(owner, on_revision=True), submission.plan
    upload(owner, 2)
    with monkeypatch.context() as patch:
        patch.setattr(submission, "plan", lambda *arguments: upload(owner, 3) or plan(*arguments))
        fire_schedules(api.store)
    assert history(api, made) == history(api, made) == [("revision", "submitted")] * 2


def test_a_pause_drops_due_times_but_not_revisions_and_allows_run_now(api, owner):
    made = schedule(owner, cron=YEARLY, on_revision=True)
    paused = owner.call("POST", made["links"]["pause"])
    assert (paused["status"], paused["next_due_at"]) == ("paused", None)
    for token in ("first", "first", "second"):
        owner.call("POST", made["links"]["runs"], 202, headers={"Idempotency-Key": token})
    come_due(api)
    upload(owner, 2)
    assert history(api, made) == [("manual", "submitted")] * 2
    assert owner.call("POST", made["links"]["resume"]) == made
    assert history(api, made)[2:] == [("revision", "submitted")]


def test_a_revoked_owner_stops_it_until_a_reviewer_takes_it_over(api, owner):
    made, reviewer = schedule(owner, cron=YEARLY), api.holder("reviewer")
    path, body = made["links"]["self"], {"request": FROM_DATASET, "cron": YEARLY}
    other = api.holder("submitter")
    for method, address in [("PUT", path), ("DELETE", path), *(("POST", f"{path}/{to}") for to in ("pause", "runs"))]:
        other.call(method, address, 403, json=body)
    api.call("DELETE", f"/v1/keys/{made['owner']['id']}")
    come_due(api)
    assert (history(api, made), api.read(path)["status"]) == ([], "stopped")
    reviewer.call("POST", made["links"]["runs"], 409)
    reviewer.call("PUT", path, 409, json=body | {"request": FROM_DATASET | {"stock": "sprat"}})
    assert reviewer.call("PUT", path, json=body)["owner"]["name"] == "reviewer"
    assert history(api, made) == [("cron", "submitted")]
    assert reviewer.delete(path).status_code == 204
    assert (api.items("/v1/schedules"), len(api.items("/v1/jobs"))) == ([], 1)


def test_a_refused_run_is_recorded_once_and_holds_up_no_other(api, owner):
    broken, sound = schedule(owner, on_revision=True), schedule(owner, on_revision=True)
    api.sql("UPDATE schedules SET request = :old WHERE id = :id", old='{"method": "depm"}', id=broken["id"])
    upload(owner, 2)
    assert history(api, broken) == history(api, broken) == [("revision", "refused")]
    [run] = api.items(broken["links"]["runs"], outcome="refused")
    assert [fault["pointer"] for fault in run["error"]["errors"]] == ["/stock", "/year"]
    assert history(api, sound) == [("revision", "submitted")]


def test_a_schedule_that_cannot_fire_holds_up_no_other(api, owner):
    broken, sound = schedule(owner, cron=YEARLY), schedule(owner, cron=YEARLY)
    api.sql("UPDATE schedules SET time_zone = 'Since/Removed' WHERE id = :id", id=broken["id"])
    come_due(api)
    assert (history(api, broken), history(api, sound)) == ([], [("cron", "submitted")])
    assert len(api.items("/v1/jobs")) == 1


def test_a_full_queue_delays_a_run(api, owner):
    made = schedule(owner, on_revision=True)
    api.settings.max_queued_jobs = 1
    owner.submit()
    upload(owner, 2)
    assert history(api, made) == []
    api.work()
    assert history(api, made) == [("revision", "submitted")]


def test_a_bad_schedule_is_refused_at_its_place(api, owner):
    pinned = quick_request(data={"numbers_at_length": {"dataset": "numbers", "revision": 1}})
    for settings, pointer, words in [
        ({}, "", "nothing would start"),
        ({"cron": "* * * * * *"}, "/cron", "five fields"),
        ({"cron": "0 24 * * *"}, "/cron", "bad hour"),
        ({"cron": "0 0 31 2 *"}, "/cron", "bad day-of-month"),
        ({"cron": "0 0 */20 2 MON#2"}, "/cron", "no date matches"),
        ({"cron": YEARLY, "time_zone": "Sydney"}, "/time_zone", "Australia/Sydney"),
        ({"cron": YEARLY, "settle_s": 5}, "", "on_revision"),
        ({"on_revision": True, "request": pinned}, "/on_revision", "without a revision"),
        ({"cron": YEARLY, "request": quick_request(year="soon")}, "/request/year", "integer"),
    ]:
        [fault] = schedule(owner, 422, **settings)["errors"]
        assert (fault["pointer"], words in fault["detail"]) == (pointer, True), fault
    schedule(owner, 403, quick_request(stock="sprat"), cron=YEARLY)
    assert api.items("/v1/schedules") == []
