"""A request for an assessment, and the places that its tables can come from."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from depm_engine.schema import Name, Options, Year
from depm_engine.tables.validation import RowSettings


def _storable(text: str) -> str:
    if "\0" in text or any("\ud800" <= char <= "\udfff" for char in text):
        raise ValueError("text may not hold a NUL or half of a surrogate pair; remove it")
    return text


Note = Annotated[str, Field(max_length=10_000), AfterValidator(_storable)]


class Request(Options):
    """`method` gives `data` and `options` their schemas, and validates them."""

    stock: Name
    year: Year
    name: Name = "base"
    method: Name
    data: dict[str, Any] = Field(default_factory=dict)
    options: dict[str, Any] = Field(default_factory=dict)
    note: Note | None = None
    """Why this run was made."""


class RowsSource(RowSettings):
    """A table written into the request."""

    rows: list[dict[str, Any]]


class DatasetSource(Options):
    """A table that was uploaded."""

    dataset: Name
    revision: Annotated[int, Field(ge=1, le=2**31 - 1)] | None = None
    """By default the newest, which is pinned on submission."""


class StockSource(Options):
    """A table with a row for each year of a stock's stored assessments, pinned on submission."""

    stock: Name
    name: Name = "base"
    versions: Literal["approved", "latest"] = "approved"
