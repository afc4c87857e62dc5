"""Whole assessments: of simulated surveys with a known stock, and of real sole eggs."""

import csv
import json

import numpy as np
import pytest

from benchmarks import sprat_world
from benchmarks.sprat_coverage import WORLDS, trial
from depm_engine import Run, assess
from depm_engine.methods.length_depm.tables import OtherYear
from tests.engine.per_capita import FEW, codes, example, holds
from tests.support import SHARED, needs_real_data

DATA, OPTIONS = example("sprat")


@pytest.fixture(scope="module")
def result():
    return assess("length_depm", DATA, OPTIONS | {"bootstrap": {"replicates": 1200}}, run=Run(threads=1))


def test_the_example_recovers_its_truth(result):
    assert (result.cruise, result.warnings) == ("May", [])
    assert holds(result.stock_numbers, sprat_world.STOCK_NUMBERS)
    assert holds(result.total_egg_production, sprat_world.daily_production())
    assert holds(result.z, sprat_world.Z)
    assert holds(result.temperature, sprat_world.TEMPERATURE_C)
    assert holds(result.spawning_fraction, sprat_world.SPAWNING_FRACTION)
    assert holds(result.diagnostics.fecundity.slope, sprat_world.SLOPE)
    assert holds(result.season.peak_day, sprat_world.PEAK_DAY)
    assert holds(result.season.sd_days, sprat_world.SD_DAYS)


def test_threads_do_not_change_the_result(result):
    assert assess("length_depm", DATA, OPTIONS | {"bootstrap": {"replicates": 1200}}, run=Run(threads=3)) == result


def test_the_tables_add_up_to_the_result(result):
    json.dumps([result.model_dump(), result.tables], allow_nan=False)
    assert sum(filter(None, result.tables["grid"]["stage_2_m2"])) * 25e6 == pytest.approx(result.stages[1].eggs.value)
    assert np.quantile(result.tables["draws"]["stock_numbers"], 0.975) == pytest.approx(result.stock_numbers.high)
    assert result.tables["mortality_curve"]["eggs_per_day"][0] == result.total_egg_production.value


def test_a_stored_result_serves_as_another_year(result):
    row = OtherYear(**OtherYear.from_version(2007, "length_depm", result.model_dump()))
    assert (row.stock_numbers, row.low) == (result.stock_numbers.value, result.stock_numbers.low)


def test_mapping_can_be_cancelled():
    def cancel(share):
        raise InterruptedError(share)

    with pytest.raises(InterruptedError, match=r"^0\.0$"):
        assess("length_depm", DATA, OPTIONS, run=Run(progress=cancel))


@pytest.mark.parametrize("world", ["patchy", "given totals"])
def test_the_interval_holds_the_true_stock_and_is_no_wider_than_it_must_be(world):
    value, low, high, *_ = trial(WORLDS[world], surveys=50, replicates=300).T
    assert np.median(value) == pytest.approx(1, abs=0.12)
    assert np.mean((low <= 1) & (high >= 1)) >= 0.86  # three standard errors under 95%
    # Two degrees of freedom make Student's limits on given totals 2.2 times as wide as normal ones.
    assert np.median(np.log(high / low)) < (1.3 if world == "patchy" else 2.2) * 3.92 * np.log(value).std()


def sole(day, **mapping):
    rows = [
        row
        for row in csv.DictReader((SHARED / "data/sole-eggs.csv").read_text().splitlines())
        if float(row["t"]) == day
    ]
    stations = [
        {
            "station": r["la"] + r["lo"],
            "latitude": r["la"],
            "longitude": r["lo"],
            "stage": r["stage"],
            "density_m2": r["eggs"],
        }
        for r in rows
    ]
    hours = sorted({24 * float(row["a.1"]) for row in rows})
    development = {"form": "table", "gives": "end_age", "rows": [{"hours": hours}]}
    options = {"development": development, "mapping": mapping, "missing_counts": "unknown"}
    return assess("length_depm", {"stations": stations}, options | FEW)


@needs_real_data
def test_sole_totals_agree_with_gstat():
    expected = json.loads((SHARED / "cases/sole-mapping.expected.json").read_text())
    found = [each.eggs.value for each in sole(70, scale_km=25, clip_land=False).stages]
    assert found == pytest.approx([each["value"] for each in expected], rel=0.01)


@needs_real_data
@pytest.mark.parametrize(("day", "fits"), [(49.5, False), (70, True), (93.5, True), (110.5, False), (140.5, False)])
def test_every_sole_cruise_is_mapped_with_no_scale_given(day, fits):
    result = sole(day)
    assert ("scale_lengthened" not in codes(result)) == fits
    assert result.diagnostics.mapping.coverage >= 0.9
    assert 0 < result.total_egg_production.low < result.total_egg_production.value < result.total_egg_production.high
    assert result.stages[0].eggs.value == pytest.approx(sole(day, scale_km=25).stages[0].eggs.value, rel=0.1)
