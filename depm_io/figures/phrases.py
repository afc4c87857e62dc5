"""Words for the options that several methods share."""

from collections.abc import Sequence

from depm_engine.eggs.development import PRESETS
from depm_io.findings import Json
from depm_io.wording import counted, listed, number, percent


def resampling(bootstrap: Json, failed: int = 0) -> str:
    failures = f", of which {failed:,} failed" * bool(failed)
    return f"{bootstrap['replicates']:,} replicates{failures}; seed {bootstrap['seed']}"


def given_value(given: Json, unit: str = "") -> str:
    """What follows "X was"."""
    if given["low"] is not None:
        error = f"95% limits {number(given['low'], 6)} to {number(given['high'], 6)}"
    elif given["se"]:
        error = f"standard error {number(given['se'])}"
    else:
        error = f"CV {percent(given['cv'])}" if given["cv"] else "taken as exact"
    value = f"{number(given['value'], 6)} {unit}".strip()
    origin = f"taken from {version_name(given['from_version'])}," if given["from_version"] else "given"
    return f"{origin} as {value} ({error})"


def version_name(reference: Json) -> str:
    return "version {version} of {stock}/{year}/{name}".format_map(reference)


def development_model(model: Json) -> str:
    if "preset" in model:
        preset = next((each for each in PRESETS if each.name == model["preset"]), None)
        return f"the {model['preset']} model" + (f" ({preset.description}; {preset.source})" if preset else "")
    ages = "mean age" if model["gives"] == "mean_age" else "age at its end"
    if model["form"] == "power":
        rate = f"{-model['b']:g}·T" + (f" {'-' if model['c'] > 0 else '+'} {abs(model['c']):g}·s" if model["c"] else "")
        formula = f"{model['a']:g}·exp({rate})·s^{model['d']:g}".replace("-", "−")
        return f"a model in which stage s has, at T °C, a {ages} of {formula} hours".replace("a age", "an age")
    if model["form"] == "log_temperature":
        a, b = (listed(f"{each:g}" for each in _as_list(model[key])).replace("-", "−") for key in "ab")
        return f"a model in which each stage's {ages} at T °C is exp(a + b·ln T) hours, with a = {a} and b = {b}"
    if len(rows := model["rows"]) > 1:
        return f"a table of each stage's {ages} in {counted(len(rows), 'band')} of temperature"
    return f"a table of each stage's {ages} ({listed(f'{hours:g}' for hours in rows[0]['hours'])} hours)"


def area_rule(area: Json, *, drawn: bool) -> str:
    """`drawn` says whether the result has cells, which it lacks if the stations came with their own areas."""
    if not drawn:
        return "Each station stands for the area given in its table."
    if area["square_deg"] is not None:
        sides = " by ".join(f"{side:g}°" for side in _as_list(area["square_deg"]))
        cell = f"its share of a {sides} square" + ", within the given boundary" * bool(area["boundary"])
    else:
        edge = "the given boundary" if area["boundary"] else "an outline half a station spacing outside the stations"
        cell = f"its Voronoi cell in an equal-area projection, within {edge}"
    return f"Each station stands for {cell}; land was {'' if area['clip_land'] else 'not '}taken out."


def _as_list(value: float | list[float]) -> list[float]:
    return value if isinstance(value, list) else [value]


def straight_line(intercept: float, slope: float, x: str, digits: int = 4) -> str:
    return f"{number(intercept, digits)} {'−' if slope < 0 else '+'} {number(abs(slope), digits)} × {x}"


def featured(rows: Sequence[Json], year: int) -> Json:
    """Of a series, the row of the assessment's own year; or, if it has none, the latest."""
    return max(rows, key=lambda row: (row["year"] == year, row["year"]))


def years_of(rows: Sequence[Json]) -> str:
    first, last = min(row["year"] for row in rows), max(row["year"] for row in rows)
    return f"{first} to {last}" if last > first else str(first)
