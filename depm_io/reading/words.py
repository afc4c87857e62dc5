"""The usual words for a missing value, for sex, and for yes and no; and Roman stage numbers."""

import re

from depm_engine.tables.validation import Unreadable

MISSING = frozenset({"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "nd", "n.d.", "missing"})
MISSING |= {"-", "--", "–", "—", ".", "?", "\\n"}


def _meanings(*groups: tuple[object, str]) -> dict[str, object]:
    return {word: meaning for meaning, words in groups for word in words.split()}


_FLAGS = _meanings(
    (True, "true t yes y 1 1.0 ja oui si sí sim wahr vrai verdadero"),
    (False, "false f no n 0 0.0 nein nee nei non não falsch faux falso"),
)
_OF_COLUMN = {
    "sex": _meanings(
        ("F", "f female females fem ♀ femelle hembra fêmea weiblich"),
        ("M", "m male males ♂ mâle macho männlich"),
        (None, "u unknown unsexed undetermined indeterminate i juvenile j"),
    ),
    "mature": _meanings((True, "mature"), (False, "immature"), (None, "unknown")),
    "hydrated": _meanings((True, "hydrated"), (None, "unknown")),
    "random": _meanings((True, "random"), (False, "directed targeted selected")),
}
_ROMAN = {
    tens * "x" + ones: 10 * tens + value
    for tens in range(4)
    for value, ones in enumerate(("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"))
    if tens or ones
}
_ROUNDED = re.compile(r"\d([.,]\d+)?[eE]\+\d\d")
_OTHER_CODE_PAGE = re.compile("[\x80-\x9f\xad]")
_RECODE = 'say what it means in `columns`, as {"from": HEADER, "values": {...}}'


def stage_number(text: str) -> int | None:
    """The number in `4`, `IV` or `Stage IV`."""
    word = text.casefold().removeprefix("stage").strip(" _")
    return int(word) if word.isdecimal() and len(word) < 9 else _ROMAN.get(word)


def read_flag(text: str, column: str) -> object:
    word = text.casefold()
    if word in _FLAGS:
        return _FLAGS[word]
    return _OF_COLUMN.get(column, {}).get(word, Unreadable(text, f"is not a word for yes or no; {_RECODE}"))


def read_choice(text: str, column: str, choices: tuple[str, ...]) -> object:
    known = {choice.casefold(): choice for choice in choices} | _OF_COLUMN.get(column, {})
    return known.get(text.casefold(), Unreadable(text, f"is not {' or '.join(choices)}; {_RECODE}"))


def read_identifier(text: str) -> str | Unreadable:
    if _ROUNDED.fullmatch(text):
        return Unreadable(text, "is an identifier that a spreadsheet has rounded; enter it again, formatted as text")
    if _OTHER_CODE_PAGE.search(text):
        return Unreadable(text, "seems to be in another character set; set `encoding`, or save the file as UTF-8")
    return text
