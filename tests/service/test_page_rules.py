"""What the pages refuse, and what they make of a form, over HTTP alone."""

import html
import json
import re
from uuid import uuid4

import pytest

from depm_api.addresses import page_of
from depm_api.pages import MODULES
from depm_api.pages.chart import BOTTOM, TOP, chart_of
from depm_api.pages.controls import controls_of
from depm_api.pages.drafts import without_defaults
from depm_engine.methods import all_methods, find_method
from depm_io.local import load_request
from depm_io.records.series import SeriesYear
from depm_store import keys, sign_ins
from depm_store.access import ROLES
from tests.service.browser import Visitor
from tests.service.rig import NUMBERS, quick_request
from tests.support import EXAMPLES

LEAST_ROLE = [
    ("POST .*/reviews", "reviewer"),
    ("GET /(upload|assess)", "submitter"),
    ("GET .*|POST /sign-out", "reader"),
    (".*", "submitter"),
]


def pages(**values):
    """Every method and path that needs a visitor. Signing out comes last."""
    found = [
        (method, re.sub(r"{(\w+)}", lambda name: str(values.get(name[1], uuid4())), route.path_format))
        for module in MODULES
        for route in module.router.routes
        for method in route.methods
        if not route.path.startswith(("/sign-in", "/static"))
    ]
    return sorted(found, key=lambda page: page[1] == "/sign-out")


def given(year, **fields):
    figures = {"p0": 50, "spawning_area": 1000, "sex_ratio": 0.5, "spawning_fraction": 0.1, "relative_fecundity": 300}
    options = {"given": {name: {"value": value, "cv": 0.1} for name, value in figures.items()}, "interval": "delta"}
    return {"stock": "sardine", "year": year, "method": "depm", "options": options} | fields


def form_of(page):
    """What a browser would post from the assessment's form, untouched."""
    fields = re.findall(r'<input[^>]* name="(\w+)"[^>]* value="([^"]*)"', page)
    fields += re.findall(r'<textarea name="(\w+)"[^>]*>([^<]*)', page)
    fields += re.findall(r'<select name="(data/\w+)"(?:(?!</select).)*?value="([^"]*)" selected', page, re.DOTALL)
    return {name: html.unescape(value) for name, value in fields}


def test_every_page_with_every_role(api):
    visitors = {role: Visitor(api.url, api.holder(role).key) for role in ROLES}
    walked = pages(stock="sardine", year=2013, version=1, revision=1)
    assert len(walked) > 20
    for method, path in walked:
        least = next(role for pattern, role in LEAST_ROLE if re.fullmatch(pattern, f"{method} {path}"))
        stranger = api.request(method, path)  # with a bearer key, and no cookie
        assert stranger.status_code == (303 if method == "GET" else 403), (method, path)
        for role, visitor in visitors.items():
            response = visitor.get(path) if method == "GET" else visitor.send_form(path)
            allowed = ROLES.index(role) >= ROLES.index(least)
            assert (response.status_code < 500, response.status_code != 403) == (True, allowed), (method, path, role)
            assert response.headers["content-security-policy"].startswith("default-src 'none'; script-src 'self';")


def test_no_page_shows_another_stock(api):
    api.upload("secret-stock", NUMBERS.read_bytes(), stock="secret-stock")
    version = api.assess(quick_request(stock="secret-stock"))
    theirs = {"stock": "secret-stock", "dataset": "secret-stock", "job_id": version["job"]}
    rest = {"year": 2013, "name": "base", "version": 1, "revision": 1, "table": "draws"}
    outsider = Visitor(api.url, api.holder("reviewer", ["sardine"]).key)
    for path in (f"/assess?from={version['job']}", "/upload?dataset=secret-stock"):
        outsider.page(path, 404)
    for method, path in pages(**theirs, **rest):
        query = {"against": "2013/base/1", "method": "annual_egg_production"}
        path = path.rpartition(".")[0] + (".svg" if "/figures/" in path else ".csv") if "." in path else path
        decision = {"status": "rejected", "reason": "no"}
        response = outsider.get(path, params=query) if method == "GET" else outsider.send_form(path, **decision)
        if any(value in path for value in theirs.values()):
            assert response.status_code in (403, 404), (method, path)
        else:
            assert "secret-stock" not in response.text, (method, path)


def test_a_form_needs_its_token_and_our_own_page(api):
    visitor, other = Visitor(api.url, api.key), Visitor(api.url, api.key)
    for method, path in pages(stock="sardine", year=2013, version=1):
        if method == "POST":
            assert visitor.post(path).status_code == 403
            assert visitor.post(path, data={"csrf": other.csrf}).status_code == 403
            assert visitor.post(path, headers={"X-CSRF-Token": other.csrf}).status_code == 403
    for path in ("/sign-in", "/sign-out"):
        for headers in ({"Origin": "https://elsewhere.example"}, {"Origin": "null"}, {"Sec-Fetch-Site": "same-site"}):
            assert visitor.post(path, data={"csrf": visitor.csrf, "key": api.key}, headers=headers).status_code == 403
    assert visitor.post("/sign-out", data={"csrf": visitor.csrf}, headers={"Origin": api.url}).status_code == 303


@pytest.mark.parametrize("ending", ["revoked", "expired", "signed out"])
def test_a_cookie_ends_at_once(api, ending):
    holder = api.holder("reader")
    visitor = Visitor(api.url, holder.key)
    [(name, token)] = visitor.cookies.items()
    if ending == "revoked":
        api.call("DELETE", f"/v1/keys/{holder.read('/v1/keys/me')['id']}")
    elif ending == "expired":
        api.sql("UPDATE sign_ins SET expires_at = now()")
    else:
        visitor.send_form("/sign-out")
    response = api.client(None).get("/jobs?cursor=5", headers={"Cookie": f"{name}={token}"})
    assert response.headers["location"] == "/sign-in?next=%2Fjobs%3Fcursor%3D5"


def test_a_cookie_is_safe_and_is_no_key(api):
    visitor = Visitor(api.url, api.key)
    cookie, [(name, token)] = visitor.signed_in.headers["set-cookie"], visitor.cookies.items()
    assert ("HttpOnly" in cookie, "SameSite=lax" in cookie, api.key in cookie) == (True, True, False)
    assert token not in str(api.sql("SELECT * FROM sign_ins"))
    visitor.read("/v1/stocks", 401)
    api.client(token).read("/v1/stocks", 401)

    stranger = api.client(None)
    with api.store.transaction() as session:
        link = sign_ins.issue(session, keys.authenticate(session, api.key), "link")
    assert stranger.get("/", headers={"Cookie": f"{name}={link}"}).status_code == 303
    for wrong in ({"key": "depm_unknown"}, {"link": token}, {}):
        assert stranger.post("/sign-in", data=wrong).status_code == 403
    assert stranger.post("/sign-in", data={"key": "x" * 5000}).status_code == 413
    behind_tls = {"Origin": "https://depm.example", "Sec-Fetch-Site": "same-origin"}
    for elsewhere in ("//elsewhere.example", "/\\elsewhere.example", "https://elsewhere.example", "/\t/elsewhere"):
        response = stranger.post("/sign-in", params={"next": elsewhere}, data={"key": api.key}, headers=behind_tls)
        assert (response.headers["location"], "Secure" in response.headers["set-cookie"]) == ("/", True)


def test_a_refused_review_keeps_its_reason(api):
    here = page_of(api.assess(given(2019))["links"]["self"])
    response = Visitor(api.url, api.key).send_form(here + "/reviews", status="approved", reason="A long argument")
    assert (response.status_code, "may not approve it" in response.text) == (422, True)
    assert ">A long argument</textarea>" in response.text


def test_an_untouched_form_repeats_its_request_and_a_second_click_nothing(api):
    version, visitor = api.assess(), Visitor(api.url, api.key)
    path = f"/assess?from={version['job']}"
    form = form_of(visitor.page(path))
    [place] = {visitor.post(path, data=form).headers["location"] for _ in range(2)}
    api.work()
    again = api.read(api.read("/v1" + place)["links"]["version"])
    assert (again["version"], again["request"], again["result"]) == (2, version["request"], version["result"])


def test_a_job_that_ends_badly_says_why(api):
    visitor, failed, cancelled = Visitor(api.url, api.key), api.submit(), api.submit()
    error = {
        "code": "invalid_input",
        "message": "",
        "errors": [{"table": "fish", "row": 14, "column": "Wt", "detail": "x"}],
    }
    api.sql(
        "UPDATE jobs SET status = 'failed', error = :error WHERE id = :id", error=json.dumps(error), id=failed["id"]
    )
    assert re.search(r">fish<.*>14<.*>Wt<", visitor.page(f"/jobs/{failed['id']}"), re.DOTALL)
    visitor.send_form(f"/jobs/{cancelled['id']}/cancel")
    assert "was cancelled, and made no version" in visitor.page(f"/jobs/{cancelled['id']}")


def test_a_series_says_which_years_it_lacks(api):
    visitor, first = Visitor(api.url, api.key), api.assess(given(2018))
    api.assess(given(2019))
    assert "versions that are not approved" in visitor.page("/stocks/sardine")
    assert "no approved version: 2018, 2019" in visitor.page("/stocks/sardine", show="approved")
    api.review(first, "approved")
    assert "no approved version: 2019" in visitor.page("/stocks/sardine")


@pytest.mark.parametrize("example", sorted(path.parent.name for path in EXAMPLES.glob("*/request.json")))
def test_options_without_their_defaults_mean_the_same(example):
    local = load_request(EXAMPLES / example / "request.json")
    resolved = local.method.parse_options(local.request.options)
    lean = without_defaults(local.method, resolved.model_dump(mode="json", by_alias=True))
    assert local.method.parse_options(lean) == resolved


def test_a_profile_is_not_buried_under_its_own_defaults():
    method = find_method("depm")
    for written in ({}, {"profile": "ward2022"}, {"profile": "ward2022", "weights": "area"}):
        assert without_defaults(method, method.parse_options(written).model_dump(mode="json")) == written


@pytest.mark.parametrize("figures", [(0, 0, 0), (-0.3, 0.1, 0.7), (2e12, 3e12, 7e12), (None, 5, None)])
def test_a_chart_holds_its_marks_to_scale(figures):
    known = dict(zip(("low", "value", "high"), figures, strict=True))
    common = {"version": 1, "status": "draft", "method": "depm", "warnings": [], "link": ""}
    chart = chart_of([SeriesYear(year=year, **known, **common) for year in (2001, 2002, 2004)])
    [zero] = [y for y, text in chart.y_ticks.items() if text == "0"]
    mark = chart.marks[0]
    drawn = [
        (y, figure) for y, figure in zip((mark.low, mark.y, mark.high), figures, strict=True) if figure is not None
    ]
    assert all(TOP <= y <= BOTTOM for y, _ in drawn)
    scales = [(zero - y) / figure for y, figure in drawn if figure]
    assert scales == pytest.approx(scales[:1] * len(scales), rel=0.01, abs=0)
    assert [(start.item.year, end.item.year) for start, end in chart.joins] == [(2001, 2002)]


@pytest.mark.parametrize("method", all_methods(), ids=lambda method: method.name)
def test_a_blank_field_gives_the_default_that_it_shows(method):
    """A group's own default could differ from those of its fields, which are the ones shown."""

    def check(controls, actual):
        for control in controls:
            if control.kind == "group":
                check(control.parts, actual.get(control.path[-1], {}))
            elif control.default is not None and control.path[-1] in actual:
                assert control.default == actual[control.path[-1]], control.path

    properties = method.options.model_json_schema()["properties"]
    check(
        controls_of(method.options), {name: each["default"] for name, each in properties.items() if "default" in each}
    )
