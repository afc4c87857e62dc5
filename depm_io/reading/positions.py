"""Latitudes and longitudes: decimal, or in degrees, minutes and seconds, with a sign or a hemisphere."""

import re
from decimal import Decimal

from depm_engine.tables.validation import Unreadable
from depm_io.reading.numbers import any_number, tidy

_PART = r"(\d{1,5}(?:[.,]\d{1,20})?)"
_GAP = r"[\s°'\u2019′\"”:]{1,4}"
_POSITION = re.compile(rf"([NSEW])? ?([+-])?{_PART}(?:{_GAP}{_PART})?(?:{_GAP}{_PART})?(?:{_GAP})?([NSEW])?", re.ASCII)
_WORDS = re.compile(r"(?<![A-Z])(?:(N)ORTH|(S)OUTH|(E)AST|(W)EST)\b")
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_LONE_LETTER = re.compile(r"(?:(?<![A-Z])|(?<=DEG))[NSEW](?![A-Z])")
_AS_A_UNIT = re.compile(r"(?:.*(?:[(\[°]|DEG(?:REES?)?)[ ._]?)?[NSEW][)\]]?")


def stated_hemisphere(text: str, axis: str) -> str | None:
    """The one hemisphere that a header or a unit names, as `Longitude (°W)` does and `Lat (N or S)` does not."""
    named = set(_LONE_LETTER.findall(_letters(text[:200]))) & set(_HEMISPHERES[axis])
    return named.pop() if len(named) == 1 else None


def is_plainly_stated(text: str) -> bool:
    """`Lat_S` may be south, or the start of the tow."""
    return bool(_AS_A_UNIT.fullmatch(_letters(text[:200])))


def read_position(text: str, axis: str, stated: str | None = None) -> Decimal | Unreadable:
    """Degrees north or east. `stated` is the hemisphere of the whole column."""
    plain = _letters(text)
    if (degrees := any_number(plain)) is not None:
        negative, hemisphere, degrees = degrees.is_signed(), None, abs(degrees)
    elif (found := _POSITION.fullmatch(plain)) and not (found[1] and found[6]):
        negative, hemisphere = found[2] == "-", found[1] or found[6]
        parts = [part.replace(",", ".") for part in found.group(3, 4, 5) if part]
        if len(parts) == 1 and (digits := len(parts[0].partition(".")[0])) > 3:  # a GPS writes 5614.92N
            parts = [parts[0][: digits - 2], parts[0][digits - 2 :]]
        values = list(map(Decimal, parts))
        # 59.996 minutes are often rounded to 60.
        if any(value % 1 for value in values[:-1]) or any(value > 60 for value in values[1:]):
            return Unreadable(text, "is not whole degrees with minutes and seconds of at most 60")
        degrees = sum((value / 60**place for place, value in enumerate(values)), Decimal(0))
    else:
        return Unreadable(text, "is not a position, such as -9.7675 or 9°46.05'W")

    positive_side, negative_side = _HEMISPHERES[axis][0], _HEMISPHERES[axis][1]
    if hemisphere not in (None, positive_side, negative_side):
        return Unreadable(text, f"is not a {axis}; see whether the two columns are swapped")
    if negative and hemisphere == positive_side:
        return Unreadable(text, f"is negative, yet marked {hemisphere}; keep the sign or the hemisphere")
    if negative and not hemisphere and stated == negative_side:
        return Unreadable(
            text, f'is negative in a column of degrees {stated}; to keep its sign, map it with "scale": 1'
        )
    if negative or (hemisphere or stated) == negative_side:
        return -degrees
    return degrees - 360 if axis == "longitude" and 180 < degrees <= 360 else degrees


def _letters(text: str) -> str:
    upper = tidy(text.replace("º", "°").replace("˚", "°").replace("\u00b4", "'")).upper()
    return _WORDS.sub(lambda word: word[0][0], upper)
