"""What can go wrong with an assessment, each in words that name the place, the cause and the remedy."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from itertools import islice
from typing import Any, Self, TypeVar

from pydantic import TypeAdapter, ValidationError

from depm_engine.schema import Model

MAX_FAULTS = 100
T = TypeVar("T")


class Fault(Model):
    """One thing wrong with the input, at a JSON pointer into the request or at a place in a table."""

    detail: str
    """What was found, what was expected, and what to do."""
    pointer: str | None = None
    table: str | None = None
    row: int | None = None
    """The row as a spreadsheet numbers it, header included; for JSON rows, counted from 1."""
    column: str | None = None
    """The column, by the header in the user's own table."""
    field: str | None = None
    """The column, by our name for it."""

    def __str__(self) -> str:
        column = self.column if self.field in (None, self.column) else f"{self.column} (read as {self.field})"
        place = ", ".join(part for part in (self.pointer, self.table, self.row and f"row {self.row}", column) if part)
        return f"{place}: {self.detail}" if place else self.detail


class DepmError(Exception):
    """Any error that the user can put right."""


class InvalidInputError(DepmError, ValueError):
    """The request or its tables cannot be assessed as they are."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(islice(faults, MAX_FAULTS))
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))

    @classmethod
    def at(cls, pointer: str, detail: str) -> Self:
        return cls([Fault(pointer=pointer, detail=detail)])


class AssessmentFailedError(DepmError):
    """The input was well formed, but gives no result: a fit did not converge, for example."""

    def __init__(self, code: str, message: str) -> None:
        self.code, self.message = code, message
        super().__init__(code, message)

    def __str__(self) -> str:
        return f"{self.message} [{self.code}]"


def refuse(faults: Iterable[Fault]) -> None:
    """Raise the faults, if there are any."""
    if found := list(islice(faults, MAX_FAULTS)):
        raise InvalidInputError(found)


def parse(schema: type[T] | TypeAdapter[T], value: object, pointer: str = "") -> T:
    """Validate part of a request, which lies at `pointer`."""
    adapter = schema if isinstance(schema, TypeAdapter) else TypeAdapter(schema)
    try:
        return adapter.validate_python(value)
    except ValidationError as error:
        raise InvalidInputError(_fault(found, value, pointer) for found in error.errors()) from None


def suggest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """The end of a message about an unknown word: the nearest known one, if any is near."""
    by_lower = {name.lower(): name for name in known}
    near = get_close_matches(word.lower(), by_lower, n=1, cutoff=cutoff)
    return f" (did you mean {by_lower[near[0]]!r}?)" if near else ""


def some(items: Sequence[object], most: int = 8) -> str:
    """The first few of a list, for a message."""
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + rest


def _fault(error: Mapping[str, Any], value: Any, pointer: str) -> Fault:
    """Pydantic's locations also name the members of unions; a pointer follows only keys that the user wrote."""
    for depth, key in enumerate(error["loc"], start=1):
        if (isinstance(value, Mapping) and key in value) or (isinstance(value, list) and key in range(len(value))):
            value = value[key]
        elif not (error["type"] == "missing" and depth == len(error["loc"])):
            continue
        pointer += "/" + printable(str(key)).replace("~", "~0").replace("/", "~1")
    detail = {
        "extra_forbidden": "this key is not known here; check its spelling or remove it",
        "missing": "this key is required; add it",
        "model_type": "expected a JSON object",
    }.get(error["type"], error["msg"].removeprefix("Value error, "))
    return Fault(pointer=pointer, detail=printable(detail))


def printable(text: str, most: int = 500) -> str:
    """A user's text made fit to quote in a message: short, with control characters and lone surrogates escaped."""
    shown = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text[:most])
    return shown + "…" * (len(text) > most)
