"""The report: its order, its words, and its safety."""

import re
from dataclasses import replace
from html.parser import HTMLParser

import pytest

from depm_engine.methods.depm.options import DepmOptions
from depm_io.drawing.plot import Plot
from depm_io.figures import generic, presentation_of
from depm_io.outline import is_estimate
from depm_io.report import write_report
from depm_io.report.tables import MAX_ROWS, Tabulator
from tests.report.cases import AWKWARD, CASES, case, findings_of, varied


class Page(HTMLParser):
    """A report's tags, and the text of each of its sections."""

    def __init__(self, findings):
        super().__init__()
        self.tags, self.sections = [], {"head": ""}
        self.feed(write_report(findings))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "section":
            self.sections[dict(attributes)["id"]] = ""

    def handle_data(self, data):
        section = list(self.sections)[-1]
        self.sections[section] = re.sub(r"\s+", " ", f"{self.sections[section]} {data}")


@pytest.fixture(autouse=True)
def _no_drawing(monkeypatch):
    """Drawing is slow, and has tests of its own."""
    monkeypatch.setattr(Plot, "render", lambda plot, form: b"<svg/>")


def methods(findings):
    return " ".join(presentation_of(findings.method).methods(findings))


def estimate(value, unit="t", **rest):
    return {"value": value, "unit": unit, "se": None, "cv": None, "low": None, "high": None} | rest


@pytest.mark.parametrize("name", CASES)
def test_every_report_is_whole_and_stands_alone(name):
    findings = case(name)
    page = Page(findings)
    assert list(page.sections)[1:7] == ["summary", "parameters", "figures", "diagnostics", "methods", "provenance"]
    assert all(warning["message"] in page.sections["summary"] for warning in findings.result["warnings"])
    assert not re.search(
        r"\b(None(?! of)|nan|inf|False)\b|\de[-+]\d|[{}]",
        " ".join(
            page.sections[key].replace(AWKWARD[0], "") for key in ("parameters", "figures", "diagnostics", "methods")
        ),
    )
    assert not {tag for tag, _ in page.tags} & {"script", "link", "iframe", "object"}
    addresses = [value for _, attributes in page.tags for key, value in attributes.items() if key in ("src", "href")]
    assert all(address.startswith(("data:image/svg+xml;", "#")) for address in addresses)


def test_it_opens_with_the_estimate_its_interval_and_the_warnings():
    result = case("sardine").result
    figures = (f"{result['biomass'][part]:,.0f}" for part in ("value", "low", "high"))
    opening = r"both sexes {} t 95% interval {} to {} t .* to weigh .*open edge".format(*figures)
    assert re.search(opening, Page(case("sardine")).sections["summary"])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("no-eggs", "No eggs were found"),
        ("across-180", "Spawning biomass could not be estimated"),
        ("one-station", "It has no interval, which does not make it exact"),
        ("area", "not measured, but predicted from a spawning area of 114,000 km²"),
        ("length-eggs-only", "no adult information"),
        ("design", "simulated surveys of a simulated stock"),
    ],
)
def test_it_says_plainly_what_is_not_known(name, words):
    assert words in Page(case(name)).sections["summary"]


def test_a_series_opens_with_the_assessments_own_year():
    findings = replace(case("annual"), year=2005)
    (row,) = (row for row in findings.result["totals"] if row["year"] == 2005)
    assert presentation_of(findings.method).opening(findings).estimate == row["annual_egg_production"]


@pytest.mark.parametrize(
    ("name", "said", "unsaid"),
    [
        ("sardine", ["02:00 UTC+10", "by their areas", "(NB2)", "100 replicates; seed 1", "land was not"], ["Ward"]),
        ("ward", ["first and the last stage", "weighted equally", "gave the lowest", "under 25 g", "1.96"], ["NB2"]),
        ("pooled-classes", ["in 2 surveys", "delta method", "weight classes", "as a power"], ["percentiles"]),
        ("strata", ["2 strata, with separate mortality and shared adult parameters"], []),
        ("across-180", ["half a station spacing", "land was taken out"], ["adult sample", "hauls"]),
        ("own-areas", ["the area given in its table"], ["Voronoi"]),
        ("published", ["81.5 eggs/m²/day (95% limits 47.5 to 131.4)", "CV 5.0%", "taken as exact"], ["station"]),
        ("area", ["18 years", "lowest AIC"], ["preset"]),
        ("area-no-scatter", ["Voronoi", "there are no limits"], ["least squares"]),
        ("length", ["salinities of 8 to 12", "catch rates", "most of the youngest"], []),
        ("length-eggs-only", ["May was assessed, as asked"], ["envelope"]),
        ("relative-two-bands", ["2 depth bands", "given as 2.47", "θ fixed at 7"], ["ovaries"]),
    ],
)
def test_the_methods_follow_the_options(name, said, unsaid):
    text = methods(case(name))
    assert [words for words in said if words not in text] == []
    assert [words for words in unsaid if words in text] == []


def test_the_methods_follow_options_that_no_case_has():
    options = {
        "development": {"form": "table", "gives": "end_age", "rows": [{"hours": list(range(5, 65, 5))}]},
        "ageing": {"kind": "stages", "stages": [2, 3, 4]},
        "area": {"square_deg": [0.5, 0.25]},
        "adults": {"spawning_days": [1], "correct_hydrated_weight": True},
        "bootstrap": {"replicates": 100, "seed": 7, "unit": "transect"},
    }
    text = methods(findings_of(varied("sardine", **options)))
    for words in (
        "55 and 60 hours",
        "stage 2, 3 or 4",
        "0.5° by 0.25°",
        "of day 1.",
        "hydrated",
        "transects",
        "seed 7",
    ):
        assert words in text


def test_every_kind_of_interval_and_model_has_its_own_words():
    findings, schema = case("sardine"), DepmOptions.model_json_schema()["properties"]

    def with_interval(name):
        return replace(
            findings, result=findings.result | {"diagnostics": findings.result["diagnostics"] | {"interval": name}}
        )

    intervals, models = schema["interval"]["enum"], schema["models"]["items"]["enum"]
    assert len({methods(with_interval(name)) for name in intervals}) == len(intervals)
    assert len({methods(replace(findings, options=findings.options | {"models": [name]})) for name in models}) == len(
        models
    )


def test_users_text_stays_text():
    fault = {"detail": AWKWARD[0], "row": 14, "column": "<b>Vol</b>"}
    table = {"file": "<i>.csv", "rows": 9, "skipped_rows": 3, "skipped": [fault], "ignored_columns": ["</dd><u>"]}
    page = Page(replace(case("strata"), note="<img src=x> {{ 1 + 1 }}", inputs={"stations": table}))
    assert "<img src=x> {{ 1 + 1 }}" in page.sections["summary"]
    assert AWKWARD[0] in page.sections["parameters"]
    for words in (f"14 <b>Vol</b> {AWKWARD[0]}", "<i>.csv", "</dd><u>", "9 read, 3 skipped", "And 2 more rows"):
        assert words in page.sections["provenance"]


@pytest.mark.parametrize("name", ["sardine", "annual", "design"])
def test_a_method_with_no_figures_of_its_own_still_gets_every_estimate(name, monkeypatch):
    monkeypatch.undo()
    monkeypatch.setattr("depm_io.figures._NAMES", frozenset())
    findings = case(name)
    assert presentation_of(findings.method) is generic.PRESENTATION
    page = Page(findings)
    assert ("figures" in page.sections) == (name != "design")
    for key, value in findings.result.items():
        if is_estimate(value):
            assert key.replace("_", " ").replace("p0", "p₀") in page.sections["parameters"].lower()


def test_a_result_of_another_shape_is_a_bug_unless_another_release_stored_it():
    findings = case("published")
    older = replace(findings, result={key: value for key, value in findings.result.items() if key != "variance_shares"})
    with pytest.raises(KeyError):
        write_report(older)
    summary = Page(replace(older, software={"depm": "0.0.1"})).sections["summary"]
    assert "made by depm 0.0.1" in summary
    assert f"{findings.result['biomass']['value']:,.0f}" in summary


def printed(rows):
    grids = Tabulator({}).tables({"rows": rows})
    return [
        [f"{cell.text} {cell.aside}".strip() for cell in row] for grid in grids for row in (grid.headers, *grid.rows)
    ]


def test_a_column_shares_its_power_of_ten_and_its_decimals():
    rows = [
        {"year": 2001, "eggs": estimate(1.2345e15, "eggs", low=9e14, high=None), "share": 0.25, "size": 0.75},
        {"year": 2002, "eggs": estimate(9.51e13, "eggs"), "share": 0.00001234, "size": 12.5},
    ]
    assert printed(rows) == [
        ["Year", "Eggs 10¹² eggs", "Share", "Size"],
        ["2001", "1,234 (900 or more)", "0.2500", "0.75"],
        ["2002", "95", "1.2\u00a0×\u00a010⁻⁵", "12.50"],
    ]


def test_estimates_of_different_units_keep_their_own():
    assert printed([{"u": estimate(2.0, "km²/t")}, {"u": estimate(3.0, "km²")}]) == [["U"], ["2 km²/t"], ["3 km²"]]


def test_a_table_that_is_cut_short_says_so():
    (grid,) = Tabulator({}).tables({"rows": [{"n": n} for n in range(MAX_ROWS + 1)]})
    assert len(grid.rows) == MAX_ROWS
    assert f"first {MAX_ROWS} of {MAX_ROWS + 1} rows" in grid.note
