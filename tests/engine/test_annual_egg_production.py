import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit

from depm_engine import Run, assess
from depm_engine.methods.annual_egg_production import METHOD
from tests.engine.per_capita import FEW, TRIALS, check_calibration, codes, example, holds, refusal, without

PRESET = {"preset": "sardine-south-africa"}
EXAMPLE, EXAMPLE_OPTIONS = example("sardine-annual")


def fish(length, number=2, year=2000, **more):
    return {"year": year, "length_cm": length, "number": number, **more}


def run(numbers, history=None, replicates=100, **tables):
    options = {"life_history": PRESET | (history or {}), "bootstrap": {"replicates": replicates}}
    return assess(METHOD.name, {"numbers_at_length": numbers, **tables}, options)


def eggs(result):
    return [row.annual_egg_production.value for row in result.series]


def one_female(length):
    return 0.011639 * length**3.03155 * (33.38 * length - 257.16) * 5 * 1.5 ** (length - 16)


def test_a_female_of_22_cm_spawns_57_times_as_in_the_paper():
    result = run([fish(22)])
    assert round(result.tables["lengths"]["spawnings_per_year"][0]) == 57
    assert round(eggs(result)[0]) == 3_713_258
    assert result.series[0].mature_females.value == 1


def test_the_preset_matures_at_16_cm():
    result = run([fish(15.9, year=2000), fish(16, year=2001)])
    assert eggs(result) == pytest.approx([0, one_female(16)])
    assert "no_eggs" in codes(result)


def test_the_series_agrees_with_r_and_is_sorted_by_component_then_year():
    # R 4.2: Table 1's product, summed by aggregate(eggs ~ year + component).
    result = run([row for row in reversed(EXAMPLE["numbers_at_length"]) if int(row["year"]) >= 2011])
    expected = [6.3578585e14, 5.5500173e14, 4.8941457e14, 1.5142119e14, 1.6367419e14, 1.7374679e14]
    assert eggs(result) == pytest.approx(expected, rel=1e-7)
    assert [row.annual_egg_production.value for row in result.totals] == pytest.approx(
        np.add(expected[:3], expected[3:])
    )


def test_the_example_and_its_regression_agree_with_r():
    # R 4.2: the example's tables merged and multiplied out, then lm(eggs ~ biomass_t) and confint() for the west.
    result = assess(METHOD.name, EXAMPLE, EXAMPLE_OPTIONS | FEW)
    assert eggs(result)[::12] == pytest.approx([1.04851694e15, 8.35307125e14])
    line = result.regressions[1]
    assert (line.component, line.years) == ("western", 12)
    assert (line.slope.value, line.slope.se) == pytest.approx((2576062095, 337190150))
    assert (line.slope.low, line.slope.high) == pytest.approx((1.82475562e9, 3327368569))
    assert (line.intercept.value, line.intercept.se) == pytest.approx((-33156801915802, 44626946562231))
    assert (line.r_squared, line.p_value) == pytest.approx((0.853729314, 1.75873697e-5))
    assert line.residuals[0].residual_eggs == pytest.approx(78900894730865)
    assert len(result.tables["residuals"]["year"]) == 24
    assert all(holds(row.annual_egg_production, row.annual_egg_production.value) for row in result.series)


def test_biomass_with_no_component_is_compared_with_the_total():
    numbers = [fish(20, n * k, 2000 + n, component=name) for n in (1, 2, 3) for name, k in (("a", 2), ("b", 4))]
    biomass = [{"year": 2000 + n, "biomass_t": 10 * n} for n in (1, 2, 3, 4)]
    result = run([*numbers, fish(20, 5, 2004, component="a")], spawning_biomass=biomass)
    (line,) = result.regressions
    assert (line.component, line.years, line.slope.value) == (None, 3, pytest.approx(3 * one_female(20) / 10))
    assert {"incomplete_years", "unmatched_years"} <= codes(result)


def test_constant_production_has_no_r_squared():
    years = (2000, 2001, 2002)
    result = run([fish(20, year=y) for y in years], spawning_biomass=[{"year": y, "biomass_t": y} for y in years])
    assert (result.regressions[0].r_squared, result.regressions[0].p_value) == (None, None)


def test_a_life_history_of_ones_own():
    history = {
        "female_share": {"value": 0.6},
        "maturity": {"length_50_cm": 28, "length_95_cm": 30},
        "weight": {"coefficient": 0.01, "exponent": 3},
        "relative_fecundity": {"intercept": 200},
        "spawnings": {"reference_length_cm": 28, "per_year": {"value": 10}, "ratio_per_cm": {"value": 2}},
    }
    data = {"numbers_at_length": [fish(28, 100, 2000), fish(30, 100, 2001)]}
    expected = [60 * 0.5 * 219.52 * 200 * 10, 60 * 0.95 * 270 * 200 * 40]
    assert eggs(assess(METHOD.name, data, {"life_history": history})) == pytest.approx(expected)
    history["spawnings"]["most_per_year"] = 20
    assert eggs(assess(METHOD.name, data, {"life_history": history}))[1] == pytest.approx(expected[1] / 2)


def test_the_most_specific_row_of_biology_wins_and_gaps_are_reported():
    numbers = [fish(length, 1, year, component="a") for length, year in ((20, 2000), (20, 2001), (21, 2002))]
    biology = [{"length_cm": 20, "female_share": 0.6}, {"length_cm": 20, "year": 2001, "female_share": 0.7}]
    result = run(numbers, biology_at_length=biology)
    assert eggs(result) == pytest.approx([0.6 * one_female(20), 0.7 * one_female(20), 0.5 * one_female(21)])
    assert "row 3" in next(each.message for each in result.warnings if each.code == "biology_not_covered")


def test_yearly_ogives_and_condition_scale_their_own_years():
    ogives = [{"year": 2000, "length_50_cm": 18, "length_95_cm": 19}, {"year": 2001, "length_50_cm": 18}]
    condition = [{"year": 2000, "relative_weight": 0.9}, {"year": 2001, "relative_weight": 1.1}]
    result = run([fish(18, year=2000), fish(18, year=2001)], maturity_ogives=ogives, condition=condition)
    assert eggs(result) == pytest.approx([0.5 * 0.9 * one_female(18), 1.1 * one_female(18)])


def test_immature_classes_need_no_fecundity():
    mature = {"mature_share": 1, "female_share": 0.5, "weight_g": 80, "eggs_per_g": 400, "spawnings_per_year": 10}
    biology = [{"length_cm": 10, "mature_share": 0}, {"length_cm": 20, **mature}]
    result = assess(METHOD.name, {"numbers_at_length": [fish(10), fish(20)], "biology_at_length": biology})
    assert result.tables["lengths"]["annual_egg_production"] == [0, 320_000]


@pytest.mark.parametrize(
    ("numbers", "history", "tables", "cv"),
    [
        ({"total_cv": 0.2}, {}, {}, 0.2),
        (
            {"number_cv": 0.2},
            {},
            {},
            0.2 * np.hypot(one_female(18), one_female(19)) / (one_female(18) + one_female(19)),
        ),
        ({}, {"female_share": {"value": 0.5, "se": 0.05}}, {}, 0.1),
        ({}, {"relative_fecundity": {"intercept": 400, "cv": 0.15}}, {}, 0.15),
        ({}, {}, {"condition": [{"relative_weight": 0.8, "relative_weight_se": 0.04}]}, 0.05),
    ],
)
def test_each_stated_error_gives_the_cv_that_it_should(numbers, history, tables, cv):
    result = run([fish(18, **numbers), fish(19, **numbers)], history, 10_000, **tables)
    assert result.series[0].annual_egg_production.cv == pytest.approx(cv, rel=0.03)


def test_components_have_their_own_numbers_but_share_the_life_history():
    def total_cv(history, **error):
        result = run([fish(20, component=name, **error) for name in "ab"], history, 10_000)
        return result.totals[0].annual_egg_production.cv

    assert total_cv({}, total_cv=0.2) == pytest.approx(0.2 / np.sqrt(2), rel=0.03)
    assert total_cv({"weight": {"coefficient": 0.01, "exponent": 3, "cv": 0.2}}) == pytest.approx(0.2, rel=0.03)


def test_no_stated_error_gives_no_limits_and_says_so():
    result = run([fish(20)])
    assert (result.series[0].annual_egg_production.low, result.diagnostics.replicates) == (None, 0)
    assert codes(result) == {"no_uncertainty"}


def test_an_error_that_one_year_lacks_is_reported_as_left_out():
    result = run([fish(20, total_cv=0.2), fish(20, year=2001)], {"female_share": {"value": 0.5, "se": 0.01}})
    assert "number" in result.diagnostics.taken_as_exact
    assert "female_share" not in result.diagnostics.taken_as_exact
    assert "partial_uncertainty" in codes(result)


def test_suspect_biology_is_warned_of():
    assert "frequent_spawning" in codes(run([fish(20), fish(25)]))
    assert "frequent_spawning" not in codes(run([fish(20, 1e6), fish(25)]))
    assert "no_fecundity" in codes(run([fish(7), fish(20)], {"maturity": {"length_50_cm": 5}}))
    weights = [{"year": 2000, "length_cm": 20, "weight_g": 90}]
    twice = run([fish(20)], biology_at_length=weights, condition=[{"relative_weight": 0.9}])
    assert "condition_counted_twice" in codes(twice)


def test_coverage_of_simulated_truth():
    rng = np.random.default_rng(1)
    length = np.arange(14.0, 23)
    number, share = 1e8 * np.exp(-(((length - 18) / 2.5) ** 2)), 0.4 + (length - 14) / 40
    truth = np.sum(number * share * expit(np.log(19) * (length - 16.5) / 2) * 0.95 * one_female(length))

    def noise(cv, size=None):
        variance = np.log1p(cv**2)
        return rng.lognormal(-variance / 2, np.sqrt(variance), size)

    found = []
    for _ in range(TRIALS):
        seen, middle = number * noise(0.2) * noise(0.1, len(length)), rng.normal(16.5, 0.3)
        result = run(
            [fish(*each, total_cv=0.2, number_cv=0.1) for each in zip(length, seen, strict=True)],
            {"weight": {"coefficient": 0.011639 * noise(0.05), "exponent": 3.03155, "cv": 0.05}},
            1000,
            biology_at_length=[
                {"length_cm": each, "female_share": rng.binomial(40, p) / 40, "sexed": 40}
                for each, p in zip(length, share, strict=True)
            ],
            maturity_ogives=[{"length_50_cm": middle, "length_95_cm": middle + 2, "length_50_se_cm": 0.3}],
            condition=[{"relative_weight": rng.normal(0.95, 0.03), "relative_weight_se": 0.03}],
        )
        found.append([result.series[0].annual_egg_production])
    check_calibration({"production": truth}, found)


def test_one_seed_gives_one_result_whatever_the_threads_or_the_order_of_numbers():
    options = EXAMPLE_OPTIONS | {"bootstrap": {"replicates": 1200}}
    resolved = METHOD.parse_options(options).model_dump(mode="json")
    backwards = EXAMPLE | {"numbers_at_length": EXAMPLE["numbers_at_length"][::-1]}
    first = assess(METHOD.name, EXAMPLE, options, run=Run(threads=1))
    assert first.series == assess(METHOD.name, backwards, resolved, run=Run(threads=3)).series


@settings(max_examples=40)
@given(st.dictionaries(st.integers(5, 26), st.floats(0, 1e12), min_size=1))
def test_production_is_the_sum_over_females(numbers):
    expected = sum(number / 2 * one_female(length) for length, number in numbers.items() if length >= 16)
    assert eggs(run([fish(*each) for each in numbers.items()])) == pytest.approx([expected])


THREE_YEARS = [fish(20, n, 2000 + n) for n in (1, 2, 3)]
WEST = [fish(20, component="west")]


@pytest.mark.parametrize(
    ("numbers", "tables", "message"),
    [
        (THREE_YEARS, {"spawning_biomass": [{"year": y, "biomass_t": y} for y in (2001, 2002)]}, "in 2 of its years"),
        (THREE_YEARS, {"spawning_biomass": [{"year": y, "biomass_t": 5} for y in (2001, 2002, 2003)]}, "no slope"),
        ([fish(200)], {}, "row 1, length_cm: at 200 cm the life history has a female spawn more than once a day"),
        ([fish(20), fish(20)], {}, "row 2"),
        ([fish(20, -1)], {}, "row 1, number"),
        ([fish(20, None)], {}, "number"),
        ([fish(20, total_cv=25)], {}, "row 1, total_cv"),
        ([fish(20, total_cv=0.2), fish(21, total_cv=0.3)], {}, "row 2, total_cv: differs from row 1"),
        ([*WEST, fish(21)], {}, "row 2, component: is blank"),
        ([fish(20, assessment="a"), fish(20, assessment="b")], {}, "takes one assessment"),
        (WEST, {"condition": [{"component": "West", "relative_weight": 1}]}, "'West' is not in numbers_at_length"),
        (WEST, {"condition": [{"relative_weight": 95}]}, "row 1, relative_weight"),
        (WEST, {"condition": [{"year": 1999, "relative_weight": 1}]}, "no row matches"),
        (WEST, {"maturity_ogives": [{"length_50_cm": 16, "length_95_cm": 15}]}, "not above length_50_cm"),
        (WEST, {"maturity_ogives": [{"length_50_cm": 16, "length_50_se_cm": 0.1}]}, "would move a knife edge"),
        (WEST, {"biology_at_length": [{"length_cm": 20, "sexed": 10}]}, "is blank, though sexed is given"),
        (
            WEST,
            {"condition": [{"year": 2000, "relative_weight": 1}, {"component": "west", "relative_weight": 0.9}]},
            "both cover west in 2000",
        ),
    ],
)
def test_bad_tables_are_refused(numbers, tables, message):
    assert message in refusal(METHOD.name, {"numbers_at_length": numbers, **tables}, {"life_history": PRESET})


@pytest.mark.parametrize(
    ("history", "message"),
    [
        ({}, "/options/life_history/maturity: nothing gives mature_share"),
        ({"preset": "sardine"}, "sardine-south-africa"),
        (PRESET | {"female_share": {"value": 50}}, "divide a percentage by 100"),
        (PRESET | {"maturity": {"length_50_cm": 16, "length_50_se_cm": 0.1}}, "would move a knife edge"),
    ],
)
def test_bad_life_histories_are_refused(history, message):
    assert message in refusal(METHOD.name, {"numbers_at_length": [fish(20)]}, {"life_history": history})


def test_more_draws_than_fit_in_memory_are_refused():
    options = EXAMPLE_OPTIONS | {"bootstrap": {"replicates": 1_000_000}}
    assert "/options/bootstrap/replicates" in refusal(METHOD.name, EXAMPLE, options)
    exact = {"numbers_at_length": without(EXAMPLE["numbers_at_length"], "total_cv")}
    assert assess(METHOD.name, exact, options).diagnostics.replicates == 0


def test_numbers_that_seem_misrecorded_are_warned_of():
    numbers = [fish(length, 1e6, year) for year in (2000, 2001, 2002) for length in (17, 18, 19)]
    doubts = {"odd_total", "absent_classes", "few_mature"}
    assert not doubts & codes(run(numbers))
    assert not doubts & codes(run(numbers[1:]))
    assert doubts & codes(run(numbers[:1] + numbers[2:])) == {"absent_classes"}
    assert doubts & codes(run([*numbers, fish(18, 3000, 2003)])) == {"odd_total"}
    assert doubts & codes(run([fish(8, 1e6), fish(18, 10)])) == {"few_mature"}
