"""What each of our columns holds, worked out from its type and its name, so that any method's tables can be read."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, get_args, get_origin

from depm_engine.tables import cells
from depm_engine.tables.table import Row
from depm_io.reading.units import Unit, find_unit

Holds = Literal["text", "number", "yes/no", "time", "choice", "latitude", "longitude"]

_BY_VALIDATOR: dict[object, Holds] = {cells.identifier: "text", cells.flag: "yes/no", cells.instant: "time"}
_SUFFIXES = ("g", "kg", "t", "cm", "m", "m2", "m3", "km2", "c")


@dataclass(frozen=True)
class Target:
    name: str
    holds: Holds = "number"
    unit: Unit | None = None
    stem: str = ""
    """The name without its unit."""
    choices: tuple[str, ...] = ()
    required: bool = False
    description: str | None = None


@cache
def target(kind: type[Row], name: str) -> Target:
    if (field := kind.model_fields.get(name)) is None:
        return Target(name, unit=find_unit("count"), stem=name, description="The eggs counted of this stage.")
    parts = [*field.metadata, *_parts(field.annotation)]
    choices = tuple(word for part in parts if get_origin(part) is Literal for word in get_args(part))
    found = (_BY_VALIDATOR[part.func] for part in parts if getattr(part, "func", None) in _BY_VALIDATOR)
    holds = next(found, "number" if float in parts or int in parts else "choice" if choices else "text")
    if name in ("latitude", "longitude"):
        holds = "latitude" if name == "latitude" else "longitude"
    stem, unit = _unit(name) if holds == "number" else (name, None)
    return Target(name, holds, unit, stem, choices, field.is_required(), field.description)


def measure(name: str) -> Target:
    """A number that is not a column, such as `mouth_area_m2`."""
    stem, unit = _unit(name)
    return Target(name, "number", unit, stem)


def _unit(name: str) -> tuple[str, Unit | None]:
    stem, _, suffix = name.rpartition("_")
    if name == "density_m2":
        return stem, find_unit("/m2")
    if suffix in _SUFFIXES and not stem.endswith("_per"):
        return stem, find_unit(suffix)
    if suffix in ("share", "fraction", "cv", "se", "efficiency") or name in ("fraction_sorted", "relative_weight"):
        return name, find_unit("share") if suffix != "se" or "share" in stem or "fraction" in stem else None
    if name in ("count", "number", "eggs", "unstaged", "batch_fecundity", "stock_numbers", "low", "high"):
        return name, find_unit("count")
    return name, find_unit("days") if name == "pof_day" else None


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for part in get_args(annotation):
        yield from _parts(part)
