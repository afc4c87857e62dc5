"""Figures and tables that a request takes from stored versions."""

from tests.service.rig import quick_request

PARAMETERS = {
    "p0": {"value": 80, "se": 20},
    "spawning_area": {"value": 40_000},
    "sex_ratio": {"value": 0.5, "se": 0.01},
    "spawning_fraction": {"value": 0.1, "se": 0.01},
    "relative_fecundity": {"value": 320, "se": 5},
}
FROM_2011 = {"from_version": {"stock": "anchovy", "year": 2011}}


def given(year, **parameters):
    options = {"given": PARAMETERS | parameters, "bootstrap": {"replicates": 100}}
    return {"stock": "anchovy", "year": year, "method": "depm", "options": options}


def with_biomass_of_stock(**source):
    request = quick_request()
    request["data"]["spawning_biomass"] = {"stock": "anchovy", **source}
    return request


def test_a_figure_is_pinned_to_the_version_that_was_latest_on_submission(api):
    source = api.assess(given(2011, spawning_fraction={"value": 0.2, "se": 0.02}))
    job = api.submit(given(2012, spawning_fraction=FROM_2011))
    api.assess(given(2011, spawning_fraction={"value": 0.4, "se": 0.02}))
    version = api.read(api.read(job["links"]["self"])["links"]["version"])
    pinned = version["request"]["options"]["given"]["spawning_fraction"]
    assert (pinned["value"], pinned["se"]) == (0.2, source["result"]["spawning_fraction"]["se"])
    assert pinned["from_version"]["version"] == 1
    assert version["headline"] == version["result"]["biomass"]
    assert round(version["headline"]["value"]) == 80 * 40_000 / (0.5 * 0.2 * 320)
    assert api.assess(version["request"])["result"] == version["result"]


def test_a_figure_that_cannot_be_taken_is_refused(api):
    def cause(by=api, **parameters):
        [fault] = by.submit(given(2012, **parameters), 422)["errors"]
        assert fault["pointer"] == f"/options/given/{next(iter(parameters))}/from_version"
        return fault["detail"]

    assert "has no versions" in cause(p0=FROM_2011)
    version = api.assess(given(2011))
    assert "no estimate of z" in cause(z=FROM_2011)
    assert "are not those of version 1" in cause(p0=FROM_2011 | {"value": 81})
    api.holder("submitter", ["sprat"]).submit(given(2012, p0=FROM_2011) | {"stock": "sprat"}, 403)
    api.review(version, "rejected")
    assert "was rejected" in cause(p0=FROM_2011)


def test_a_table_is_built_from_a_stocks_versions(api):
    sources = [api.assess(given(year, p0={"value": p0})) for year, p0 in [(2011, 40), (2012, 80), (2013, 100)]]
    assert "no approved version of anchovy" in api.submit(with_biomass_of_stock(), 422)["detail"]
    for source in sources:
        api.review(source, "approved")
    api.review(api.assess(given(2013, p0={"value": 900})), "rejected")

    version = api.assess(with_biomass_of_stock())
    record = version["inputs"]["spawning_biomass"]
    assert [(each["year"], each["version"]) for each in record["from_versions"]] == [(2011, 1), (2012, 1), (2013, 1)]
    assert [round(row["biomass_t"]) for row in api.read(record["link"])] == [100_000, 200_000, 250_000]
    warnings = api.assess(with_biomass_of_stock(versions="latest"))["result"]["warnings"]
    assert [warning["code"] for warning in warnings if warning not in version["result"]["warnings"]] == [
        "disowned_version"
    ]
    api.holder("submitter", ["sardine"]).submit(with_biomass_of_stock(), 403)
