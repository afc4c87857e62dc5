"""The pages in a real browser. `visit` fails a test on any script error or breach of the content policy."""

import csv
import io
import json
import re
import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect

from depm_api.addresses import page_of, sign_in_link
from depm_engine import assess
from depm_engine.methods import NAMES
from depm_store import keys, sign_ins
from tests.service.browser import chromium, press, visit
from tests.service.rig import NUMBERS, quick_request
from tests.support import EXAMPLES

SARDINE = EXAMPLES / "sardine"
MARKUP = """"'></textarea></option><img src=x onerror=alert(1) id=planted>{{7*7}}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def rows(name):
    with (SARDINE / name).open() as file:
        return list(csv.DictReader(file))


def as_csv(records):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(records[0]), delimiter=";")
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue().encode()


def choose_file(page, name, content):
    page.locator("[name=file]").set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})


def control(page, *path):
    """The one in view, with the groups around it opened."""
    found = page.locator(f"[data-path='{json.dumps(path)}']:not([hidden] *)")
    found.evaluate("part => { while ((part = part.parentElement.closest('details'))) part.open = true }")
    return found


def settings(page):
    return json.loads(page.locator("[data-settings]").input_value())


def change(page, act):
    """Do something on the upload page, and wait for the preview that follows."""
    with page.expect_response("**/upload/preview"):
        act()
    expect(page.locator("#verdict")).not_to_have_text("Reading…")


def enter(page, field, text):
    change(page, lambda: (field.fill(text), field.press("Enter")))


def upload_stations(page):
    """Under other headers, with the time in two columns and no zone, and a row of another survey."""
    theirs = [row | {"survey": "egg"} for row in rows("stations.csv")]
    for row in theirs:
        row["Lat"], row["Tow day"], row["Tow clock"] = row.pop("latitude"), row["time"][:10], row.pop("time")[11:16]
        row["Last"] = row.pop("stage_12")
    press(page, "Upload", "link")
    choose_file(page, "eggs 2019.csv", as_csv([*theirs, theirs[0] | {"survey": "trial"}]))
    expect(page.locator("#preview .error")).to_contain_text("come from: latitude")
    expect(page.locator("#save")).to_be_disabled()
    change(page, lambda: press(page, "Use Lat"))
    change(page, lambda: page.get_by_label("time", exact=True).select_option("Tow day"))
    change(page, lambda: page.get_by_label("time, part 2").select_option("Tow clock"))
    change(page, lambda: page.get_by_label("stage_12", exact=True).select_option("Last"))
    enter(page, control(page, "time_zone"), "+10:00")
    expect(page.locator(".faults tbody td").nth(1)).to_have_text("205")
    enter(page, control(page, "where", "survey"), "egg")
    expect(page.locator("#verdict")).to_have_text("203 rows can be read")
    press(page, "Save the dataset")
    expect(page.locator("h1")).to_have_text("eggs-2019, revision 1")


def upload_adults(page):
    """In kilograms, with sex and maturity as codes."""
    theirs = rows("adults.csv")
    for row in theirs:
        row["Mass"], row["sex"] = f"{float(row.pop('weight_g')) / 1000:.4f}", {"M": "7", "F": "8"}[row["sex"]]
        row["mature"] = "IV" if row["mature"] == "True" else "I"
    press(page, "Upload another table", "link")
    page.get_by_label("Kind of table").select_option("adults")
    change(page, lambda: choose_file(page, "fish.csv", as_csv(theirs)))
    change(page, lambda: page.get_by_label("weight_g", exact=True).select_option("Mass"))
    enter(page, page.get_by_label("unit of weight_g"), "kg")
    enter(page, page.get_by_label("codes of mature"), "I=no, *=yes")
    enter(page, control(page, "missing"), "-999")
    for codes in ("7=M", "7=M, *=F"):
        enter(page, page.get_by_label("codes of sex"), codes)
        expect(page.get_by_label("codes of sex")).to_have_value(codes)
    assert settings(page)["columns"]["sex"] == {"from": "sex", "values": {"7": "M"}, "otherwise": "F"}
    press(page, "Save the dataset")
    expect(page.locator("h1")).to_have_text("fish, revision 1")


def fill_in_the_form(page, options, folder):
    press(page, "Start an assessment", "link")
    page.locator("#assess [name=stock]").fill("sardine")
    page.locator("[name=year]").fill("2019")
    page.locator("[name='data/stations']").select_option(label="eggs-2019, revision 1")
    page.locator("[name='data/adults']").select_option(label="fish, revision 1")
    control(page, "development").select_option(label="power")
    control(page, "development", "gives").select_option(label="mean age")
    for name in ("a", "b", "c", "d", "stages"):
        control(page, "development", name).fill(str(options["development"][name]))
    control(page, "ageing").select_option(label="cohorts")
    control(page, "ageing", "peak_hour").fill("2")
    control(page, "ageing", "utc_offset_hours").fill("10")
    control(page, "area", "clip_land").select_option(label="no")
    (folder / "survey.geojson").write_text(json.dumps(options["area"]["boundary"]))
    page.locator(".json:has([data-path*=boundary]) [type=file]").set_input_files(folder / "survey.geojson")
    expect(control(page, "area", "boundary")).to_have_value(re.compile("Polygon"))
    for model in options["models"]:
        page.get_by_label(model, exact=True).check()
    control(page, "bootstrap", "replicates").fill("100")


def start(api, page, heading):
    press(page, "Start the assessment")
    expect(page.locator("#progress")).to_contain_text("Waiting for a worker")
    api.work()
    expect(page.locator("h1")).to_have_text(heading)


def test_from_files_to_an_approved_and_exported_estimate(api, browser, tmp_path):
    options = json.loads((SARDINE / "request.json").read_text())["options"] | {"bootstrap": {"replicates": 100}}
    with visit(browser, api.url, api.holder("submitter").key) as page:
        upload_stations(page)
        upload_adults(page)
        fill_in_the_form(page, options, tmp_path)
        assert settings(page) == options

        control(page, "development", "stages").fill("11")
        press(page, "Start the assessment")
        expect(page.get_by_role("alert")).to_contain_text(re.compile(r"stations\s+\d+\s+Last"))
        control(page, "development", "stages").fill("12")
        control(page, "development", "b").fill("0,13")
        press(page, "Check only")
        expect(control(page, "development", "b")).to_have_attribute("aria-invalid", "true")
        assert api.items("/v1/jobs") == []
        control(page, "development", "b").fill("0.13")
        start(api, page, "sardine, 2019 base, version 1 draft")

        clean = assess("depm", {"stations": rows("stations.csv"), "adults": rows("adults.csv")}, options).biomass
        expect(page.frame_locator("#report").locator(".estimate")).to_have_text(f"{clean.value:,.0f} t")
        expect(page.locator("#drawing")).to_be_hidden()
        expect(page.get_by_role("button", name="Approve")).to_have_count(0)
        first = page.url

        press(page, "Change and run again", "link")
        control(page, "adults", "spawning_days").fill("1 2")
        assert settings(page) == options | {"adults": {"spawning_days": [1, 2]}}
        press(page, "Start the assessment")
        expect(page.locator("#progress")).to_be_visible()
        page.goto("/")
        api.work()

    with visit(browser, api.url, api.holder("reviewer").key) as page:
        page.goto(first)
        page.get_by_label("Reason").fill("Agreed.")
        press(page, "Approve")
        expect(page.locator("h1")).to_contain_text("approved")
        press(page, "Rerun and compare")
        expect(page.locator("#progress")).to_be_visible()
        api.work()
        expect(page.locator("#reruns")).to_contain_text("Agrees to the last digit")
        with page.expect_download() as bundle:
            press(page, "Bundle", "link")
        assert "request.json" in zipfile.ZipFile(bundle.value.path()).namelist()

        press(page, "2019 base", "link")
        press(page, "What changed", "link")
        expect(page.locator("#split tr", has_text="%")).to_have_text(
            [re.compile("Spawning fraction"), re.compile("In all")]
        )

        press(page, "sardine", "link")
        interval = f"{clean.low:,.0f} to {clean.high:,.0f}"
        expect(page.locator("#series tbody")).to_contain_text(re.compile(rf"{clean.value:,.0f}\s+{interval}"))
        with page.expect_download() as export:
            press(page, "ICES SAG")
        year, *figures = export.value.path().read_text().splitlines()[1].split(",")
        assert (year, list(map(float, figures))) == ("2019", pytest.approx([clean.low, clean.value, clean.high]))
        page.get_by_label("Versions").select_option("latest")
        expect(page.locator(".chart .mark.draft")).to_have_attribute("href", re.compile("/versions/2$"))
        press(page, "Sign out")
        expect(page.locator("h1")).to_have_text("Sign in")


def test_a_link_signs_in_once_and_reaches_no_log(api, browser):
    with api.store.transaction() as session:
        token = sign_ins.issue(session, keys.authenticate(session, api.key), "link")
    addresses = []
    for selector, text in ("h1", "Jobs"), ("[role=alert]", "used already"):
        with visit(browser, api.url) as page:
            page.on("request", lambda request: addresses.append(request.url))
            page.goto(sign_in_link("/jobs", token), wait_until="commit")
            expect(page.locator(selector)).to_contain_text(text)
            assert token not in page.url
            assert page.evaluate("document.cookie") == ""
    assert token not in " ".join(addresses)


def test_the_fields_and_the_json_stay_in_step(api, browser):
    with visit(browser, api.url, api.key) as page:
        for method in NAMES:
            page.goto(f"/assess?method={method}")
            assert (page.locator("[data-path]").count() > 0, settings(page)) == (True, {})
        page.goto("/assess")
        page.get_by_text("Options as JSON").click()
        text = page.get_by_label("Options as JSON")
        written = {"development": {"preset": "sprat-haslob"}, "ageing": {"kind": "stages", "stages": [2]}, "new": [1]}
        text.fill(json.dumps(written))
        expect(control(page, "development", "preset")).to_have_value('"sprat-haslob"')
        control(page, "strata").select_option(label="set")
        control(page, "strata", "z").select_option(label="separate")
        control(page, "strata", "z").select_option("")
        control(page, "bootstrap", "seed").fill("5")
        control(page, "bootstrap", "seed").fill("")
        control(page, "given", "z").select_option(label="set")
        control(page, "given", "z", "value").fill("0")
        control(page, "sensitivity", "p0", "low").fill("1e1")
        added = {"strata": {}, "given": {"z": {"value": 0}}, "sensitivity": {"p0": {"low": 10}}}
        assert settings(page) == written | added
        for typed, meant in {"interior": "interior", "3": [3], "1, 2 3": [1, 2, 3], "1,2": "1,2"}.items():
            control(page, "ageing", "stages").fill(typed)
            assert settings(page)["ageing"]["stages"] == meant
        text.fill('{"models": ')
        expect(control(page, "profile")).to_be_disabled()


def test_a_workbooks_sheet_is_chosen_and_a_refused_name_keeps_the_file(api, browser):
    api.upload("taken", NUMBERS.read_bytes())
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, count in ("North", 2), ("South", 3):
        sheet = book.create_sheet(name)
        for row in [["haul", "sex", "mature", "weight_g"], *[["H1", "F", "yes", 50]] * count]:
            sheet.append(row)
    book.save(content)
    with visit(browser, api.url, api.key) as page:
        page.goto("/upload?table=adults")
        change(page, lambda: choose_file(page, "taken.xlsx", content.getvalue()))
        change(page, lambda: page.locator("#sheet").select_option(label="South"))
        press(page, "Save the dataset")
        expect(page.locator("#refusal")).to_contain_text("holds numbers_at_length")
        page.locator("[name=dataset]").fill("fish")
        press(page, "Save the dataset")
        expect(page.locator("dl")).to_contain_text("Adults, 3 rows")
        press(page, "Upload a new revision", "link")
        change(page, lambda: choose_file(page, "again.xlsx", content.getvalue()))
        press(page, "Save the dataset")
        expect(page.locator(".note")).to_contain_text("no new one was made")


def test_users_text_stays_text(api, browser):
    holder = api.holder("reviewer", name=MARKUP)
    api.assess()
    version = api.assess(quick_request(note=MARKUP), by=holder)
    with visit(browser, api.url, holder.key) as page:

        def shows_it(selector):
            expect(page.locator(selector).first).to_contain_text(MARKUP)
            expect(page.locator("#planted")).to_have_count(0)

        page.goto("/upload?table=adults")
        fish = {MARKUP: MARKUP, "sex": "F", "mature": "yes", "weight_g": 50}
        change(page, lambda: choose_file(page, "<b id=planted>.csv", as_csv([fish])))
        change(page, lambda: page.get_by_label("haul", exact=True).select_option(MARKUP))
        shows_it("#first-rows")
        press(page, "Save the dataset")
        expect(page.locator("dl")).to_contain_text("<b id=planted>.csv")
        shows_it("table")

        here = page_of(version["links"]["self"])
        page.goto(here)
        page.get_by_label("Reason").fill(MARKUP)
        press(page, "Reject")
        shows_it("#reviews .typed")
        for path in (here + "/diff?against=2013/base/1", here.removesuffix("/2"), "/jobs", "/datasets"):
            page.goto(path)
            shows_it("main")

        page.goto(f"/assess?from={version['job']}")
        page.get_by_label("Note").fill(MARKUP)
        control(page, "bootstrap", "seed").fill(MARKUP)
        press(page, "Check only")
        expect(page.get_by_role("alert")).to_be_visible()
        expect(control(page, "bootstrap", "seed")).to_have_value(MARKUP)
        shows_it("[name=note]")
