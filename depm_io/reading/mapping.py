"""Where each of our columns comes from: the layout's rule, or else the header of the same name."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from depm_engine.errors import Fault, InvalidInputError, suggest
from depm_engine.results import Notice
from depm_engine.tables.validation import near_misses
from depm_io.reading.headers import Vocabulary, bracketed, fold
from depm_io.reading.layout import Join, Rule, headers_of
from depm_io.reading.sheet import Sheet, clean
from depm_io.reading.times import is_clock

_EGGS = re.compile(r"stage_\d+|count|density_m2|unstaged")


@dataclass(frozen=True)
class Mapping:
    rules: dict[str, Rule]
    used: dict[int, list[str]]
    """For the file's columns, by index, those of ours that they go into."""
    ignored: list[str]
    suggestions: dict[str, str]
    """For those of our columns that have no source, the ignored header that may be it."""
    faults: list[Fault]
    warnings: list[Notice]


def map_columns(sheet: Sheet, vocabulary: Vocabulary, name: str) -> Mapping:
    kind, layout = vocabulary.kind, vocabulary.layout
    faults = [
        Fault(column=column, detail=f"`columns` names this, but {kind.TABLE} has no such column{hint}")
        for column in layout.columns
        if not kind.has_column(column)
        for hint in [suggest(column, kind.model_fields) or "; write our name first, and the file's header after it"]
    ]
    rules = {column: rule for column, rule in layout.columns.items() if rule is not None and kind.has_column(column)}
    places: dict[str, int] = {}

    def locate(headers: list[str]) -> None:
        for header in dict.fromkeys(header for header in headers if header not in places):
            try:
                places[header] = sheet.find(header)
            except InvalidInputError as error:
                faults.extend(error.faults)

    locate(layout.headers())
    taken = {places.get(header) for rule in rules.values() for header in headers_of(rule)}
    for column, headers in _namesakes(sheet, vocabulary, taken).items():
        if len(set(headers)) > 1 and column not in headers:
            detail = f"{' and '.join(map(repr, headers[:5]))} could each be this column; choose one in `columns`"
            faults.append(Fault(column=column, detail=detail))
        rules[column] = _with_date(sheet, column, column if column in headers else headers[0])
        locate(list(headers_of(rules[column])))

    used: dict[int, list[str]] = {}
    for column, rule in rules.items():
        for index in dict.fromkeys(places[header] for header in headers_of(rule) if header in places):
            used.setdefault(index, []).append(column)
    ignored = [header for index, header in enumerate(sheet.headers) if header and index not in used]
    unclaimed = [header for header in ignored if header not in layout.where and not vocabulary.ours(header)]
    absent = [column for column in kind.model_fields if column not in rules and column not in layout.columns]
    suggestions = {column: near for column in absent if (near := vocabulary.nearest(column, unclaimed))}
    faults += _missing(vocabulary, rules, suggestions, sheet)
    warnings = list(near_misses(name, kind, unclaimed, [*rules, *layout.columns]))
    return Mapping(rules, used, ignored, suggestions, faults, warnings)


def _namesakes(sheet: Sheet, vocabulary: Vocabulary, taken: set[int | None]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for index, header in enumerate(sheet.headers):
        column = vocabulary.ours(header, sheet.units[index])
        # Eggs that the layout puts in one column are not counted again in another.
        if column and column not in vocabulary.layout.columns and not (index in taken and _EGGS.fullmatch(column)):
            found.setdefault(column, []).append(header)
    return found


def _with_date(sheet: Sheet, column: str, header: str) -> Rule:
    """A `time` that holds only the time of day goes with the `date` beside it."""
    dates = [each for each in sheet.headers if fold(bracketed(each)[0]) == "date"]
    if column != "time" or len(dates) != 1:
        return header
    index = sheet.headers.index(header)
    cells = (clean(line.cells[index]) for line in sheet.lines[:100] if index < len(line.cells))
    return Join(join=[dates[0], header]) if any(map(is_clock, cells)) else header


def _missing(vocabulary: Vocabulary, rules: dict[str, Rule], near: dict[str, str], sheet: Sheet) -> Iterator[Fault]:
    for column, field in vocabulary.kind.model_fields.items():
        if field.is_required() and column not in rules:
            if column in near:
                detail = f' (did you mean {near[column]!r}?); add "{column}": "{near[column]}" to `columns`'
            else:
                where = f" from the headers in row {sheet.header_row}" * (not rules and sheet.header_row > 0)
                detail = f"{where}; add it, or map it in `columns`"
            yield Fault(column=column, field=column, detail=f"this column is missing{detail}")
