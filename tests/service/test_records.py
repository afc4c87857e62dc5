"""Reviews, verifications, diffs and bundles."""

import json
import math
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from depm_engine import assess
from depm_engine.method import Method
from tests.engine.depm.sardine import ADULTS, OPTIONS, STATIONS, changed
from tests.service.rig import quick_request

VERSIONS = "/v1/assessments/sardine/2013/base/versions"


def sardine_request(stations=STATIONS, fish=ADULTS, **options):
    data = {"stations": {"rows": stations}, "adults": {"rows": fish, "skip_invalid_rows": True}}
    return quick_request(method="depm", data=data, options=OPTIONS | options)


def review(client, number, status, expect=201, reason="Checked."):
    return client.call("POST", f"{VERSIONS}/{number}/reviews", expect, json={"status": status, "reason": reason})


def test_approved_is_the_newest_version_that_is_still_approved(api):
    reviewer = api.holder("reviewer", name="Review panel")
    for seed in (1, 2, 3):
        api.assess(quick_request(seed))
    api.read(f"{VERSIONS}/approved", 404)
    review(reviewer, 2, "approved")
    review(reviewer, 1, "approved")
    review(reviewer, 3, "rejected")
    assert api.read(f"{VERSIONS}/approved")["version"] == 2
    review(reviewer, 2, "withdrawn", reason="The flowmeter was <b>faulty</b>.")
    assert api.read(f"{VERSIONS}/approved")["version"] == 1
    trail = [
        (each["status"], each["reason"], each["reviewed_by"]["name"]) for each in api.items(f"{VERSIONS}/2/reviews")
    ]
    assert trail == [
        ("withdrawn", "The flowmeter was <b>faulty</b>.", "Review panel"),
        ("approved", "Checked.", "Review panel"),
    ]
    review(reviewer, 2, "draft", 422, reason=" ")
    review(api.holder("reviewer", ["sprat"]), 2, "draft", 403)


def test_a_submitter_approves_only_if_the_deployment_allows_it(api):
    api.assess()
    review(api, 1, "approved", 403)
    review(api, 1, "withdrawn")
    api.settings.allow_self_approval = True
    assert review(api, 1, "approved")["status"] == api.read(f"{VERSIONS}/1")["status"] == "approved"


def test_of_equal_decisions_at_once_one_is_kept(api):
    api.assess()
    reviewer, body = api.holder("reviewer"), {"status": "approved", "reason": "Checked."}
    with ThreadPoolExecutor(8) as pool:
        answers = pool.map(lambda _: reviewer.post(f"{VERSIONS}/1/reviews", json=body).status_code, range(8))
    assert sorted(answers) == [201] + [409] * 7


def test_a_verification_records_agreement_and_disagreement_and_adds_no_version(api, monkeypatch):
    version, real = api.assess(), Method.assess

    def verify():
        job = api.call("POST", version["links"]["verifications"], 202)
        assert api.items(version["links"]["verifications"])[0]["agrees"] is None
        api.work()
        found = api.items(version["links"]["verifications"])[0]
        assert found["job"]["id"] == job["id"]
        return found

    found = verify()
    assert (found["agrees"], found["identical"], found["software"]) == (True, True, version["software"])
    other_seed = lambda method: method.parse_options(quick_request(seed=2)["options"])  # noqa: E731
    monkeypatch.setattr(Method, "assess", lambda method, tables, _, run: real(method, tables, other_seed(method), run))
    found = verify()
    assert found["agrees"] is False
    assert found["differences"][0]["pointer"] == "/series/0/annual_egg_production/se"
    monkeypatch.setattr(Method, "assess", lambda *_: assess("unknown", {}))
    assert (verify()["agrees"], len(api.items(VERSIONS))) == (False, 1)


def test_a_diff_lists_what_changed_and_splits_the_change_in_biomass_exactly(api):
    before = api.assess(sardine_request())
    stations = changed(STATIONS, 4, stage_2=90)[1:]
    after = api.assess(sardine_request(stations, changed(ADULTS, 1, weight_g=49), adults={"spawning_days": [1, 2]}))
    diff = api.read(f"{VERSIONS}/2/diff", against=1)
    assert diff["options"] == [{"pointer": "/options/adults/spawning_days", "before": [0, 1, 2], "after": [1, 2]}]
    tows, fish = diff["tables"]
    assert (tows["added"], tows["removed"], tows["changed"]) == (0, 1, 1)
    assert tows["rows"][0] == {
        "change": "changed",
        "row_before": 5,
        "row_after": 4,
        "key": {"station": "S005"},
        "before": {"stage_2": float(STATIONS[4]["stage_2"])},
        "after": {"stage_2": 90},
    }
    assert [(row["row_after"], row["after"]) for row in fish["rows"]] == [(2, {"weight_g": 49})]

    was, now = (version["result"]["biomass"]["value"] for version in (before, after))
    effects = {effect["factor"]: effect for effect in diff["split"]["effects"]}
    assert sum(effect["log_ratio"] for effect in effects.values()) == pytest.approx(math.log(now / was), abs=1e-12)
    assert sum(effect["change"] for effect in effects.values()) == pytest.approx(now - was)
    fractions = [version["result"]["spawning_fraction"]["value"] for version in (before, after)]
    assert effects["spawning_fraction"]["ratio"] == pytest.approx(fractions[0] / fractions[1])

    same = api.read(f"{VERSIONS}/2/diff", against="latest")
    assert (same["options"], same["tables"], same["split"]["change"]) == ([], [], 0)
    api.assess(quick_request(year=2012))
    assert api.read(f"{VERSIONS}/2/diff", against=1, against_year=2012)["split"] is None


def test_a_bundle_reruns_offline_to_the_same_numbers(api, tmp_path):
    request = sardine_request(changed(STATIONS, 0, station="NA"), changed(ADULTS, 7, weight_g=-1), profile="ward2022")
    request["data"]["pooled_adults"] = [{"rows": changed(ADULTS[:500], length_cm=17)}]
    version = api.assess(request)
    bundle = tmp_path / "bundle.zip"
    bundle.write_bytes(api.get(version["links"]["bundle"]).content)

    def rerun():
        return subprocess.run(
            [sys.executable, "-m", "depm_cli", "run", bundle, "--json"], capture_output=True, text=True
        )

    done = rerun()
    assert (done.returncode, "to the last digit" in done.stderr) == (0, True), done.stderr
    assert json.loads(done.stdout) | {"warnings": []} == version["result"] | {"warnings": []}

    with zipfile.ZipFile(bundle) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(bundle, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content.replace(b'"seed": 1', b'"seed": 2'))
    done = rerun()
    assert (done.returncode != 0, "/biomass/value: was" in done.stderr) == (True, True), done.stderr
