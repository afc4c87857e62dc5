"""Every URL that is sent to has the port of this test's receiver, and the stub resolver knows only its address."""

import json
import shutil
import ssl
import subprocess
from datetime import datetime
from ipaddress import ip_network

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from depm_store import jobs, keys, outbox
from depm_worker.delivery import deliver_webhooks
from depm_worker.scheduler import forget_old_deliveries
from tests.service.receiver import LOOPBACK, receiving, stub_resolver
from tests.service.rig import quick_request, until


@pytest.fixture(autouse=True)
def looked_up(monkeypatch):
    return stub_resolver(monkeypatch)


@pytest.fixture
def receiver(api):
    api.settings.webhook_allowed_networks = [ip_network(LOOPBACK)]
    api.settings.webhook_timeout_s = 120
    with receiving() as server:
        yield server


def subscribe(api, url, **settings):
    return api.call("POST", "/v1/webhooks", 201, json={"url": url} | settings)


def deliver(api):
    for sender in deliver_webhooks(api.store):
        sender.join()


def ping(api, webhook):
    """The delivery, after its first attempt."""
    path = api.call("POST", webhook["links"]["ping"], 202)["links"]["self"]
    deliver(api)
    return api.read(path)


def test_each_event_arrives_once_signed_and_as_the_api_shows_it(api, receiver):
    webhook = subscribe(api, receiver.url("/all?token=a%20b"))
    subscribe(api, receiver.url("/reviews"), events=["version.reviewed"], stocks=["sardine"])
    subscribe(api, receiver.url("/sprat"), stocks=["sprat"])
    version = api.assess()
    decision = {"status": "approved", "reason": "Très bien"}
    review = api.holder("reviewer").call("POST", version["links"]["self"] + "/reviews", json=decision)
    cancelled = api.call("POST", api.submit()["links"]["cancel"])
    failing = api.submit()
    api.sql("UPDATE jobs SET request = :bad WHERE id = :id", bad='{"options": {"x": 1}}', id=failing["id"])
    api.work()
    deliver(api)
    deliver(api)

    posts = [post for post in receiver.posts if post.path == "/all?token=a%20b"]
    events = [Webhook(webhook["secret"]).verify(post.body, post.headers) for post in posts]
    assert [(event["type"], event["data"]) for event in events] == [
        ("job.succeeded", api.read(f"/v1/jobs/{version['job']}")),
        ("version.reviewed", review),
        ("job.cancelled", cancelled),
        ("job.failed", api.read(failing["links"]["self"])),
    ]
    [other] = [post for post in receiver.posts if post not in posts]
    assert (other.path, json.loads(other.body)["type"]) == ("/reviews", "version.reviewed")
    with pytest.raises(WebhookVerificationError):
        Webhook(webhook["secret"]).verify(other.body, other.headers)
    log = api.items(webhook["links"]["deliveries"], status="delivered")[::-1]
    assert [(entry["id"], entry["body"]) for entry in log] == [
        (post.headers["webhook-id"], json.loads(post.body)) for post in posts
    ]
    assert webhook["secret"] not in api.get("/v1/webhooks").text


def test_what_is_rolled_back_is_never_told(api, receiver):
    webhook, job = subscribe(api, receiver.url()), api.submit()
    with api.store.session() as session:
        jobs.cancel(session, keys.authenticate(session, api.key), job["id"])
    assert api.items(webhook["links"]["deliveries"]) == []


def test_failures_back_off_until_given_up_and_can_be_retried(api, receiver):
    receiver.status = 503
    delivery = ping(api, subscribe(api, receiver.url()))
    for count, wait_s in enumerate(outbox.BACKOFF_S, start=1):
        deliver(api)
        assert (delivery["status"], len(delivery["attempts"])) == ("pending", count)
        last = delivery["attempts"][-1]["started_at"]
        waited = datetime.fromisoformat(delivery["next_attempt_at"]) - datetime.fromisoformat(last)
        assert wait_s <= waited.total_seconds() < 1.1 * wait_s + 120
        api.sql("UPDATE deliveries SET next_attempt_at = now()")
        deliver(api)
        delivery = api.read(delivery["links"]["self"])
    assert (delivery["status"], delivery["next_attempt_at"]) == ("failed", None)
    receiver.status = 200
    api.call("POST", delivery["links"]["retry"], 202)
    deliver(api)
    delivery = api.read(delivery["links"]["self"])
    assert delivery["status"] == "delivered"
    assert [attempt["http_status"] for attempt in delivery["attempts"]] == [503] * 11 + [200]
    assert len({(post.headers["webhook-id"], post.body) for post in receiver.posts}) == 1


def test_an_attempt_that_was_cut_off_is_made_again_after_its_lease(api, receiver):
    webhook = subscribe(api, receiver.url())
    api.call("POST", webhook["links"]["ping"])
    with api.store.transaction() as session:
        assert outbox.claim(session, webhook["id"])
    deliver(api)
    assert receiver.posts == []
    api.sql("UPDATE deliveries SET next_attempt_at = next_attempt_at - interval '151 seconds'")
    deliver(api)
    assert len(receiver.posts) == 1


def test_a_redirect_is_a_failure(api, receiver):
    receiver.status = 307
    [attempt] = ping(api, subscribe(api, receiver.url()))["attempts"]
    assert ("not followed" in attempt["error"], [post.path for post in receiver.posts]) == (True, ["/"])


def test_gone_pauses_the_webhook_and_its_events_wait(api, receiver):
    receiver.status, webhook = 410, subscribe(api, receiver.url())
    ping(api, webhook)
    waiting = ping(api, webhook)
    assert (api.read(webhook["links"]["self"])["status"], waiting["attempts"]) == ("paused", [])
    receiver.status = 200
    api.call("PUT", webhook["links"]["self"], json={"url": receiver.url("/new")})
    api.call("POST", webhook["links"]["resume"])
    deliver(api)
    assert (api.read(waiting["links"]["self"])["status"], receiver.posts[-1].path) == ("delivered", "/new")


@pytest.mark.parametrize("host", [LOOPBACK, "receiver.test"])
def test_loopback_gets_no_connection_unless_the_operator_allows_it_at_that_time(api, receiver, host):
    webhook = subscribe(api, receiver.url(host=host))
    allowed, api.settings.webhook_allowed_networks = api.settings.webhook_allowed_networks, []
    [attempt] = ping(api, webhook)["attempts"]
    assert ("DEPM_WEBHOOK_ALLOWED_NETWORKS" in attempt["error"], receiver.connections) == (True, 0)
    api.settings.webhook_allowed_networks = allowed
    assert ping(api, webhook)["status"] == "delivered"


def test_the_address_that_was_checked_is_the_one_used(api, receiver, looked_up):
    assert ping(api, subscribe(api, receiver.url(host="receiver.test")))["status"] == "delivered"
    assert (looked_up, receiver.posts[0].headers["host"]) == (["receiver.test"], f"receiver.test:{receiver.port}")
    assert "not found" in ping(api, subscribe(api, receiver.url(host="unknown.test")))["attempts"][0]["error"]


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_a_certificate_is_checked_against_the_name(api, receiver, tmp_path, monkeypatch):
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem"
    subject = "-subj /CN=receiver.test -addext subjectAltName=DNS:receiver.test"
    subprocess.run(f"{command} {subject}".split(), cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "cert.pem", tmp_path / "key.pem")
    receiver.socket = context.wrap_socket(receiver.socket, server_side=True)
    right, wrong = (subscribe(api, receiver.url("/", host, "https")) for host in ("receiver.test", "other.test"))
    assert "CERTIFICATE_VERIFY_FAILED" in ping(api, right)["attempts"][0]["error"]
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "cert.pem"))
    assert ping(api, right)["status"] == "delivered"
    assert "mismatch" in ping(api, wrong)["attempts"][0]["error"]


def test_a_receiver_that_drips_its_answer_runs_out_of_time(api, receiver):
    api.settings.webhook_timeout_s = 1
    [attempt] = ping(api, subscribe(api, receiver.url("/slow")))["attempts"]
    assert (attempt["http_status"], "within 1 s" in attempt["error"]) == (None, True)


def test_the_log_forgets_old_deliveries_and_goes_with_its_webhook(api, receiver):
    webhook = subscribe(api, receiver.url())
    old, new = ping(api, webhook), ping(api, webhook)
    api.sql("UPDATE deliveries SET created_at = now() - interval '31 days' WHERE id = :id", id=old["id"])
    forget_old_deliveries(api.store)
    assert api.items(webhook["links"]["deliveries"]) == [new]
    assert api.delete(webhook["links"]["self"]).status_code == 204
    assert api.sql("SELECT * FROM deliveries") == []


def test_a_bad_url_is_refused(api):
    bad = ["", "receiver.test", "ftp://receiver.test", "http://", "http://a:b@receiver.test", "http://receiver.test:0"]
    for url in [*bad, "http://receiver.test:65536", "http://[x]/", "http://receiver.test/\r\nX: y", "http://xn--/"]:
        assert api.call("POST", "/v1/webhooks", 422, json={"url": url})["errors"][0]["pointer"] == "/url"


def test_two_real_schedulers_do_all_else_once_while_a_receiver_hangs(api, receiver, tmp_path):
    slow = subscribe(api, receiver.url("/slow"), stocks=["sprat"])
    subscribe(api, receiver.url("/quick"))
    hanging = api.call("POST", slow["links"]["ping"])["links"]["self"]
    timed = {"request": quick_request(), "cron": "0 3 1 7 *", "skip_unchanged": False}
    runs = api.call("POST", "/v1/schedules", json=timed)["links"]["runs"]
    settings = {"sweep_interval_s": 0.1, "webhook_allowed_networks": LOOPBACK, "webhook_timeout_s": 280}
    log = tmp_path / "schedulers.log"
    with api.process("run_scheduler()", log, **settings) as one, api.process("run_scheduler()", log, **settings) as two:
        until(lambda: log.read_text().count("scheduler ready") == 2 and receiver.posts, 240)
        api.sql("UPDATE schedules SET next_due_at = now()")
        job = until(lambda: api.items(runs))[0]["job"]["links"]["self"]
        api.sql("UPDATE jobs SET status = 'running', lease_ends_at = now()")  # as a dead worker leaves it
        until(lambda: api.read(job)["status"] == "queued")
        api.work()
        until(lambda: len(receiver.posts) > 1)
        for scheduler in (one, two):
            scheduler.terminate()
        assert (one.wait(30), two.wait(30)) == (0, 0)
    assert ([post.path for post in receiver.posts], len(api.items(runs))) == (["/slow", "/quick"], 1)
    assert api.read(hanging)["attempts"] == []
    assert "exception" not in log.read_text()
