"""A column of numbers: its decimal mark and its unit, each taken from what the file or the layout states."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property

from depm_engine.errors import printable
from depm_engine.tables.validation import Unreadable
from depm_io.reading.grid import Typed, refusal
from depm_io.reading.headers import bracketed, trailing_unit
from depm_io.reading.layout import DecimalMark, From
from depm_io.reading.numbers import MARKS, is_ambiguous, marks_shown, parse_number, shows_thousands, split_unit, tidy
from depm_io.reading.selection import Selection
from depm_io.reading.targets import Target
from depm_io.reading.units import Unit, find_unit
from depm_io.reading.words import MISSING, stage_number

Quantity = Decimal | str | Unreadable | None
"""Text is a word that the column allows beside numbers."""

_DEPTH = re.compile(r"\d+ ?m")
_UNSURE = re.compile(r"[a-z]|in|\d+", re.IGNORECASE)
"""Endings of a header that are too short to trust: W_t is a total weight, not one in tonnes."""
_PERCENT = find_unit("%")
_STATE_IT = 'state it in `columns`, as {"from": HEADER, "unit": ...} or with "scale"'
_OTHER_COLUMN = f"map another column, or {_STATE_IT}"
_AS_COUNTS = (
    'map it to density_m2 in a long table; or, in a wide one, give its "scale" to eggs per m², '
    'and map both depth_m and volume_m3 to {"value": 1}'
)


class Quantities:
    def __init__(self, selection: Selection, headers: Sequence[str]) -> None:
        """The numbers under any of `headers` may show which decimal mark the file uses."""
        self.selection, self.headers = selection, headers

    def read(self, cells: Sequence[str], target: Target, rule: From) -> list[Quantity]:
        parts = [(cell, "") if isinstance(cell, Typed) else split_unit(tidy(cell)) for cell in cells]
        mark = self._mark([number for number, _ in parts], rule.header)
        unit = None if rule.scale is not None else self._unit(target, rule)
        marks = (mark,) if self.selection.layout.decimal else (mark, *MARKS)

        def read(cell: str, text: str, own_unit: str) -> Quantity:
            if cell.casefold() in target.choices:
                return cell.casefold()
            if target.name == "stage" and (stage := stage_number(tidy(cell))) is not None:
                return Decimal(stage)
            value = next((value for each in marks if (value := parse_number(text, each)) is not None), None)
            theirs = find_unit(own_unit, target.unit) if own_unit else unit
            if value is None or (own_unit and not (theirs and target.unit and theirs.measures == target.unit.measures)):
                mismarked = value is None and any(parse_number(text, each) is not None for each in MARKS)
                words = "".join(f" or {word}" for word in target.choices)
                return Unreadable(cell, f"is not a number{words}" + f" with the decimal mark {mark!r}" * mismarked)
            if rule.scale is not None:
                value *= Decimal(str(rule.scale))
            elif theirs and target.unit and theirs != target.unit:
                value = theirs.convert(value, target.unit)
            return value if rule.at_most is None else min(value, Decimal(str(rule.at_most)))

        # Most columns hold few distinct values. Only text is looked up: a typed 1.234 may differ from the same text.
        known = {cell: read(cell, *part) for cell, part in dict(zip(cells, parts, strict=True)).items() if cell}
        mixed = mark == "," and any(isinstance(cell, Typed) for cell in cells)
        values = [
            read(cell, *part) if mixed and cell else known.get(cell) for cell, part in zip(cells, parts, strict=True)
        ]
        if unit == _PERCENT and rule.unit is None and not any(own for _, own in parts):
            self._check_percentages(values, rule.header)
        return values

    def _mark(self, numbers: Sequence[str], header: str) -> DecimalMark:
        selection, grid = self.selection, self.selection.sheet.grid
        doubtful = next((index for index, text in enumerate(numbers) if is_ambiguous(text)), None)
        if selection.layout.decimal or doubtful is None:
            return selection.layout.decimal or "."
        commas = [index for index, text in enumerate(numbers) if "," in text and is_ambiguous(text)]
        shown = marks_shown(numbers) or self._marks_of_file
        if not shown and not commas and (grid.delimiter == "," or grid.format == "json"):
            return "."
        if len(shown) != 1:
            index = commas[0] if commas else doubtful
            text = numbers[index]
            readings = " or ".join(f'"{mark}" for {parse_number(text, mark)}' for mark in MARKS)
            detail = f"{text!r} is ambiguous, and the other numbers do not settle it; set `decimal` to {readings}"
            raise refusal(detail, selection.lines[index].number, header)
        (mark,) = shown
        grouped = next((text for text in numbers if is_ambiguous(text) and mark not in text), None)
        if grouped and not shows_thousands(numbers, mark):
            message = (
                f"{grouped} is read as {parse_number(grouped, mark)}, since other numbers have {mark!r} as their "
                "decimal mark. Set `decimal` to confirm it, or correct the cell."
            )
            selection.warn("thousands_assumed", header, message)
        return mark

    @cached_property
    def _marks_of_file(self) -> set[DecimalMark]:
        return marks_shown(cell for header in self.headers for cell in self.selection.texts(header))

    def _unit(self, target: Target, rule: From) -> Unit | None:
        ours, sheet = target.unit, self.selection.sheet
        if ours is None:
            if rule.unit is not None:
                raise refusal(f"{target.name} has no unit to convert to; use `scale`", column=rule.header)
            return None
        index = sheet.find(rule.header)
        header, below = sheet.headers[index], sheet.units[index]
        remark = bracketed(header)[1]
        if ours.measures == "temperature" and _DEPTH.fullmatch(remark):
            remark = ""
        if remark and not find_unit(remark, ours) and rule.unit is None:
            message = (
                f"({remark}) is not a unit that we know, so the numbers are taken as they are. If not, {_STATE_IT}."
            )
            self.selection.warn("unknown_unit", header, message)
            remark = ""
        ending = "" if remark else trailing_unit(header, ours)[1]
        if rule.unit is None and _UNSURE.fullmatch(ending) and find_unit(ending, ours) != ours:
            raise refusal(f"{ending!r} may or may not be this column's unit; {_STATE_IT}", column=header)
        stated = [remark or ending, "" if below.casefold() in MISSING else below]
        units = {text: find_unit(text, ours) for text in ([rule.unit] if rule.unit else stated) if text}
        for text, unit in units.items():
            if unit is None or unit.measures != ours.measures:
                what = f"a unit of {unit.measures}" if unit else "not a unit that we know"
                detail = f"{printable(text, 60)!r} is {what}, and {target.name} needs one of {ours.measures}"
                densities = unit and unit.measures == "density" and ours.measures == "number"
                raise refusal(f"{detail}; {_AS_COUNTS if densities else _OTHER_COLUMN}", column=header)
        if len(set(units.values())) > 1:
            raise refusal(f"the unit is given both as {' and as '.join(units)}; {_STATE_IT}", column=header)
        text, unit = next(iter(units.items()), ("", None))
        if unit not in (None, ours):
            self.selection.notes.append(f"{header} is converted from {text} to {target.name}.")
        return unit

    @staticmethod
    def _check_percentages(shares: Sequence[Quantity], header: str) -> None:
        """A spreadsheet shows 0.45 as 45%, so a header's % may describe only the look of its cells."""
        if 0 < max((share for share in shares if isinstance(share, Decimal)), default=0) <= Decimal("0.01"):
            detail = 'the file says %, yet no value is above 1; map it with "unit": "%" or "unit": "share"'
            raise refusal(detail, column=header)
