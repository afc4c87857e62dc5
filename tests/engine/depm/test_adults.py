import numpy as np
import pytest
import statsmodels.api as sm

from tests.engine.depm.sardine import ADULTS, adults_only, changed, codes, refusal, sardine

FEMALES = [row for row in ADULTS if row["sex"] == "F" and row["mature"] == "True"]
MEASURED = [row for row in FEMALES if row["batch_fecundity"]]
PARAMETERS = ("sex_ratio", "spawning_fraction", "female_weight", "relative_fecundity")


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def values(result):
    return [getattr(result, name).value for name in PARAMETERS]


def adult_options(**options):
    return adults_only(adults=options)


def fish(haul, sex, weight_g, **cells):
    return {"haul": haul, "sex": sex, "mature": True, "weight_g": weight_g, **cells}


def test_a_small_sample_worked_by_hand():
    rows = [
        fish("a", "F", 30, pof_day=1),
        fish("a", "F", 50, pof_day="none", hydrated=True),
        fish("a", "M", 20, pof_day=1, hydrated=True),
        fish("b", "F", 40, pof_day=3),
        fish("b", "F", 60),
        fish("b", "M", 40),
        fish("b", "M", 60),
        fish("b", "F", 500, pof_day=0, random=False),
        fish("b", "F", 5, pof_day="none", mature=False),
    ]
    result = adults_only(rows, {"relative_fecundity": {"value": 300}})
    assert result.sex_ratio.value == pytest.approx((3 * 0.8 + 4 * 0.5) / 7)
    assert result.spawning_fraction.value == pytest.approx((1 / 3 + 1 / 3 + 0) / 3)
    assert result.female_weight.value == pytest.approx(45)
    assert result.batch_fecundity.value == pytest.approx(45 * 300)
    assert "few_hauls" in codes(result)


def test_a_directed_female_joins_the_fecundity_line_and_nothing_else():
    directed = fish("X", "F", 120, gonad_free_weight_g=100, batch_fecundity=90_000, pof_day=0, random=False)
    before, after = adults_only(), adults_only([*ADULTS, directed])
    assert values(after)[:3] == pytest.approx(values(before)[:3])
    assert after.diagnostics.fecundity_line.females == 55
    assert after.relative_fecundity.value > before.relative_fecundity.value


def test_fecundity_may_come_from_a_subsample():
    def as_subsample(row):
        if not row["batch_fecundity"]:
            return row | {"ovary_weight_g": 0}
        oocytes = float(row["batch_fecundity"]) * 0.05 / 4
        return row | {
            "batch_fecundity": None,
            "ovary_weight_g": 4,
            "subsample_weight_g": 0.05,
            "subsample_oocytes": oocytes,
        }

    assert values(adults_only([as_subsample(row) for row in ADULTS])) == pytest.approx(values(adults_only()))


def test_a_minimum_weight_applies_to_weight_and_fecundity():
    heavy = [row for row in FEMALES if float(row["weight_g"]) >= 60]
    result = adult_options(min_weight_g=60)
    assert result.female_weight.value == pytest.approx(column(heavy, "weight_g").mean())
    assert result.batch_fecundity.value == pytest.approx(
        -4619.033654 + 420.316743 * column(heavy, "gonad_free_weight_g").mean()
    )
    assert result.sex_ratio.value == adults_only().sex_ratio.value


def test_hydrated_females_are_given_the_weight_of_the_others():
    others = [row for row in FEMALES if row["hydrated"] != "True"]
    hydrated = [row for row in FEMALES if row["hydrated"] == "True"]
    line = np.polyfit(column(others, "gonad_free_weight_g"), column(others, "weight_g"), 1)
    weights = [*column(others, "weight_g"), *np.polyval(line, column(hydrated, "gonad_free_weight_g"))]
    assert adult_options(correct_hydrated_weight=True).female_weight.value == pytest.approx(np.mean(weights))


def test_drawn_fecundities_scatter_about_the_line_and_follow_the_seed():
    def drawn(seed):
        options = {"fecundity": "measured_or_drawn"}
        return adults_only(adults=options, bootstrap={"replicates": 100, "seed": seed}).batch_fecundity.value

    found = [drawn(seed) for seed in range(8)]
    assert drawn(0) == found[0] != found[1]
    assert np.mean(found) == pytest.approx(adults_only().batch_fecundity.value, rel=0.01)


def test_weight_classes_follow_their_formula():
    result = adult_options(weight_classes={"width_g": 20})
    design = sm.add_constant(np.log(column(MEASURED, "weight_g")))
    a, b = sm.GLM(column(MEASURED, "batch_fecundity"), design, sm.families.Gamma(sm.families.links.Log())).fit().params
    counts, edges = np.histogram(column(FEMALES, "weight_g"), np.arange(0, 401, 20))
    share, weight = counts / counts.sum(), edges[:-1] + 10
    females = 80 * 40_000e6 / (result.spawning_fraction.value * np.sum(share * np.exp(a) * weight**b))
    assert result.females.value == pytest.approx(females, rel=1e-6)
    assert result.biomass.value == pytest.approx(
        females * np.sum(share * weight) / result.sex_ratio.value / 1e6, rel=1e-6
    )
    assert [each.share for each in result.weight_classes] == pytest.approx(share[counts > 0])
    assert result.biomass.low < result.biomass.value < result.biomass.high
    assert adult_options(weight_classes={"edges_g": edges.tolist()}).biomass == result.biomass
    assert refusal(adult_options, weight_classes={"edges_g": [0, 50]}).column == "weight_g"


def test_a_blank_gonad_free_weight_is_imputed_with_a_warning():
    rows = [
        row if row["batch_fecundity"] or i % 3 else row | {"gonad_free_weight_g": None} for i, row in enumerate(ADULTS)
    ]
    result = adults_only(rows)
    assert "gonad_free_weight_imputed" in codes(result)
    assert result.relative_fecundity.value == pytest.approx(adults_only().relative_fecundity.value, rel=0.01)


@pytest.mark.parametrize(
    ("cells", "lacking"),
    [
        ({"pof_day": None}, "spawning_fraction"),
        ({"pof_day": "none", "hydrated": False}, "spawning_fraction"),
        ({"batch_fecundity": None}, "relative_fecundity"),
    ],
)
def test_a_parameter_that_the_fish_cannot_give_leaves_no_biomass(cells, lacking):
    result = adults_only(changed(ADULTS, **cells))
    assert result.biomass is None
    assert [notice.code for notice in result.warnings if lacking in notice.message] == ["missing_adult_parameter"]
    assert adults_only(changed(ADULTS, **cells), {lacking: {"value": 0.1}}).biomass.value > 0


def test_with_no_adults_there_is_production_but_no_biomass():
    result = sardine(fish=None)
    assert (result.biomass, result.diagnostics.failed_replicates) == (None, 0)
    assert result.total_egg_production.low > 0
    assert "no_adults" in codes(result)


@pytest.mark.parametrize("interval", ["bootstrap", "jackknife", "local", "delta", "sum_of_cv2"])
def test_one_haul_gives_no_interval(interval):
    rows = [row if row["haul"] == "H01" else row | {"pof_day": None, "hydrated": None} for row in ADULTS]
    result = adults_only(rows, interval=interval)
    assert (result.spawning_fraction.se, result.biomass.se, result.biomass.high) == (None, None, None)
    assert result.sex_ratio.se > 0
    assert codes(result) == {"one_haul"}


def test_a_table_with_no_maturity_is_refused():
    assert refusal(adults_only, changed(ADULTS, mature=None)).column == "mature"


def test_females_alone_give_their_own_biomass_but_not_that_of_both_sexes():
    result = adults_only(FEMALES)
    assert (result.biomass, result.sex_ratio) == (None, None)
    assert result.female_biomass.value == pytest.approx(adults_only().female_biomass.value)
    assert codes(result) == {"missing_adult_parameter", "one_sex"}


@pytest.mark.parametrize(
    ("was", "written", "code"),
    [("none", None, "every_female_spawned"), ("none", 0, "every_female_spawned"), ("2", "none", "spawning_day_absent")],
)
def test_follicles_that_seem_scored_in_another_way_are_warned_of(was, written, code):
    assert code in codes(adults_only([row | {"pof_day": written} if row["pof_day"] == was else row for row in ADULTS]))
    assert not codes(adults_only())


def test_classes_that_misstate_the_weights_are_warned_of():
    assert codes(adult_options(weight_classes={"edges_g": [0, 40, 60, 1000]})) == {"coarse_weight_classes"}
    assert not codes(adult_options(weight_classes={"width_g": 10}))
