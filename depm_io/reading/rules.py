"""The values of one of our columns, by the rule that says where they come from."""

import math
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from depm_engine.errors import some
from depm_engine.tables.validation import Unreadable
from depm_io.reading.grid import Typed, refusal, text_of
from depm_io.reading.headers import fold
from depm_io.reading.layout import Constant, FirstOf, Flowmeter, From, Join, Rule, Sum, TimeParts, headers_of
from depm_io.reading.numbers import comparable, parse_number
from depm_io.reading.positions import is_plainly_stated, read_position, stated_hemisphere
from depm_io.reading.quantities import Quantities
from depm_io.reading.selection import Selection
from depm_io.reading.targets import Target, measure
from depm_io.reading.times import DateOrderError, from_parts, read_times, with_colons
from depm_io.reading.words import read_choice, read_flag, read_identifier

Values = list[Any]
"""A value for each row: None if blank, and `Unreadable` if it could not be read."""


class Rules:
    def __init__(self, selection: Selection, numeric_headers: Sequence[str]) -> None:
        self.selection = selection
        self.quantities = Quantities(selection, numeric_headers)

    def read(self, rule: Rule, target: Target) -> Values:
        match rule:
            case str():
                return self._from(From.model_validate({"from": rule}), target)
            case From():
                return self._from(rule, target)
            case Constant():
                return [rule.value] * len(self.selection.lines)
            case FirstOf():
                rows = zip(*(self.read(each, target) for each in rule.first_of), strict=True)
                return [next((value for value in row if value is not None), None) for row in rows]
            case Join():
                return self._join(rule, target)
            case Sum() if target.holds == "number" and not target.choices:
                return _combine(lambda *values: sum(values), [self.read(header, target) for header in rule.sum])
            case TimeParts() if target.holds == "time":
                if rule.second is not None and rule.minute is None:
                    raise refusal("`second` is given without `minute`; add it", column=target.name)
                parts = {key: self._part(part) for key, part in rule if part is not None}
                if rule.minute is None:
                    parts["hour"] = with_colons(parts["hour"])
                return self._zoned(_combine(from_parts, list(parts.values())), list(headers_of(rule)))
            case Flowmeter() if target.name == "volume_m3":
                return self._volumes(rule)
        raise refusal("this kind of rule cannot give this column; correct `columns`", column=target.name)

    def _from(self, rule: From, target: Target) -> Values:
        raw = self.selection.raw(rule.header)
        cells = self.selection.blanked(raw)
        if target.holds == "text":
            cells = self._names(raw, cells, rule)
        recoded = _recoding(rule, raw, cells)
        cells = ["" if cell in recoded else text for cell, text in zip(raw, cells, strict=True)]
        if target.holds == "number":
            values: Values = self.quantities.read(cells, target, rule)
        elif target.holds in ("latitude", "longitude") and (rule.unit, rule.at_most) == (None, None):
            values = self._positions(cells, target, rule.header, rule.scale)
        elif (rule.scale, rule.unit, rule.at_most) == (None, None, None):
            values = self._convert(cells, target, [rule.header])
        else:
            raise refusal(f"scale, unit and at_most are for numbers, not for {target.name}", column=rule.header)
        return [recoded.get(cell, value) for cell, value in zip(raw, values, strict=True)]

    def _names(self, raw: list[str], cells: list[str], rule: From) -> list[str]:
        """NA may be the North Atlantic. JSON has a null of its own, so there it is; elsewhere the user is told."""
        if self.selection.sheet.grid.format == "json" and not self.selection.layout.missing:
            return raw
        marks = {mark for mark, cell in zip(raw, cells, strict=True) if mark.isalpha() and not cell} - set(rule.values)
        if any(cells) and (short := sorted(mark for mark in marks if len(mark) == 2)):
            remedy = f'If it is a name, map the column with "values": {{"{short[0]}": "{short[0]}"}}.'
            self.selection.warn("name_read_as_blank", rule.header, f"{some(short)} is read as a blank. {remedy}")
        return cells

    def _part(self, part: str | int | Constant) -> Values:
        if isinstance(part, str):
            return [cell or None for cell in self.selection.texts(part)]
        return [text_of(part.value if isinstance(part, Constant) else part)] * len(self.selection.lines)

    def _join(self, rule: Join, target: Target) -> Values:
        if target.holds == "number":
            raise refusal("`join` makes text, not a number; to add columns up, use `sum`", column=target.name)
        parts = [self._part(part) for part in rule.join]
        if target.holds == "text":
            parts = [[cell and read_identifier(cell) for cell in part] for part in parts]
            return _combine(lambda *cells: " ".join(cells), parts)
        cells = [cell or "" for cell in _combine(lambda *cells: " ".join(cells), parts)]
        headers = list(headers_of(rule))
        if target.holds in ("latitude", "longitude"):
            return self._positions(cells, target, headers[0] if headers else None, None)
        return self._convert(cells, target, headers)

    def _convert(self, cells: list[str], target: Target, headers: list[str]) -> Values:
        if target.holds == "time":
            return self._times(cells, headers)
        read: Callable[[str], object] = {
            "yes/no": lambda cell: read_flag(cell, target.name),
            "choice": lambda cell: read_choice(cell, target.name, target.choices),
        }.get(target.holds, lambda cell: read_identifier(str(cell)))
        known = {cell: read(cell) for cell in set(cells) if cell}
        return [known.get(cell) for cell in cells]

    def _statements(self, header: str) -> tuple[str, str]:
        sheet = self.selection.sheet
        index = sheet.find(header)
        return sheet.headers[index], sheet.units[index]

    def _positions(self, cells: list[str], target: Target, header: str | None, scale: float | None) -> Values:
        if scale is not None:  # such as -1, for degrees west
            numbers = (parse_number(cell.replace(",", "."), ".") for cell in cells)
            cells = [
                cell if number is None else str(number * Decimal(str(scale)))
                for cell, number in zip(cells, numbers, strict=True)
            ]
        side = self._hemisphere(header, target.holds) if header and scale is None else None
        return [read_position(cell, target.holds, side) if cell else None for cell in cells]

    def _hemisphere(self, header: str, axis: str) -> str | None:
        """South or west, if the file says that the column is."""
        for text in self._statements(header):
            if (side := stated_hemisphere(text, axis)) in ("S", "W"):
                if is_plainly_stated(text):
                    self.selection.notes.append(f"{header} is read as degrees {side}.")
                    return side
                message = f'the {side} is not taken for a hemisphere. If it is one, map the column with "scale": -1.'
                if any(cell[:1].isdigit() for cell in self.selection.texts(header)):
                    self.selection.warn("unknown_unit", header, message)
        return None

    def _times(self, cells: list[str], headers: list[str]) -> Values:
        selection, header = self.selection, " + ".join(headers)
        try:
            times = read_times(cells, selection.layout.date_order)
        except DateOrderError as error:
            raise refusal(str(error), selection.lines[error.index].number, header) from None
        days: dict[bool, set[int]] = {True: set(), False: set()}
        for cell, time in zip(selection.texts(headers[0]), times, strict=True) if headers else ():
            if isinstance(time, datetime):
                days[isinstance(cell, Typed)].add(time.day)
        if days[True] and days[False] and max(days[True]) <= 12 < min(days[False]):
            message = (
                "the spreadsheet took the days up to 12 as dates and left the later ones as text, as it does when it "
                "swaps day and month. Check the dates against their source."
            )
            selection.warn("swapped_dates", header, message)
        return self._zoned(times, headers)

    def _zoned(self, times: Values, headers: list[str]) -> Values:
        """A header such as `Time (UTC)` states the zone. One such as `Time (UTC+10)` is left to `time_zone`."""
        if not any(fold(text).endswith(("utc", "gmt")) for header in headers for text in self._statements(header)):
            return times
        if (zone := self.selection.layout.time_zone) is None:
            return [time.replace(tzinfo=time.tzinfo or UTC) if isinstance(time, datetime) else time for time in times]
        if zone not in ("UTC", "GMT", "Etc/UTC", "+00:00"):
            message = f"the file says UTC, but is read in {zone}, as `time_zone` says. Remove it if the file is right."
            self.selection.warn("time_zone_differs", " + ".join(headers), message)
        return times

    def _volumes(self, rule: Flowmeter) -> Values:
        parts = {
            key: self.read(part if isinstance(part, str) else Constant(value=part), measure(key))
            for key, part in rule
            if part is not None
        }
        return _combine(lambda *row: _volume(dict(zip(parts, map(float, row), strict=True))), list(parts.values()))


def _volume(tow: dict[str, float]) -> float | Unreadable:
    turns = tow.pop("revolutions") - tow.pop("start", 0)
    for what, value in {"revolutions": turns, **tow}.items():
        if not 1e-30 < value < 1e30:
            return Unreadable(f"{value:g}", f"is not a positive number, as the flowmeter's {what} must be")
    metres = turns * tow.get("metres_per_revolution", 1) / tow.get("revolutions_per_metre", 1)
    area = tow.get("mouth_area_m2") or math.pi * tow["mouth_diameter_m"] ** 2 / 4
    return metres * area * tow["efficiency"]


def _recoding(rule: From, raw: list[str], cells: list[str]) -> dict[str, object]:
    """Our value for each of the cells that the rule recodes."""
    listed = {comparable(theirs.strip().casefold()): ours for theirs, ours in rule.values.items()}
    recoded: dict[str, object] = {}
    has_otherwise = "otherwise" in rule.model_fields_set
    for cell, filled in dict(zip(raw, cells, strict=True)).items() if listed or has_otherwise else ():
        if cell in rule.values:
            recoded[cell] = rule.values[cell]
        elif (key := comparable(cell.casefold())) in listed:
            recoded[cell] = listed[key]
        elif filled and has_otherwise:
            recoded[cell] = rule.otherwise
    return recoded


def _combine(function: Callable[..., object], columns: Sequence[Values]) -> Values:
    """Row by row. What is made from an unreadable cell is unreadable, and from a blank one blank."""

    def one(row: tuple[Any, ...]) -> object:
        unreadable = next((value for value in row if isinstance(value, Unreadable)), None)
        return unreadable or (None if None in row else function(*row))

    return [one(row) for row in zip(*columns, strict=True)]
