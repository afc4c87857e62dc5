"""Length classes, fecundity, scenarios, the envelope, and other series."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import t

from tests.engine.length_depm.sprat import CLASSES, LINE, refusal, run, totals
from tests.engine.per_capita import codes, example, without

EXAMPLE, _ = example("sprat")
FISH = {"length_classes": None, "adults": EXAMPLE["adults"], "hauls": EXAMPLE["hauls"]}
ONE_CLASS = {"length_cm": 12, "frequency": 1, "female_share": 0.5, "mature_share": 0.8, "spawning_fraction": 0.25}


def fish(count, length, sex=None, mature=None, hydrated=None, haul="a", **more):
    return [{"haul": haul, "length_cm": length, "sex": sex, "mature": mature, "hydrated": hydrated, **more}] * count


SAMPLE = fish(1, 12.2, "F", True, True) + fish(3, 12.9, "F", True, False) + fish(4, 12.0, "M")


def built(adults, **tables):
    return {"length_classes": None, "adults": adults, **tables}


def stocks(result):
    return {each.name: each.stock_numbers.value for each in result.scenarios}


def test_classes_and_fecundity_from_fish_agree_with_r():
    # s <- as.svrepdesign(svydesign(~haul, weights=~catch_rate, data=a), type="JK1"), as every haul has 60 fish;
    # svymean(~k, s), with k the fish of 12 to 13 cm; svymean(~hydrated, subset(s, k & sex=="F" & mature==1)); and so on
    expected = {
        "frequency": (0.30544092644, 0.02670649506),
        "female_share": (0.50325000971, 0.02980500589),
        "mature_share": (0.996262286871, 0.003795832344),
        "spawning_fraction": (0.22020449161, 0.03082498404),
    }
    result = run(FISH, fecundity=None)
    table = result.tables["length_classes"]
    row = table["length_cm"].index(12.5)
    for name, (value, se) in expected.items():
        assert (table[name][row], table[f"{name}_low"][row]) == pytest.approx((value, value - t.ppf(0.975, 14) * se))
    assert result.spawning_fraction.value == pytest.approx(0.22871139362)
    # svyglm(batch_fecundity ~ length_cm, the same with weights=~1)
    slope, hauls = result.diagnostics.fecundity.slope, len({r["haul"] for r in FISH["adults"] if r["batch_fecundity"]})
    assert result.diagnostics.fecundity.intercept.value == pytest.approx(-1864.3863519)
    assert (slope.value, slope.high) == pytest.approx(
        (274.6055622, 274.6055622 + t.ppf(0.975, hauls - 1) * 32.00925102)
    )


def test_a_haul_counts_by_its_catch_rate_not_by_the_fish_measured():
    adults = SAMPLE + [row | {"haul": "b", "length_cm": 10} for row in SAMPLE * 5]
    rates = [{"haul": "a", "catch_rate": 300}, {"haul": "b", "catch_rate": 100}]
    assert [each.frequency for each in run(built(adults, hauls=rates)).length_classes] == [0.25, 0.75]
    assert {"equal_hauls", "few_hauls"} <= codes(run(built(adults)))
    assert "adults, row 9, haul: hauls gives haul b no catch_rate" in refusal(built(adults, hauls=rates[:1]))


def test_a_subsample_stands_for_its_haul_and_chosen_fish_for_nothing():
    other = fish(2, 12.5, "F", True, False, haul="b") + fish(98, 12.5, haul="b")
    (found,) = run(built(SAMPLE + other + fish(50, 14, "F", True, True, random=False))).length_classes
    assert (found.length_cm, found.female_share) == (12.5, 0.75)
    assert found.spawning_fraction == pytest.approx(0.5 * 0.25 / 1.5)


def test_a_class_that_was_only_measured_borrows_from_its_neighbour():
    result = run(built(SAMPLE + fish(2, 14.1) + fish(1, None)))
    assert [(each.female_share, each.spawning_fraction) for each in result.length_classes] == [(0.5, 0.25)] * 2
    assert {"borrowed_share", "unmeasured_fish"} <= codes(result)
    assert "blank_maturity" in codes(run(built(SAMPLE + fish(2, 12, "F"))))


def test_a_length_on_an_edge_belongs_to_the_class_above():
    adults = [row | {"length_cm": 11.7} for row in SAMPLE]
    assert run(built(adults), class_width_cm=0.1).length_classes[0].length_cm == 11.75


def test_fecundity_comes_from_subsamples_too_and_is_never_negative():
    ovaries = [
        {"haul": "a", "length_cm": cm, "ovary_weight_g": 2, "subsample_oocytes": n, "subsample_weight_g": 0.1}
        for cm, n in ((11, 50), (12, 100), (13, 150))
    ]
    result = run({"adults": ovaries}, fecundity=None)
    assert [each.batch_fecundity for each in result.length_classes[:4]] == pytest.approx([0, 0, 500, 1500])
    assert "few_fecundity_hauls" in codes(result)


def test_scenarios_halve_and_double_the_mean():
    found, weights = stocks(run()), [row["frequency"] * row["female_share"] * row["mature_share"] for row in CLASSES]
    mean = np.average([row["spawning_fraction"] for row in CLASSES], weights=weights)
    assert (found["half"], found["double"]) == pytest.approx((2 * found["mean"], found["mean"] / 2))
    assert run(spawning_fraction="mean").stock_numbers.value == found["mean"] != found["by_class"]
    given_one = run(given={"spawning_fraction": {"value": 0.6}})
    assert given_one.stock_numbers.value == pytest.approx(found["mean"] * mean / 0.6)
    assert stocks(given_one)["double"] == pytest.approx(found["mean"] * mean)  # no more than all can spawn


def test_a_blank_spawning_fraction_is_not_a_zero():
    classes = {"length_classes": [ONE_CLASS, ONE_CLASS | {"length_cm": 9, "spawning_fraction": None}]}
    assert "length_classes, row 2, spawning_fraction: is blank" in refusal(classes)
    result = run(classes, spawning_fraction="mean")
    assert (result.spawning_fraction.value, list(stocks(result))) == (0.25, ["mean", "half", "double"])


def test_the_envelope_puts_every_parameter_at_its_limit():
    errors = {f"{name}_se": ONE_CLASS[name] * 0.05 for name in list(ONE_CLASS)[1:]}
    result = run(
        {"length_classes": [ONE_CLASS | errors, ONE_CLASS | errors | {"length_cm": 13}]},
        fecundity=LINE | {"cv": 0.05},
        temperature_limits_c=[4.04, 7.04],
    )
    stock = result.stock_numbers.value
    assert result.envelope.low == pytest.approx(stock * np.exp(-0.1153) / 1.098**5)
    assert result.envelope.high == pytest.approx(stock * np.exp(2 * 0.1153) * 1.3 / 0.902**5)


def test_stated_errors_add_as_squares_in_the_interval():
    line = LINE | {"intercept_se": 1295, "slope_se": 107, "correlation": -0.995}
    one = ONE_CLASS | {"female_share_se": 0.03, "spawning_fraction_se": 0.02}
    found = run({"length_classes": [one]}, fecundity=line, bootstrap={"replicates": 4000}).eggs_per_fish
    fecundity_cv = np.sqrt(1295**2 + (12 * 107) ** 2 - 2 * 0.995 * 1295 * 12 * 107) / 1481
    assert found.value == pytest.approx(0.1 * 1481)
    assert found.cv == pytest.approx(np.linalg.norm([0.06, 0.08, fecundity_cv]), rel=0.05)


def test_an_envelope_with_no_eggs_at_its_worst_has_no_top():
    assert run({"length_classes": [ONE_CLASS | {"spawning_fraction_se": 0.2}]}).envelope.high is None


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.permutations(CLASSES), st.floats(1e-6, 1e9))
def test_frequencies_may_be_in_any_order_and_on_any_scale(classes, factor):
    result = run({"length_classes": [row | {"frequency": row["frequency"] * factor} for row in classes]})
    assert result.stock_numbers.value == pytest.approx(run().stock_numbers.value)
    assert sum(each.stock_numbers for each in result.length_classes) == pytest.approx(result.stock_numbers.value)


def test_other_series_are_compared_year_by_year():
    ours = run().stock_numbers.value
    earlier = [{"year": year, "stock_numbers": n} for year, n in ((2005, 4e9), (2006, 8e9), (2007, 1))]
    theirs = [("vpa", 2005, 8e9), ("vpa", 2006, 16e9), ("vpa", 2007, 2 * ours), ("acoustic", 2005, 1e9)]
    rows = [{"series": name, "year": year, "stock_numbers": n} for name, year, n in theirs]
    vpa, acoustic = run({"comparison": rows, "other_years": earlier}, year=2007).comparison
    assert (vpa.ratio.value, vpa.mean_ratio.value, vpa.correlation) == pytest.approx((0.5, 0.5, 1))
    assert (vpa.years, vpa.closest_scenario, vpa.within_envelope) == (3, "half", False)
    assert (acoustic.ratio, acoustic.correlation, acoustic.mean_ratio.value) == (None, None, pytest.approx(4))
    assert "/options/year" in refusal({"comparison": rows})
    assert "row 2, share: is blank" in refusal({"comparison": [rows[0] | {"share": 0.5}, rows[1]]}, year=2007)


def test_without_adults_there_is_production_alone():
    result = run({"length_classes": None})
    assert (result.stock_numbers, result.envelope, result.scenarios) == (None, None, [])
    assert "no_adults" in codes(result)


@pytest.mark.parametrize(
    ("tables", "options", "words"),
    [
        ({}, {"fecundity": None}, "/options/fecundity: give the intercept"),
        ({}, {"fecundity": {"intercept": -9000, "slope": 277}}, "zero at every length"),
        ({}, {"fecundity": LINE | {"slope_se": 107}}, "give all of"),
        ({"length_classes": [ONE_CLASS | {"frequency": 0}]}, {}, "every class is empty"),
        ({"length_classes": [ONE_CLASS | {"mature_share": 0}]}, {}, "no length class has mature females"),
        ({"length_classes": [ONE_CLASS | {"female_share": 50}]}, {}, "row 1, female_share: 50 is above 1"),
        ({"hauls": FISH["hauls"]}, {}, "/data/hauls"),
        (built(SAMPLE), {"fecundity": None}, "a line needs three"),
        (built(without(SAMPLE, "length_cm")), {}, "no random fish has a length"),
        (built(without(SAMPLE, "sex")), {}, "adults, sex"),
        (built(without(SAMPLE, "hydrated")), {}, "no mature female is known to spawn"),
        (built(SAMPLE[:1] + without(SAMPLE[1:], "hydrated")), {}, "a blank is not a no"),
        (built(SAMPLE + fish(1, 12, "F", False, True)), {}, "row 9, mature: is false, but"),
    ],
)
def test_unusable_adults_are_refused(tables, options, words):
    assert words in refusal(tables, **options)


def test_a_sample_with_no_males_is_refused():
    assert "no random fish is male" in str(refusal(built([row for row in SAMPLE if row["sex"] == "F"])))


def test_classes_in_millimetres_beside_measured_females_are_warned_of():
    def found(length):
        return codes(
            run({"length_classes": [ONE_CLASS | {"length_cm": length}], "adults": EXAMPLE["adults"]}, fecundity=None)
        )

    assert found(120) - found(12) >= {"fecundity_extrapolated"}


def test_an_empty_stage_before_one_with_eggs_is_warned_of():
    assert "empty_stage" in codes(run({"stage_totals": totals(4e12, 0, 1e12, 6e11)}))
    assert "empty_stage" not in codes(run({"stage_totals": totals(4e12, 2e12, 1e12, 0)}))
