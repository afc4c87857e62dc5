"""Numbers with a decimal point or comma, with or without marks between the thousands."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from depm_io.reading.grid import Typed
from depm_io.reading.layout import DecimalMark

MARKS: tuple[DecimalMark, ...] = (".", ",")
PLAIN = re.compile(r"[+-]?(\d{1,40}(\.\d{0,40})?|\.\d{1,40})([eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other} '\u2019])\d{{3}}(\1\d{{3}}){{0,9}}([{mark}]\d{{0,40}})?", re.ASCII)
    for mark, other in (MARKS, MARKS[::-1])
}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_WITH_UNIT = re.compile(r"(.{0,60}?\d) ?((?![eE][+-]?\d)(?:[^\W\d]|[%°/]).{0,30})")


def tidy(text: str) -> str:
    """With plain digits, spaces and minus signs."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")


def split_unit(text: str) -> tuple[str, str]:
    """`104 m` as its number and its unit."""
    found = None if text[-1:].isdigit() and PLAIN.fullmatch(text) else _WITH_UNIT.fullmatch(text)
    return (found[1], found[2]) if found else (text, "")


def parse_number(text: str, mark: DecimalMark) -> Decimal | None:
    if isinstance(text, Typed):
        mark = "."
    if grouped := _GROUPED[mark].fullmatch(text):
        text = text.replace(grouped[1], "")
    if mark == ",":
        text = "" if "." in text else text.replace(",", ".")
    return Decimal(text) if PLAIN.fullmatch(text) else None


def any_number(text: str) -> Decimal | None:
    """A number that cannot reach a thousand, or is only compared, so that either mark is a decimal mark."""
    text = text.replace(",", ".")
    return Decimal(text) if PLAIN.fullmatch(text) else None


def is_ambiguous(text: str) -> bool:
    """Such as 1,234 or 1.234."""
    return not isinstance(text, Typed) and bool(_EITHER.fullmatch(text))


def marks_shown(texts: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks of those numbers that can be read in only one way."""
    shown: set[DecimalMark] = set()
    for text in {text for text in texts if not isinstance(text, Typed) and ("." in text or "," in text)}:
        fitting = [mark for mark in MARKS if parse_number(text, mark) is not None]
        shown.update(fitting if len(fitting) == 1 else ())
    return shown


def shows_thousands(texts: Iterable[str], mark: DecimalMark) -> bool:
    """Whether any number, such as 1,234.5, proves that thousands are marked."""
    return any(_GROUPED[mark].fullmatch(text) and not is_ambiguous(text) for text in texts)


def comparable(text: str) -> Decimal | str:
    """What `where` and `values` compare: 70 equals 70.0, but the rectangle 41E1 is not 410."""
    number = None if text.isalnum() and not text.isdecimal() else any_number(tidy(text))
    if number is not None:
        return number
    return text.lower() if text.lower() in ("true", "false") else str(text)
