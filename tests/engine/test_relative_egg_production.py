import numpy as np
import pytest

from depm_engine import AssessmentFailedError, Run, assess
from depm_engine.methods.relative_egg_production import METHOD
from tests.engine.per_capita import FEW, codes, example, refusal, without

EXAMPLE, EXAMPLE_OPTIONS = example("tuna-per-capita")
OPTIMISTIC = [row for row in EXAMPLE["numbers_at_length"] if row["assessment"] == "optimistic"]
NUMBERS = without(OPTIMISTIC, "assessment", "total_cv")
CATCH, HISTOLOGY, OVARIES = EXAMPLE["catch"], EXAMPLE["histology"], EXAMPLE["ovaries"]
DATA = {"histology": HISTOLOGY, "catch": CATCH, "numbers_at_length": NUMBERS, "ovaries": OVARIES}
OPTIONS = {"reference_length_cm": 190, "reference_year": 1994} | FEW


def run(options=None, **tables):
    return assess(METHOD.name, DATA | tables, OPTIONS | (options or {}))


def values(rows, name):
    return [getattr(row, name).value for row in rows]


def matches(row, where):
    return all(row[key] == str(value) for key, value in where.items())


def change(rows, to, **where):
    return [row | to if matches(row, where) else row for row in rows]


def drop(rows, **where):
    return [row for row in rows if not matches(row, where)]


@pytest.fixture(scope="module")
def base():
    return run()


def test_the_estimates_agree_with_r(base):
    # R 4.2: glm(count ~ 0 + band:length + band:year + offset(log(number)), MASS::negative.binomial(7))
    assert values(base.lengths, "spawning_events") == pytest.approx([0.026562306, 0.10073296, 0.3231208, 1], rel=1e-5)
    assert values(base.lengths, "eggs_per_capita") == pytest.approx([0.018451552, 0.079571852, 0.28812569, 1], rel=1e-5)
    assert values(base.series, "relative_egg_production")[::6] == pytest.approx([1.1350408, 0.88308215], rel=1e-5)
    (fit,) = base.diagnostics.fits
    assert (fit.log_likelihood, fit.degrees_of_freedom, fit.dispersion) == pytest.approx(
        (-349.258874237, 54, 0.784413084)
    )
    assert codes(base) == {"numbers_taken_as_exact"}


def test_the_ovary_model_agrees_with_r():
    # R 4.2: glm(ovary_weight_g ~ log(length_cm) + state, Gamma("log")), and the same with * for +
    result = run({"bootstrap": {"replicates": 2000}})
    assert result.fecundity_exponent.value == pytest.approx(2.120127379)
    assert result.fecundity_exponent.se == pytest.approx(0.2480607759, rel=0.1)
    assert result.hydration_gain.value == pytest.approx(np.expm1(0.276844616))
    assert result.diagnostics.ovary_slopes_p_value == pytest.approx(0.412994978)


def test_an_estimated_theta_agrees_with_restricted_likelihood_in_r():
    # glmmTMB 1.1.5, nbinom2 with REML = TRUE, which adjusts by the observed information where we use the expected.
    # Plain maximum likelihood, MASS::glm.nb, gives 14.5.
    assert run({"theta": "estimate"}).diagnostics.fits[0].theta == pytest.approx(8.51563863, rel=0.02)


def test_table_2_gives_the_spawning_rates_and_no_effect_of_length(base):
    # These totals are those that Table 1 prints under "not about to spawn".
    by_length = [
        sum(int(r["about_to_spawn"]) for r in HISTOLOGY if r["length_cm"] == n) for n in ("160", "170", "180", "190")
    ]
    assert by_length == [38, 62, 79, 66]
    assert values(base.spawning_rates, "spawning_rate") == pytest.approx([61 / 125, 149 / 582, 35 / 157])
    # R 4.2: anova() of the binomial GLMs ~ band and ~ band * length
    assert base.diagnostics.length_effect_p_value == pytest.approx(0.867489946)


def test_the_papers_exponent_gives_its_table_5():
    result = run(
        {"fecundity_exponent": {"value": 2.47, "se": 0.21}, "bootstrap": {"replicates": 20_000}}, catch=CATCH[:12]
    )
    found = [(row.batch_fecundity.value, row.batch_fecundity.low, row.batch_fecundity.high) for row in result.lengths]
    printed = [(0.65, 0.61, 0.70), (0.76, 0.73, 0.80), (0.88, 0.86, 0.89)]
    assert np.array(found[:3]) == pytest.approx(np.array(printed), abs=0.006)  # rounded to 0.01, as is the exponent
    assert found[3] == (1, None, None)
    assert "unused_table" in codes(result)


def test_a_step_of_028_is_a_gain_of_32_percent_and_a_loss_of_24():
    ovaries = [
        {"length_cm": length, "state": state, "ovary_weight_g": 0.01 * length**2.47 * np.exp(step)}
        for length in (160, 170, 180, 190)
        for state, step in (("after", 0), ("before", 0.28))
    ]
    result = run(ovaries=ovaries)
    assert (result.hydration_gain.value, result.spawning_loss.value) == pytest.approx((0.32, 0.24), abs=0.005)
    assert result.fecundity_exponent.value == pytest.approx(2.47)


def test_ovaries_of_one_state_give_the_exponent_alone():
    result = run(ovaries=drop(OVARIES, state="before"))
    assert result.fecundity_exponent.value == pytest.approx(2.20451946)  # the slope after spawning in R's model with *
    assert (result.hydration_gain, result.diagnostics.ovary_slopes_p_value) == (None, None)


def test_assessments_side_by_side_are_each_what_they_are_alone():
    both = assess(METHOD.name, EXAMPLE, EXAMPLE_OPTIONS | FEW)
    assert [row.assessment for row in both.diagnostics.fits] == ["optimistic", "pessimistic"]
    for name in ("optimistic", "pessimistic"):
        alone = run(numbers_at_length=[row for row in EXAMPLE["numbers_at_length"] if row["assessment"] == name])
        series = values([row for row in both.series if row.assessment == name], "relative_egg_production")
        assert series == pytest.approx(values(alone.series, "relative_egg_production"))
    assert [row.spawning_biomass_ratio for row in both.comparisons] == pytest.approx([62670 / 61480, 40250 / 47020])
    assert not both.warnings


def test_a_trend_in_total_numbers_changes_the_series_but_not_the_fit(base):
    # The paper's section 1.3.1: f makes up for it exactly.
    halving = 0.5 ** np.arange(7)
    result = run(numbers_at_length=[r | {"number": int(r["number"]) * halving[int(r["year"]) - 1994]} for r in NUMBERS])
    assert result.diagnostics.fits[0].log_likelihood == pytest.approx(base.diagnostics.fits[0].log_likelihood)
    expected = values(base.series, "relative_egg_production") * halving
    assert values(result.series, "relative_egg_production") == pytest.approx(expected / expected.mean())


@pytest.mark.parametrize(
    ("scenario", "options"),
    [
        ("f 16 times lower in shallow", lambda base: {"fishing_by_depth": {"shallow": 1, "medium": 16, "deep": 16}}),
        ("f 16 times lower in deep", lambda base: {"fishing_by_depth": {"shallow": 16, "medium": 16, "deep": 1}}),
        ("exponent at its upper", lambda base: {"fecundity_exponent": {"value": base.fecundity_exponent.high}}),
    ],
)
def test_each_scenario_is_what_a_run_under_that_assumption_gives(base, scenario, options):
    table, rerun = base.tables["series_sensitivity"], values(run(options(base)).series, "relative_egg_production")
    line = [y for name, y in zip(table["scenario"], table["relative_egg_production"], strict=True) if scenario in name]
    assert line == pytest.approx(rerun)
    (summary,) = (each for each in base.sensitivity.series if scenario in each.scenario)
    change = np.abs(np.divide(rerun, values(base.series, "relative_egg_production")) - 1).max()
    assert summary.largest_change == pytest.approx(change)


def test_the_grid_of_figure_2_is_what_runs_at_its_points_give(base):
    table = base.tables["fishing_sensitivity"]
    points = zip(table["log2_f_medium"], table["log2_f_deep"], table["spawning_events"], strict=True)
    rerun = run({"fishing_by_depth": {"shallow": 1, "medium": 16, "deep": 0.25}})
    assert [y for medium, deep, y in points if (medium, deep) == (4, -2)] == pytest.approx(
        values(rerun.lengths, "spawning_events")
    )


def test_the_order_of_rows_changes_no_estimate_or_range(base):
    result = run(**{name: rows[::-1] for name, rows in DATA.items()})
    assert values(result.lengths, "eggs_per_capita") == pytest.approx(values(base.lengths, "eggs_per_capita"))
    for ours, theirs in zip(result.sensitivity.spawning_events, base.sensitivity.spawning_events, strict=True):
        assert (ours.least, ours.most) == pytest.approx((theirs.least, theirs.most))


KEY = [(8, 150, 1), (10, 160, 0.5), (10, 170, 0.5), (14, 180, 1), (20, 190, 1)]
AGES = [dict(zip(("age", "length_cm", "share"), row, strict=True)) for row in KEY]


def test_the_ogives_by_age(base):
    biology = [{"age": age, "weight_g": 1e5, "mature_share": m} for age, m in ((8, 0), (10, 0.8), (14, 1), (20, 1))]
    result = run({"smallest_spawner_cm": 160}, length_at_age=AGES, biology_at_age=biology)
    small, medium, large, _ = values(base.lengths, "eggs_per_capita")
    assert values(result.ages, "egg_ogive") == pytest.approx([0, (small + medium) / 2, large, 1])
    (half,) = result.half_potential
    assert half.age_by_eggs.value == pytest.approx(14 + 6 * (0.5 - large) / (1 - large))
    assert half.age_by_biomass == pytest.approx(8 + 2 * 0.5 / 0.8)


def test_replicates_with_no_age_at_half_are_reported():
    key = [{"age": 10, "length_cm": 180, "share": 0.72}, {"age": 10, "length_cm": 190, "share": 0.28}, AGES[-1]]
    result = run(length_at_age=key)
    assert result.half_potential[0].failed_replicates > 10
    assert result.half_potential[0].age_by_eggs.low is None
    assert "failed_replicates" in codes(result)


def test_biomass_is_scaled_over_the_years_that_have_both(base):
    result = run(spawning_biomass=[{"year": y, "biomass_t": t} for y, t in ((1980, 9), (1995, 300), (2000, 100))])
    eggs = values(base.series, "relative_egg_production")
    both = eggs[1] + eggs[6]
    assert [row.relative_spawning_biomass for row in result.series] == pytest.approx(
        [None, both * 0.75, *[None] * 4, both / 4]
    )
    (trend,) = result.comparisons
    assert (trend.egg_production_ratio.value, trend.spawning_biomass_ratio) == pytest.approx((eggs[6] / eggs[1], 1 / 3))
    assert "unmatched_years" in codes(result)


def test_years_and_bands_that_were_not_sampled_are_not_zeros():
    result = run(catch=drop(drop(CATCH, year=2000), year=1996, depth_band="deep"))
    assert len(result.series) == 7
    assert len(result.tables["catch"]["count"]) == 84 - 12 - 4


def test_one_seed_gives_one_result_whatever_the_threads():
    options = METHOD.parse_options(EXAMPLE_OPTIONS | {"bootstrap": {"replicates": 1200}}).model_dump(mode="json")
    assert assess(METHOD.name, EXAMPLE, options, run=Run(threads=1)) == assess(
        METHOD.name, EXAMPLE, options, run=Run(threads=3)
    )


STEEP = [r | {"ovary_weight_g": float(r["length_cm"]) ** 7 / 1e12} if r["state"] == "before" else r for r in OVARIES]
ONE_FISH = change(
    change(CATCH, {"count": 0}, year=1994, depth_band="deep"), {"count": 1}, year=1994, length_cm=170, depth_band="deep"
)
ONLY_SMALL = [{"year": 2001, "length_cm": n, "number": 1e6 * (n == 160)} for n in (160, 170, 180, 190)]
SHORTER = drop(EXAMPLE["numbers_at_length"], year=2000, assessment="pessimistic")


@pytest.mark.parametrize(
    ("code", "options", "tables"),
    [
        ("overdispersed", {"theta": 500}, {}),
        ("failed_replicates", {}, {"catch": ONE_FISH}),
        ("never_caught_at_depth", {}, {"catch": change(CATCH, {"count": 0}, length_cm=160, depth_band="shallow")}),
        ("rate_depends_on_length", {}, {"histology": change(HISTOLOGY, {"about_to_spawn": 0}, length_cm=160)}),
        ("few_fish", {}, {"histology": change(HISTOLOGY, {"about_to_spawn": 0}, depth_band="deep")}),
        ("few_fish", {}, {"ovaries": [*OVARIES[:2], *drop(OVARIES, state="before")]}),
        ("ovary_slopes_differ", {}, {"ovaries": STEEP}),
        ("implausible_ovaries", {}, {"ovaries": [r | {"length_cm": 350 - float(r["length_cm"])} for r in OVARIES]}),
        ("partial_uncertainty", {"fecundity_exponent": {"value": 3}}, {}),
        (
            "sensitive_to_assumption",
            {"fecundity_exponent": {"value": 3, "se": 3}},
            {"numbers_at_length": [*NUMBERS, *ONLY_SMALL]},
        ),
        ("numbers_taken_as_exact", {}, {"numbers_at_length": change(NUMBERS, {"total_cv": 0.1}, year=1994)}),
        ("different_years", {}, {"numbers_at_length": SHORTER, "catch": drop(CATCH, year=2000)}),
        ("single_year", {}, {"numbers_at_length": NUMBERS[:4], "catch": CATCH[:12]}),
    ],
)
def test_what_may_mislead_is_warned_of(code, options, tables):
    assert code in codes(run(options, **tables))


@pytest.mark.parametrize(
    ("options", "tables", "message"),
    [
        ({}, {"catch": change(CATCH, {"count": 0}, length_cm=160)}, "no fish of 160 cm was ever caught"),
        ({}, {"catch": drop(CATCH, length_cm=160)}, "no fish of 160 cm was ever caught"),
        ({"reference_year": 1993}, {}, "/options/reference_year: 1993 has no catch"),
        ({}, {"catch": drop(CATCH, year=1994, depth_band="deep")}, "1994 has no catch in deep"),
        ({"reference_length_cm": 200}, {}, "those are 160, 170, 180, 190"),
        ({"theta": "estimate"}, {"catch": CATCH[:12]}, "say nothing of θ"),
        ({"smallest_spawner_cm": 190}, {}, "from 2 to 50 spawning classes, not 1"),
        ({"smallest_spawner_cm": 170}, {}, "yet was caught on the spawning ground"),
        ({"fishing_by_depth": {"shallow": 1}}, {}, "a value for each band"),
        ({}, {"catch": CATCH[:-1]}, "deep was sampled in 2000, but has no row for 190 cm"),
        ({}, {"catch": change(CATCH, {"length_cm": 195}, length_cm=190)}, "195 is not a class"),
        ({}, {"numbers_at_length": drop(NUMBERS, year=1997)}, "no number for 160, 170, 180, 190 cm in 1997"),
        ({}, {"numbers_at_length": change(NUMBERS, {"number": 0}, year=1994, length_cm=170)}, "row 2, number: is zero"),
        ({}, {"histology": drop(HISTOLOGY, depth_band="deep")}, "no fish was sampled in deep"),
        ({}, {"histology": change(HISTOLOGY, {"depth_band": "Deep"}, depth_band="deep")}, "did you mean 'deep'"),
        ({}, {"histology": change(HISTOLOGY, {"about_to_spawn": 0})}, "no fish was about to spawn"),
        ({}, {"histology": change(HISTOLOGY, {"about_to_spawn": 64})}, "more than the 11 fish sampled"),
        ({}, {"ovaries": OVARIES[:4]}, "at least 5 fish"),
        ({}, {"ovaries": change(OVARIES, {"length_cm": 180})}, "different lengths"),
        ({}, {"ovaries": None}, "needs this table, or fecundity_exponent"),
        ({}, {"length_at_age": AGES}, "set smallest_spawner_cm"),
        ({}, {"length_at_age": AGES[2:]}, "age 10 add up to 0.5"),
        ({}, {"biology_at_age": EXAMPLE["biology_at_age"]}, "/data/length_at_age"),
        ({}, {"length_at_age": AGES[1:], "biology_at_age": EXAMPLE["biology_at_age"][:10]}, "has age 20"),
        ({}, {"spawning_biomass": [{"year": 1994, "biomass_t": 1}]}, "needs two years"),
        ({}, {"spawning_biomass": EXAMPLE["spawning_biomass"]}, "'optimistic' is not in numbers_at_length"),
    ],
)
def test_input_that_cannot_identify_the_model_is_refused(options, tables, message):
    data = {name: rows for name, rows in (DATA | tables).items() if rows}
    assert message in refusal(METHOD.name, data, OPTIONS | options)


def test_an_impossible_exponent_is_not_a_result():
    with pytest.raises(AssessmentFailedError, match="implausible_exponent"):
        run(ovaries=[row | {"ovary_weight_g": (float(row["length_cm"]) / 100) ** 20} for row in OVARIES])


def test_a_year_in_thousands_is_warned_of():
    year = NUMBERS[0]["year"]
    mixed = [row | {"number": float(row["number"]) / 1000} if row["year"] == year else row for row in NUMBERS]
    assert codes(run(numbers_at_length=mixed)) - codes(run()) >= {"odd_total"}
