"""Assessments of every shape that a report must serve, made from the simulated examples."""

import csv
import json
from functools import cache

from depm_engine import assess
from depm_engine.methods import find_method
from depm_io.findings import Findings
from depm_io.software import software
from tests.support import EXAMPLES

AWKWARD = ["$\\frac{1}$ <script>alert(1)</script>", "_=SUM(A1) & 北"]
"""Names that would be read as mathtext, markup, a hidden label or a formula, if anything read them."""


def example(name):
    """The request of a bundled example with its rows in it, and few replicates."""
    request = json.loads((EXAMPLES / name / "request.json").read_text())
    for key, source in request["data"].items():
        with (EXAMPLES / name / source["file"]).open(encoding="utf-8") as file:
            request["data"][key] = list(csv.DictReader(file))
    if "bootstrap" in find_method(request["method"]).options.model_fields:
        request["options"]["bootstrap"] = {"replicates": 100}
    return request


def varied(name, tables=None, only=None, **options):
    """`tables` gives a function that changes the rows of each."""
    request = example(name)
    data = {key: (tables or {}).get(key, list)(rows) for key, rows in request["data"].items()}
    data = {key: rows for key, rows in data.items() if only is None or key in only}
    return request | {"data": data, "options": request["options"] | options}


def each(change):
    return lambda rows: [row | change(row) for row in rows]


def renamed(column, names):
    return each(lambda row: {column: names.get(row[column], row[column])})


def across_180(row):
    """The sardine survey turned on its side, around Fiji."""
    longitude = 180 + (float(row["latitude"]) + 38.4) * 0.7
    return {"longitude": (longitude + 180) % 360 - 180, "latitude": -18.4 + (float(row["longitude"]) - 152) * 2.5}


def _presence(**options):
    stations = each(across_180)(example("sardine")["data"]["stations"])
    return varied("pilchard-area") | {"data": {"stations": stations}, "options": options}


def _pooled():
    request = varied("sardine", interval="delta", adults={"weight_classes": {"width_g": 10}})
    request["data"]["pooled_stations"] = [[row | {"cruise": "earlier"} for row in request["data"]["stations"][:70]]]
    return request


_NO_EGGS = each(lambda row: {key: 0 for key in row if key.startswith("stage_")})
_GIVEN = {
    "p0": {"value": 81.5, "low": 47.5, "high": 131.4},
    "spawning_area": {"value": 41017},
    "sex_ratio": {"value": 0.55, "se": 0.015},
    "spawning_fraction": {"value": 0.11, "cv": 0.05},
    "relative_fecundity": {"value": 305.41},
}
_BANDS = renamed("depth_band", {"medium": AWKWARD[0], "deep": AWKWARD[1]})
_TWO_BANDS = dict.fromkeys(("histology", "catch"), lambda rows: [row for row in rows if row["depth_band"] != "deep"])

CASES = {
    "sardine": lambda: example("sardine"),
    "ward": lambda: varied("sardine", profile="ward2022", models=["log_linear", "nb1", "nls"]),
    "pooled-classes": _pooled,
    "strata": lambda: varied(
        "sardine",
        {"stations": each(lambda row: {"stratum": AWKWARD[float(row["latitude"]) > -38.4]})},
        strata={"z": "separate", "adults": "shared"},
    ),
    "across-180": lambda: varied("sardine", {"stations": each(across_180)}, ["stations"], area={}),
    "own-areas": lambda: varied("sardine", {"stations": each(lambda row: {"area_km2": 300})}, area={}),
    "no-eggs": lambda: varied("sardine", {"stations": _NO_EGGS}),
    "one-station": lambda: varied(
        "sardine", {"stations": lambda rows: rows[:1], "adults": lambda rows: rows[:60]}, given={"z": {"value": 0.5}}
    ),
    "adults-only": lambda: (
        varied("sardine", only=["adults"])
        | {"options": {"given": {"p0": _GIVEN["p0"], "spawning_area": _GIVEN["spawning_area"]}}}
    ),
    "published": lambda: varied("sardine", only=[]) | {"options": {"given": _GIVEN, "interval": "sum_of_cv2"}},
    "area": lambda: example("pilchard-area"),
    "area-fit-only": lambda: varied("pilchard-area", predict_area_km2=[]),
    "area-preset": lambda: _presence(preset="pilchard-zenitani-a1"),
    "area-no-scatter": lambda: _presence(preset="sardine-ward"),
    "length": lambda: example("sprat"),
    "length-eggs-only": lambda: varied("sprat", only=["stations", "ctd"], cruise="May", year=None),
    "annual": lambda: example("sardine-annual"),
    "annual-one-year": lambda: varied(
        "sardine-annual",
        {"numbers_at_length": lambda rows: [row | {"component": AWKWARD[0]} for row in rows[:12]]},
        ["numbers_at_length"],
    ),
    "relative": lambda: varied("tuna-per-capita", {"histology": _BANDS, "catch": _BANDS}),
    "relative-two-bands": lambda: varied(
        "tuna-per-capita", _TWO_BANDS, [*_TWO_BANDS, "numbers_at_length"], fecundity_exponent={"value": 2.47}
    ),
    "design": lambda: varied("sardine-design", stations=[30, 60], hauls=[8], surveys=20),
}


def findings_of(request):
    method = find_method(request["method"])
    result = assess(method.name, request["data"], request["options"])
    read = {"rows": 0, "skipped_rows": 0, "skipped": [], "ignored_columns": []}
    return Findings(
        request["stock"],
        request["year"],
        "base",
        method.name,
        result.model_dump(mode="json"),
        method.parse_options(request["options"]).model_dump(mode="json", by_alias=True),
        result.tables,
        request["note"],
        {place: read | {"rows": len(rows)} for place, rows in request["data"].items()},
        software(),
    )


@cache
def case(name):
    return findings_of(CASES[name]())
