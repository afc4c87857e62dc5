"""The simulated sardine survey of examples/, and ways to vary it."""

import csv
import json

import pytest

from depm_engine import InvalidInputError, assess
from tests.support import EXAMPLES


def read(path):
    with path.open(newline="") as file:
        return [{key: cell or None for key, cell in row.items()} for row in csv.DictReader(file)]


STATIONS = read(EXAMPLES / "sardine/stations.csv")
ADULTS = read(EXAMPLES / "sardine/adults.csv")
_EXAMPLE = json.loads((EXAMPLES / "sardine/request.json").read_text())["options"]
OPTIONS = {key: _EXAMPLE[key] for key in ("development", "ageing", "area")} | {"bootstrap": {"replicates": 200}}
STAGES = [f"stage_{stage}" for stage in range(1, 13)]
NO_EGGS = dict.fromkeys(STAGES, 0)
EGGS_GIVEN = {"p0": {"value": 80, "se": 0}, "spawning_area": {"value": 40_000, "se": 0}}


def sardine(stations=STATIONS, fish=ADULTS, *, pooled=None, run=None, skip_invalid_rows=False, **options):
    data = {name: rows for name, rows in {"stations": stations, "adults": fish}.items() if rows is not None}
    return assess("depm", data | (pooled or {}), OPTIONS | options, run=run, skip_invalid_rows=skip_invalid_rows)


def adults_only(fish=ADULTS, given=None, **options):
    options = {"given": EGGS_GIVEN | (given or {}), "bootstrap": {"replicates": 200}} | options
    return assess("depm", {"adults": fish}, options)


def changed(rows, index=None, **cells):
    """The rows with some cells replaced, in one row or in all."""
    return [row | cells if index in (None, number) else row for number, row in enumerate(rows)]


def codes(result):
    return {notice.code for notice in result.warnings}


def refusal(function, *args, **kwargs):
    with pytest.raises(InvalidInputError) as caught:
        function(*args, **kwargs)
    return caught.value.faults[0]
