"""The fits of relative egg production against statsmodels, and the whole method against simulated truth."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from depm_engine import Run, assess
from depm_engine.methods.relative_egg_production.fecundity import OvaryFit
from depm_engine.methods.relative_egg_production.length_depth import Band, fit_length_depth, fit_tables
from depm_engine.stats.batched import maximise
from depm_engine.stats.resampling import Design
from tests.engine.per_capita import TRIALS, check_calibration

LENGTHS, YEARS, BANDS = np.array([160, 170, 180, 190]), np.arange(1994, 2001), ["shallow", "medium", "deep"]
NUMBERS = np.array([[4e5], [2e5], [6e4], [1.5e4]]) * np.exp(np.outer([0.03, -0.02, -0.06, -0.1], YEARS - 1994))
PRESENCE = np.array([[0.02], [0.09], [0.34], [1]]) * np.array([[1, 7, 2], [1.5, 6.5, 2], [2, 6.5, 1.5], [3, 5.5, 1.5]])
FISHING = np.array([[1], [2], [0.5]]) * np.exp(np.outer([-0.1, 0, 0.15], YEARS - 1994))
RATES, EXPONENT = np.array([0.49, 0.26, 0.22]), 2.47
KEY = np.array([[1, 0, 0, 0], [0.3, 0.5, 0.2, 0], [0, 0.2, 0.5, 0.3], [0, 0, 0.2, 0.8]])
AGES = np.array([10, 14, 18, 22])


def test_a_stack_of_tables_agrees_with_statsmodels_one_by_one():
    rng = np.random.default_rng(1)
    catch = rng.negative_binomial(2, 0.05, (10, 4, 7)).astype(float)
    design = np.hstack([np.repeat(np.eye(4), 7, axis=0), np.tile(np.eye(7), (4, 1))[:, 1:]])
    presence, fishing = fit_tables(catch, np.broadcast_to(NUMBERS, catch.shape), 3)
    for table, *ours in zip(catch, presence, fishing[:, 1:], strict=True):
        family = sm.families.NegativeBinomial(alpha=1 / 3)
        fit = sm.GLM(table.ravel(), design, family, exposure=NUMBERS.ravel()).fit(tol=1e-10, tol_criterion="params")
        assert np.concatenate(ours) == pytest.approx(np.exp(fit.params), rel=1e-6)


def test_ovary_replicates_agree_with_statsmodels_one_by_one():
    rng = np.random.default_rng(2)
    state = np.repeat([0, 1], 20)
    design = np.column_stack([np.ones(40), rng.normal(0, 0.06, 40), state])
    weight = np.exp(design @ [8, 2.5, 0.3]) * rng.gamma(10, 0.1, 40)
    found = OvaryFit(design, weight, np.array([8, 2.5, 0.3])).resample(np.random.default_rng(3), 5)
    for ours, counts in zip(found, Design(state).draw(np.random.default_rng(3), 5), strict=True):
        model = sm.GLM(weight, design, sm.families.Gamma(sm.families.links.Log()), freq_weights=counts)
        assert ours == pytest.approx(model.fit(tol=1e-10, tol_criterion="params").params)


def test_a_replicate_that_fails_spoils_no_other():
    curvature = np.array([1.0, 0.0, 2.0])

    def derivatives(coefficients, which):
        return curvature[which, None] * (5 - coefficients), curvature[which, None, None]

    assert maximise(derivatives, np.zeros((3, 1))).ravel() == pytest.approx([5, np.nan, 5], nan_ok=True)


@settings(max_examples=60)
@given(arrays(float, (4, 7), elements=st.sampled_from([0, 0, 1, 2, 30, 5000])), st.sampled_from([0.3, 7, 1e6, None]))
def test_sparse_and_wild_catches_solve_the_score_equations(catch, theta):
    assume(catch[:, 0].any())
    fit = fit_length_depth([Band("all", YEARS, catch)], [NUMBERS], theta)
    expected = fit.bands[0].expected
    residual = (catch - expected) / (1 + expected / fit.theta)
    assert [*residual.sum(axis=0), *residual.sum(axis=1)] == pytest.approx(np.zeros(11), abs=1e-6)


def simulate(rng, effort, theta, total_cv):
    """The tables of one simulated study. Its f in the first year is 1, 2 and 0.5 times `effort`."""
    mean = NUMBERS[:, None, :] * PRESENCE[:, :, None] * FISHING * effort
    catch = rng.negative_binomial(theta, theta / (theta + mean))
    variance = np.log1p(total_cv**2)
    numbers = NUMBERS * rng.lognormal(-variance / 2, np.sqrt(variance), len(YEARS))
    length, before = rng.uniform(155, 200, 120), np.arange(120) < 40
    weight = 0.01 * length**EXPONENT * np.exp(0.28 * before) * rng.gamma(10, 0.1, 120)
    return {
        "histology": [
            {"depth_band": band, "about_to_spawn": rng.binomial(fish, rate), "sampled": fish}
            for band, fish, rate in zip(BANDS, (125, 582, 157), RATES, strict=True)
        ],
        "catch": [
            {"length_cm": LENGTHS[i], "depth_band": BANDS[j], "year": YEARS[k], "count": count}
            for (i, j, k), count in np.ndenumerate(catch)
        ],
        "numbers_at_length": [
            {"length_cm": LENGTHS[i], "year": YEARS[k], "number": number, "total_cv": total_cv}
            for (i, k), number in np.ndenumerate(numbers)
        ],
        "ovaries": [
            {"length_cm": x, "state": "before" if early else "after", "ovary_weight_g": y}
            for x, early, y in zip(length, before, weight, strict=True)
        ],
        "length_at_age": [{"age": AGES[i], "length_cm": LENGTHS[j], "share": x} for (i, j), x in np.ndenumerate(KEY)],
    }


@pytest.mark.parametrize(
    ("effort", "theta", "option", "total_cv"), [(2e-3, 7, 7, 0), (4e-4, 2, "estimate", 0.1)], ids=["rich", "sparse"]
)
def test_coverage_of_simulated_truth(effort, theta, option, total_cv):
    rng = np.random.default_rng(4)
    eggs = PRESENCE @ RATES * LENGTHS**EXPONENT
    eggs /= eggs[-1]
    series, ogive = eggs @ NUMBERS / np.mean(eggs @ NUMBERS), KEY @ eggs / (KEY @ eggs)[-1]
    truth = {"160 cm": eggs[0], "180 cm": eggs[2], "last year": series[-1], "exponent": EXPONENT}
    truth["age at half"] = np.interp(0.5, ogive, AGES)
    fishing = dict(zip(BANDS, FISHING[:, 0].tolist(), strict=True))
    options = {"reference_length_cm": 190, "reference_year": 1994, "theta": option, "fishing_by_depth": fishing}
    found = []
    for seed in range(TRIALS):
        data, bootstrap = simulate(rng, effort, theta, total_cv), {"replicates": 400, "seed": seed}
        result = assess("relative_egg_production", data, options | {"bootstrap": bootstrap}, run=Run(threads=1))
        small, _, large, _ = (row.eggs_per_capita for row in result.lengths)
        last, half = result.series[-1].relative_egg_production, result.half_potential[0].age_by_eggs
        found.append((small, large, last, result.fecundity_exponent, half))
    check_calibration(truth, found)
