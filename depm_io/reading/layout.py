"""What a user says about a file: how it is written, which of its columns are ours, and which of its rows to keep."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from depm_engine.schema import Options, Positive
from depm_engine.tables.validation import RowSettings


def _printable(text: str) -> str:
    if not "".join(text.split()).isprintable():
        raise ValueError("expected printable text; remove the control characters")
    return text


def _known_encoding(name: str) -> str:
    try:
        known = "0,a".encode(name).decode(name) == "0,a" and "escape" not in name and "code" not in name.lower()
    except (LookupError, ValueError):
        known = False
    if not known:
        raise ValueError("expected the name of a character set, such as utf-8, utf-16 or cp1250")
    return name


Text = Annotated[str, Field(max_length=500), AfterValidator(_printable)]
Value = Text | bool | int | float | None
DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]


class Constant(Options):
    """The same value in every row."""

    value: Text | bool | int | float


class Join(Options):
    """Several columns as one text: an identifier, a date and a time, or degrees, minutes and a hemisphere."""

    join: list[Text | Constant] = Field(min_length=1, max_length=20)


class From(Options):
    """One column, recoded or converted. A blank stays blank."""

    header: Text = Field(alias="from")
    values: dict[Text, Value] = Field(default_factory=dict, max_length=1000)
    """Their values, and ours for each. One that is not listed passes through, unless `otherwise` is given."""
    otherwise: Value = None
    scale: Annotated[float, Field(ge=-1e30, le=1e30)] | None = None
    """Multiply by this, whatever unit the file states."""
    unit: Text | None = None
    """The column's unit, such as `kg` or `per 10 m2`, whatever the file states."""
    at_most: float | None = None
    """Lower any larger value to this, as when tows stop at 200 m and the file has only the bottom depth."""

    @model_validator(mode="after")
    def _one_conversion(self) -> Self:
        if self.scale is not None and self.unit is not None:
            raise ValueError("give scale or unit, not both")
        return self


class Sum(Options):
    """The sum of several columns, such as stages 1A and 1B. It is blank if any of them is."""

    sum: list[Text] = Field(min_length=1, max_length=20)


class TimeParts(Options):
    """A date and time over several columns. Each part is a header, or a number that holds for every row."""

    year: Text | int
    month: Text | int
    day: Text | int
    hour: Text | int
    """Whole hours; or, without `minute`, decimal hours or a time such as 07:10."""
    minute: Text | int | None = None
    second: Text | int | None = None


class Flowmeter(Options):
    """Volume filtered = distance × mouth area × efficiency. Each part is a header, or a number for every row."""

    revolutions: Text
    """The count, or with `start` the reading after the tow."""
    start: Text | None = None
    """The reading before the tow."""
    metres_per_revolution: Text | Positive | None = None
    revolutions_per_metre: Text | Positive | None = None
    mouth_area_m2: Text | Positive | None = None
    mouth_diameter_m: Text | Positive | None = None
    efficiency: Text | Positive = 1.0

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        for pair in ("metres_per_revolution", "revolutions_per_metre"), ("mouth_area_m2", "mouth_diameter_m"):
            if sum(getattr(self, key) is not None for key in pair) != 1:
                raise ValueError(f"give one of {' and '.join(pair)}")
        return self


_RULE_OF_KEY = {"from": "From", "join": "Join", "first_of": "FirstOf", "sum": "Sum", "value": "Constant"}
_RULE_OF_KEY |= {"year": "TimeParts", "hour": "TimeParts", "revolutions": "Flowmeter"}


def _rule_name(rule: object) -> str | None:
    if isinstance(rule, Mapping):
        return next((name for key, name in _RULE_OF_KEY.items() if key in rule), None)
    return "Header" if isinstance(rule, str) else type(rule).__name__


_BY_KEY = Discriminator(
    _rule_name,
    custom_error_type="rule",
    custom_error_message="expected a header, or an object with from, join, first_of (not within another), sum, "
    "value, year or revolutions",
)
_Single = (
    Annotated[Text, Tag("Header")]
    | Annotated[From, Tag("From")]
    | Annotated[Join, Tag("Join")]
    | Annotated[Sum, Tag("Sum")]
    | Annotated[Constant, Tag("Constant")]
    | Annotated[TimeParts, Tag("TimeParts")]
    | Annotated[Flowmeter, Tag("Flowmeter")]
)


class FirstOf(Options):
    """The first of these that is not blank."""

    first_of: list[Annotated[_Single, _BY_KEY]] = Field(min_length=1, max_length=20)


Rule = Annotated[_Single | Annotated[FirstOf, Tag("FirstOf")], _BY_KEY]


class Layout(RowSettings):
    """How to read a file. Whatever is left out is worked out from the file, or asked for if the file cannot tell."""

    columns: dict[Text, Rule | None] = Field(default_factory=dict, max_length=200)
    """Our column, and where it comes from. Null ignores the column of that name."""
    where: dict[Text, Value | list[Value]] = Field(default_factory=dict, max_length=50)
    """Keep the rows whose column, by the file's own header, equals the value or one of a list."""
    sheet: Text | Annotated[int, Field(ge=1, le=10_000)] | None = None
    """A workbook's sheet, by name or counted from 1."""
    header_row: Annotated[int, Field(ge=1, le=10_000)] | None = None
    """The row that holds the headers, counted from 1."""
    encoding: Annotated[str, Field(max_length=40), AfterValidator(_known_encoding)] | None = None
    """The character set of a text file that has no byte-order mark, such as `cp1250`."""
    delimiter: Literal[",", ";", "\t", "|", " "] | None = None
    decimal: DecimalMark | None = None
    """The decimal mark, which settles whether 1,234 is above a thousand."""
    date_order: DateOrder | None = None
    """The order of day, month and year, which settles 03/04/2019."""
    missing: list[Text | int | float] = Field(default_factory=list, max_length=50)
    """Marks of a missing value beside the usual ones, such as -999."""

    def headers(self) -> list[str]:
        """Every header that this layout names."""
        return [*(header for rule in self.columns.values() for header in headers_of(rule)), *self.where]


def headers_of(rule: Rule | None) -> Iterator[str]:
    """The headers that a rule reads."""
    match rule:
        case str():
            yield rule
        case From():
            yield rule.header
        case Join(join=parts) | FirstOf(first_of=parts) | Sum(sum=parts):
            for part in parts:
                yield from headers_of(part)
        case TimeParts() | Flowmeter():
            yield from (part for _, part in rule if isinstance(part, str))
