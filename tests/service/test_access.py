"""The two walks find routes by themselves. A new route fails them unless it keeps to the rules here."""

import re
from uuid import uuid4

import pytest

from depm_api.openapi import api_routes
from depm_store.access import ROLES
from tests.service.rig import NUMBERS, quick_request

LEAST_ROLE = [
    ("GET /v1/keys/me", "reader"),
    (r"\w+ /v1/(keys|webhooks).*", "admin"),
    ("POST .*/reviews", "reviewer"),
    ("GET .*", "reader"),
    (".*", "submitter"),
]
"""The first pattern that matches a route gives the role that it must take."""


def routes(**values):
    """Every method and path under /v1. A parameter without a value gets an id that nothing has."""
    for route in api_routes():
        if route.path.startswith("/v1"):
            path = re.sub(r"{(\w+)}", lambda found: str(values.get(found[1], uuid4())), route.path_format)
            yield from ((method, path) for method in route.methods)


def test_every_route_with_every_role(api):
    revoked = api.holder("admin")
    api.call("DELETE", f"/v1/keys/{revoked.read('/v1/keys/me')['id']}")
    strangers = [api.client(None), api.client("depm_unknown"), revoked]
    holders = {role: api.holder(role) for role in ROLES}
    walked = list(routes(stock="sardine", year=2013, version=1, revision=1))
    assert len(walked) > 20
    for method, path in walked:
        least = next(role for pattern, role in LEAST_ROLE if re.fullmatch(pattern, f"{method} {path}"))
        body = {"content": b"{", "headers": {"Content-Type": "application/json"}} if method != "GET" else {}
        for stranger in strangers:
            response = stranger.request(method, path, **body)
            assert (response.status_code, response.headers["www-authenticate"]) == (401, "Bearer"), (method, path)
        for role, holder in holders.items():
            status = holder.request(method, path, **body).status_code
            allowed = ROLES.index(role) >= ROLES.index(least)
            assert (status < 500 and status not in (401, 403)) if allowed else status == 403, (method, path, role)


def test_no_route_shows_or_changes_another_stock(api):
    api.upload("hidden", NUMBERS.read_bytes(), stock="hidden")
    version = api.assess(quick_request(stock="hidden", data={"numbers_at_length": {"dataset": "hidden"}}))
    api.review(version, "approved")
    queued = api.submit(quick_request(stock="hidden"))
    schedule = api.call("POST", "/v1/schedules", json={"request": quick_request(stock="hidden"), "cron": "0 0 * * *"})
    batch = api.call("POST", "/v1/batches", json={"requests": [quick_request(stock="hidden"), quick_request()]})
    theirs = {"stock": "hidden", "dataset": "hidden", "job_id": queued["id"]}
    theirs |= {"schedule_id": schedule["id"], "batch_id": batch["id"]}
    rest = {"year": 2013, "name": "base", "version": 1, "revision": 1, "place": "numbers_at_length"}
    outsider = api.holder("reviewer", ["sardine"])
    for method, path in routes(**theirs, **rest, table=next(iter(version["tables"]))):
        response = outsider.request(method, path)
        if any(value in path for value in theirs.values()):
            # A route that needs a body or a query refuses the lack of it first; the tests of its own cover it.
            incomplete = response.status_code in (415, 422) and api.request(method, path).json()["status"] in (415, 422)
            assert response.status_code in (403, 404) or incomplete, (method, path)
        else:
            assert "hidden" not in response.text, (method, path)
    outsider.upload("hidden", NUMBERS.read_bytes(), status=403)
    outsider.upload("new", NUMBERS.read_bytes(), stock="hidden", status=403)
    outsider.submit(quick_request(stock="hidden"), 403)
    outsider.submit(quick_request(data={"numbers_at_length": {"dataset": "hidden"}}), 422)
    assert [dataset["name"] for dataset in api.items("/v1/datasets")] == ["hidden"]


def test_a_limited_key_works_within_its_stocks(api):
    api.upload("nobodys", NUMBERS.read_bytes())
    one, two = api.holder("submitter", ["sardine"]), api.holder("submitter", ["sardine", "sprat"])
    assert one.upload("numbers", NUMBERS.read_bytes())["stock"] == "sardine"
    assert "say whose" in two.upload("more", NUMBERS.read_bytes(), status=422)["detail"]
    assert [dataset["name"] for dataset in two.items("/v1/datasets")] == ["numbers"]
    version = api.assess(quick_request(data={"numbers_at_length": {"dataset": "numbers"}}), by=two)
    assert one.read(version["links"]["self"]) == version


def test_a_secret_is_shown_once_and_never_stored(api):
    made = api.call("POST", "/v1/keys", 201, json={"name": "Survey team", "role": "reader"})
    secret = made.pop("key")
    assert api.client(secret).read("/v1/keys/me") == api.read(f"/v1/keys/{made['id']}") == api.items("/v1/keys")[0]
    assert all(key not in str(api.sql("SELECT * FROM keys")) for key in (secret, api.key))
    api.call("POST", "/v1/keys", 422, json={"name": "x", "role": "admin", "stocks": ["sardine"]})


@pytest.mark.parametrize("another", [False, True])
def test_the_first_admin_key_can_be_revoked_for_good_unless_it_is_the_last(api, another):
    if another:
        api.holder("admin")
    api.call("DELETE", f"/v1/keys/{api.read('/v1/keys/me')['id']}", 200 if another else 409)
    api.read("/v1/keys/me", 401 if another else 200)
