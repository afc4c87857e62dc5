"""Figures and tables that a request takes from stored versions, pinned to those versions' numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from pydantic import BaseModel
from sqlalchemy.orm import Session

from depm_engine.errors import InvalidInputError, some
from depm_engine.given import Given, VersionReference
from depm_engine.method import AnyMethod
from depm_engine.results import Notice
from depm_engine.schema import Options
from depm_engine.tables.table import Row, Table
from depm_engine.tables.validation import validate_table
from depm_io.records.effects import estimate_in
from depm_io.request import StockSource
from depm_store import versions
from depm_store.errors import NotFoundError
from depm_store.models import Key


def resolve_options(session: Session, key: Key, method: AnyMethod, written: Mapping[str, Any]) -> Options:
    """The options with every default resolved, and every `from_version` filled in."""
    options: Options = method.parse_options(written)
    document = options.model_dump(mode="json", by_alias=True)
    for path, given, reference in _references(options, ()):
        place = document
        for step in path:
            place = place[step]
        place.update(_pin(session, key, path, given, reference))
    # Parsed from what will be stored, so that the checks here see just what the worker will.
    resolved: Options = method.parse_options(document)
    return resolved


def _references(value: object, path: tuple[Any, ...]) -> Iterator[tuple[tuple[Any, ...], Given, VersionReference]]:
    if isinstance(value, Given):
        if value.from_version:
            yield path, value, value.from_version
    elif isinstance(value, BaseModel):
        for name, field in type(value).model_fields.items():
            yield from _references(getattr(value, name), (*path, field.alias or name))
    elif isinstance(value, dict | list | tuple):
        for step, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _references(item, (*path, step))


def _pin(session: Session, key: Key, path: tuple[Any, ...], given: Given, to: VersionReference) -> dict[str, Any]:
    pointer = "/".join(["/options", *map(str, path), "from_version"])
    try:
        version = versions.find_version(session, key, to.stock, to.year, to.name, to.version)
    except NotFoundError as error:
        raise InvalidInputError.at(pointer, str(error)) from None
    name = next(step for step in reversed(path) if isinstance(step, str))
    figure = estimate_in(version.result, name)
    origin = f"version {version.number} of {to.stock}/{to.year}/{to.name}"
    if to.version == "latest" and version.status in versions.DISOWNED:
        detail = f"{origin} is the latest, but was {version.status}; ask for `approved`, or for a version by its number"
        raise InvalidInputError.at(pointer, detail)
    if figure is None:
        raise InvalidInputError.at(pointer, f"{origin} has no estimate of {name}; give the value, or another version")
    pinned = {"value": figure["value"], "se": figure["se"], "cv": None, "low": None, "high": None}
    if any(getattr(given, field) not in (None, value) for field, value in pinned.items()):
        detail = f"the figures beside from_version are not those of {origin}; remove them, or from_version"
        raise InvalidInputError.at(pointer, detail)
    return pinned | {"from_version": to.model_dump() | {"version": version.number}}


def stock_table(
    session: Session, key: Key, kind: type[Row], source: StockSource, place: str
) -> tuple[Table[Row], list[VersionReference]]:
    """A row from each year's version that can give one, and those versions."""
    rows, used, disowned = [], [], []
    for version in versions.stock_versions(session, key, source.stock, source.name, source.versions):
        year = version.assessment.year
        if (row := kind.from_version(year, version.method, version.result)) is not None:
            rows.append(row)
            used.append(VersionReference(stock=source.stock, year=year, name=source.name, version=version.number))
            disowned += [year] * (version.status in versions.DISOWNED)
    if not rows:
        raise InvalidInputError.at(
            f"/data/{place}",
            f"no {source.versions} version of {source.stock} named {source.name} gives a row of {kind.TABLE}; "
            "check `name` and `versions`, or give the table as rows or a dataset",
        )
    table = validate_table(kind, rows, name=place)
    if disowned:
        message = (
            f"{place}: the latest version for {some(disowned)} was rejected or withdrawn, and is used all the same. "
            "To leave it out, set `versions` to `approved`."
        )
        table = replace(table, warnings=[*table.warnings, Notice(code="disowned_version", message=message)])
    return table, used
