"""The shape of any method's result, from its JSON alone: its estimates, its lists of rows and its plain values."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeGuard

from depm_io.findings import Json

Path = tuple[str, ...]

_UNITS = {
    "_per_t": " per t",
    "_per_g": " per g",
    "_km2": " (km²)",
    "_km": " (km)",
    "_cm": " (cm)",
    "_m2": " (per m²)",
    "_days": " (days)",
    "_t": " (t)",
    "_g": " (g)",
    "_c": " (°C)",
}
_SYMBOLS = {"cv": "CV", "se": "SE", "aic": "AIC", "p0": "P₀", "z": "z", "r squared": "r²", "p value": "p"}


def is_estimate(value: object) -> TypeGuard[Json]:
    return isinstance(value, Mapping) and {"value", "unit", "low", "high"} <= value.keys()


def is_rows(value: object) -> TypeGuard[list[Json]]:
    return isinstance(value, list) and bool(value) and all(isinstance(row, Mapping) for row in value)


def leaves(value: Json, above: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Each estimate, list or plain value by its path. Objects of one shape, such as `models`, become a list."""
    for key, inner in value.items():
        if not isinstance(inner, Mapping) or is_estimate(inner):
            yield (*above, key), inner
        elif _is_keyed_rows(inner):
            yield (*above, key), [{"": name, **row} for name, row in inner.items()]
        else:
            yield from leaves(inner, (*above, key))


def words(key: str) -> str:
    """A key as a heading: `spawning_area_km2` is "Spawning area (km²)"."""
    suffix = next((suffix for suffix in _UNITS if key.endswith(suffix)), "")
    text = f" {key.removesuffix(suffix).replace('_', ' ')} "
    for plain, symbol in _SYMBOLS.items():
        text = text.replace(f" {plain} ", f" {symbol} ")
    text = text.strip()
    return (text if text.partition(" ")[0] in _SYMBOLS.values() else text[:1].upper() + text[1:]) + _UNITS.get(
        suffix, ""
    )


def _is_keyed_rows(value: Json) -> bool:
    rows = list(value.values())
    return is_rows(rows) and not is_estimate(rows[0]) and all(row.keys() == rows[0].keys() for row in rows)
