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


def check_calibration(truth, studies):
    """Each study's estimates of `truth` centre on it, scatter as they say, and hold it 95% of the time."""
    figures = dict(zip(truth, zip(*studies, strict=True), strict=True))
    coverage = {name: np.mean([holds(each, truth[name]) for each in found]) for name, found in figures.items()}
    print(", ".join(f"{name} {share:.1%}" for name, share in coverage.items()))
    for name, found in figures.items():
        values = np.array([each.value for each in found])
        assert abs(np.median(values) - truth[name]) < 0.5 * values.std(), name
        assert np.mean([each.se for each in found if each.se]) == pytest.approx(values.std(), rel=0.25), name
        assert coverage[name] == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / len(studies))), name
