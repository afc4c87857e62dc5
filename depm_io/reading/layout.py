"""What a user says about a file: which of its columns are ours, and which of its rows to keep."""

from pydantic import Field

from depm_engine.schema import Options
from depm_engine.tables.validation import RowSettings

Value = str | bool | int | float | None


class Join(Options):
    """Several columns as one text."""

    join: list[str] = Field(min_length=1, max_length=20)


class FirstOf(Options):
    """The first of these columns that is not blank."""

    first_of: list[str] = Field(min_length=1, max_length=20)


class From(Options):
    """One column, recoded or scaled. A blank stays blank."""

    header: str = Field(alias="from")
    values: dict[str, Value] = Field(default_factory=dict)
    otherwise: Value = None
    scale: float | None = None


class Layout(RowSettings):
    """How to read a file."""

    columns: dict[str, str | Join | FirstOf | From | None] = Field(default_factory=dict)
    """Our column, and where it comes from. Null ignores the column of that name."""
    where: dict[str, Value | list[Value]] = Field(default_factory=dict)
    """Keep the rows whose column, by the file's own header, equals the value or one of a list."""
