"""Inputs that the tests of annual and of relative egg production share."""

import csv
import json
import os

import numpy as np
import pytest

from depm_engine import InvalidInputError, assess
from tests.support import EXAMPLES

TRIALS = int(os.environ.get("DEPM_TEST_TRIALS", "100"))
"""Simulated studies in each test of coverage. The manual's figures come from 1,000."""
FEW = {"bootstrap": {"replicates": 100}}


def example(name):
    """The rows of each table of a bundled example, and its options."""
    request = json.loads((EXAMPLES / name / "request.json").read_text())
    files = {key: EXAMPLES / name / source["file"] for key, source in request["data"].items()}
    return {key: list(csv.DictReader(path.read_text().splitlines())) for key, path in files.items()}, request["options"]


def without(rows, *columns):
    return [{key: value for key, value in row.items() if key not in columns} for row in rows]


def codes(result):
    return {notice.code for notice in result.warnings}


def refusal(method, data, options):
    with pytest.raises(InvalidInputError) as caught:
        assess(method, data, options)
    return str(caught.value)


def holds(estimate, truth):
    return estimate.low is not None and estimate.low <= truth <= estimate.high


def check_calibration(name, estimates, truth):
    """Estimates from simulated studies centre on the truth, scatter as they say, and hold it 95% of the time."""
    values = np.array([each.value for each in estimates])
    bias, coverage = np.median(values) - truth, np.mean([holds(each, truth) for each in estimates])
    print(f"{name}: median bias {bias / truth:+.1%}, coverage {coverage:.1%}")
    assert abs(bias) < 0.5 * values.std()
    assert np.mean([each.se for each in estimates if each.se]) == pytest.approx(values.std(), rel=0.25)
    assert coverage == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / len(estimates)))
