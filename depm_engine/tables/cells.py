"""The types of a table's cells. Each takes a typed value or its plain text, and guesses nothing."""

import math
import re
import unicodedata
from datetime import datetime, timedelta, timezone, tzinfo
from numbers import Integral, Real
from typing import Annotated
from zoneinfo import ZoneInfo

import numpy as np
from pydantic import BeforeValidator, Field, ValidationInfo

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_DATE_AND_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d", re.ASCII)
_OFFSET = re.compile(r"([+-])(0?\d|1[0-4]):([0-5]\d)", re.ASCII)
_FLAGS = {"true": True, "1": True, "false": False, "0": False}
_MAX_IDENTIFIER = 200


def number(cell: object) -> float:
    if isinstance(cell, bool) or not (_NUMBER.fullmatch(cell) if isinstance(cell, str) else isinstance(cell, Real)):
        raise ValueError("is not a number")
    value = float(str(cell))
    if not abs(value) <= 1e30:
        raise ValueError("is not a number below 1e30")
    return value + 0.0  # -0.0 would hash differently


def identifier(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        if abs(cell) >= 2**53:
            raise ValueError("is too long to be exact as a number; write the identifier as text")
        cell = int(cell)
    if isinstance(cell, bool) or not isinstance(cell, str | Integral | float):
        raise ValueError("is not text")
    if isinstance(cell, float) and not math.isfinite(cell):
        raise ValueError("is not text")
    text = " ".join(unicodedata.normalize("NFC", str(cell)).split())
    if len(text) > _MAX_IDENTIFIER or not text.isprintable():
        raise ValueError(f"is not printable text of at most {_MAX_IDENTIFIER} characters")
    return text


def flag(cell: object) -> bool:
    if isinstance(cell, np.bool_) or (isinstance(cell, Real) and cell in (0, 1)):
        return bool(cell)
    if isinstance(cell, str) and cell.lower() in _FLAGS:
        return _FLAGS[cell.lower()]
    raise ValueError("is not true or false")


def zone_named(name: str) -> tzinfo:
    if offset := _OFFSET.fullmatch(name):
        return timezone(int(f"{offset[1]}1") * timedelta(hours=int(offset[2]), minutes=int(offset[3])))
    try:
        return ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        raise ValueError("expected a time zone, such as UTC, Australia/Sydney or +10:00") from None


def instant(cell: object, info: ValidationInfo) -> datetime:
    """A time with its own offset, or else in the table's `time_zone`, which the validation context carries."""
    if isinstance(cell, str) and _DATE_AND_TIME.match(cell):
        try:
            cell = datetime.fromisoformat(cell)
        except ValueError:
            raise ValueError("is not a real date and time") from None
    if not isinstance(cell, datetime):
        raise ValueError("is not a date with a time of day, such as 2019-01-15T03:36+10:00")
    if not 1800 <= cell.year <= 2200:
        raise ValueError("is not between the years 1800 and 2200")
    if cell.utcoffset() is None:
        if not (zone := (info.context or {}).get("time_zone")):
            raise ValueError("has no time zone; add an offset such as +10:00, or set time_zone beside the table")
        cell = cell.replace(tzinfo=zone_named(zone))
        if cell.utcoffset() != cell.replace(fold=1).utcoffset():
            raise ValueError(f"falls in a clock change of {zone}, so it names no single instant; add its offset")
    return datetime.fromisoformat(cell.isoformat())  # a fixed offset, which reads back as it was stored


_AS_NUMBER = BeforeValidator(number)

Identifier = Annotated[str, BeforeValidator(identifier)]
Flag = Annotated[bool, BeforeValidator(flag)]
Instant = Annotated[datetime, BeforeValidator(instant)]
Number = Annotated[float, _AS_NUMBER]
Whole = Annotated[int, _AS_NUMBER]
Positive = Annotated[float, Field(gt=0), _AS_NUMBER]
NonNegative = Annotated[float, Field(ge=0), _AS_NUMBER]
Share = Annotated[float, Field(ge=0, le=1), _AS_NUMBER]
Year = Annotated[int, Field(ge=1800, le=2200), _AS_NUMBER]
Latitude = Annotated[float, Field(ge=-90, le=90), _AS_NUMBER]
Longitude = Annotated[float, Field(ge=-180, le=360), _AS_NUMBER]
