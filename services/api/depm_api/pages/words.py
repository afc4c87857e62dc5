"""The templates' filters: how figures, names and times are put."""

import json
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from markupsafe import Markup, escape

from depm_api.addresses import page_of
from depm_engine.methods import NAMES, find_method
from depm_engine.methods.depm.result import UNITS
from depm_io import wording
from depm_io.outline import words

_LABELS = {
    "biomass": "Spawning biomass",
    "female_biomass": "Female spawning biomass",
    "p0": "Daily egg production, P₀",
    "z": "Egg mortality, z",
    "females": "Mature females",
    "development": "Egg development",
    "models": "Mortality models",
    "given": "Given, not estimated",
    "utc_offset_hours": "UTC offset (hours)",
    "min_age_h": "Min age (hours)",
    "square_deg": "Square (degrees)",
    "ctd": "CTD",
}
_MARKS = {",": "comma", ".": "point", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space"}


def label(key: str) -> str:
    """A single letter is a coefficient, and keeps its case."""
    return _LABELS.get(key) or (key if len(key) == 1 else words(key))


def method_title(name: str) -> str:
    return find_method(name).title if name in NAMES else name


def headline(method: str) -> str:
    return label(find_method(method).headline) if method in NAMES else ""


def unit(key: str) -> str:
    """That of a parameter that is given, for beside its name."""
    return f"({UNITS[key]})" if key in UNITS else ""


def choice(value: object) -> str:
    """A setting's value, or a code, in a list to choose from."""
    if isinstance(value, list):
        return " ".join(map(choice, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return _MARKS.get(cell(value), cell(value).replace("_", " "))


def place(pointer: str) -> str:
    """A JSON pointer into a request, in the form's own words."""
    steps = pointer.removeprefix("/").split("/")
    return " › ".join(label("tables" if step == "data" else step) for step in steps)  # noqa: RUF001


def change(ratio: float) -> str:
    if abs(ratio - 1) < 0.0005:
        return "none" if ratio == 1 else "under 0.1%"
    return f"{ratio - 1:+,.1%}".replace("-", "−")


def prose(text: str | None) -> Markup:
    """A message or a description, with what it has between backticks set as code."""
    parts = (text or "").split("`")
    if len(parts) % 2 == 0:
        return escape(text)
    return Markup().join(Markup("<code>{}</code>").format(part) if at % 2 else part for at, part in enumerate(parts))


def sentence(text: str) -> Markup:
    return prose(wording.capital(text) + "." * (not text.endswith((".", "?"))))


def as_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def cell(value: object) -> str:
    """A value with all its digits, as a table's cell."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else value if isinstance(value, str) else as_json(value)


def when(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%d %H:%M} UTC"


FILTERS: dict[str, Callable[..., Any]] = {
    each.__name__: each
    for each in (
        *(label, method_title, headline, unit, choice, place, page_of, change, prose, sentence, as_json, cell, when),
        *(wording.number, wording.limits, wording.percent, wording.counted),
    )
}
