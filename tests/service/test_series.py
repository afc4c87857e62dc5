import csv
import math

import pytest

SERIES = "/v1/stocks/snapper2/series"


def request(year, p0, cv=0.3, **changes):
    """Biomass is p0 × 10 t, half of it female, and all of its error is p0's and the sex ratio's."""
    given = {
        "p0": {"value": p0, "cv": cv},
        "spawning_area": {"value": 100},
        "sex_ratio": {"value": 0.5, "cv": cv and 0.1},
        "spawning_fraction": {"value": 0.1},
        "relative_fecundity": {"value": 200},
    }
    options = {"given": given, "interval": "sum_of_cv2"} | changes
    return {"stock": "snapper2", "year": year, "method": "depm", "options": options}


@pytest.fixture
def stock(api):
    """Approved in 2015, 2017 and 2018, with no error in 2018; and with newer drafts in 2017 and 2019."""
    for year, p0, cv in ((2017, 30, 0.3), (2015, 20, 0.3), (2018, 40, 0)):
        api.review(api.assess(request(year, p0, cv)), "approved")
    api.assess(request(2017, 35))
    api.assess(request(2019, 50))
    return api


def text(api, **params):
    response = api.get(SERIES, params=params)
    assert response.status_code == 200, response.text
    return response.text.splitlines()


def test_json_and_csv_have_a_row_for_each_year(stock):
    def values(**params):
        return {item["year"]: item["value"] for item in stock.read(SERIES, **params)["items"]}

    assert values() == {2015: 200, 2017: 300, 2018: 400}
    assert values(versions="latest") == {2015: 200, 2017: 350, 2018: 400, 2019: 500}
    assert values(quantity="p0") == {2015: 20, 2017: 30, 2018: 40}
    rows = list(csv.DictReader(text(stock, format="csv", basis="females")))
    assert [(row["basis"], row["unit"], float(row["value"])) for row in rows] == [
        ("females", "t", v) for v in (100, 150, 200)
    ]
    assert (float(rows[0]["cv"]), rows[2]["cv"]) == (pytest.approx(0.3), "")
    assert [(each["stock"], each["first_year"], each["last_year"]) for each in stock.items("/v1/stocks")] == [
        ("snapper2", 2015, 2019)
    ]
    assert "did you mean 'p0'" in stock.read(SERIES, 404, quantity="P0")["detail"]
    stock.read(SERIES, 404, quantity="warnings")
    assert "one of base" in stock.read(SERIES, 404, name="other")["detail"]
    stock.read(SERIES, 422, quantity="p0", format="ss3")


def test_each_programs_format(stock):
    lines = text(stock, format="ss3", fleet=4, month=2.5)
    numbers = [[float(word) for word in words] for line in lines if (words := line.partition("#")[0].split())]
    se = pytest.approx(math.sqrt(math.log(1 + 0.3**2 + 0.1**2)))
    assert numbers == [[4, 30, 0, 0], [2015, 2.5, 4, 200, se], [2017, 2.5, 4, 300, se], [-9999, 0, 0, 0, 0]]
    assert "both sexes" in lines[0]
    assert lines[-2].startswith("# 2018 is left out")

    sam = ["DEPM snapper2", "2015 2018", "1 1 0.1 0.2", "-1 -1", "1 200.0", "1 -1", "1 300.0", "1 400.0"]
    assert text(stock, format="sam", start=0.1, end=0.2)[2:] == sam
    assert text(stock, format="flr")[:3] == [
        "age,year,unit,season,area,iter,data,units",
        "all,2015,unique,all,unique,1,200.0,t",
        "all,2016,unique,all,unique,1,NA,t",
    ]
    sag = text(stock, format="sag")
    assert (sag[0], sag[2], sag[4]) == ("Year,Low_StockSize,StockSize,High_StockSize", "2016,,,", "2018,,400.0,")
    half_width = 1.96 * 200 * math.hypot(0.3, 0.1)
    assert list(map(float, sag[1].split(","))) == pytest.approx([2015, 200 - half_width, 200, 200 + half_width])


def test_bootstrap_draws_fill_flrs_iterations(api):
    version = api.assess(request(2015, 20, interval="bootstrap", bootstrap={"replicates": 100}))
    rows = list(csv.DictReader(text(api, format="flr", versions="latest", iters=50)))
    assert [float(row["data"]) for row in rows] == api.read(version["tables"]["draws"]["link"])["biomass"][:50]
    assert [int(row["iter"]) for row in rows] == list(range(1, 51))
    assert "has 100 bootstrap draws" in api.read(SERIES, 409, format="flr", versions="latest", iters=101)["detail"]


def test_no_file_is_made_of_nothing_or_of_a_rejected_version(api):
    version = api.assess(request(2015, 20))
    assert api.read(SERIES)["items"] == []
    assert "approve one" in api.read(SERIES, 404, format="sam")["detail"]
    api.review(version, "rejected")
    assert api.read(SERIES, versions="latest")["items"][0]["status"] == "rejected"
    api.read(SERIES, 409, format="sag", versions="latest")
