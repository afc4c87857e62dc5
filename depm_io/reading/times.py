"""Dates and times in their common spellings. The order of day and month is proved by the column, or asked for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from decimal import Decimal

from depm_engine.tables.cells import zone_named
from depm_engine.tables.validation import Unreadable
from depm_io.reading.grid import Typed
from depm_io.reading.layout import DateOrder
from depm_io.reading.numbers import any_number, tidy

_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:size]: number for number, name in enumerate(_NAMES.split(), start=1) for size in (3, 4, 9)}
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_FIELD = r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?"
_GAP = r"(?:[-/., ]{1,2}|(?<=\d)(?=[a-z]{3})|(?<=[a-z]{3})(?=\d))"
_DATE = re.compile(rf"{_WEEKDAY}{_FIELD}{_GAP}{_FIELD}{_GAP}(\d{{1,4}})(?:(?:t|[ ,:_]+(?:at )?)(.+))?")
_COMPACT = re.compile(r"((?:18|19|2[01])\d\d)(\d\d)(\d\d)(?:[t _]?(\d.*))?")
_SERIAL = re.compile(r"(\d{5}(?:[.,]\d+)?)(?: (.+))?")
_CLOCK = re.compile(
    r"(?:(\d\d?)[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|(\d\d?)(\d\d)(\d\d)??|(\d\d?)(?= ?[ap]))"
    r" ?(?:([ap])\.?m\.?)? ?(z|utc|gmt)? ?(?:([+-]\d\d?):?(\d\d)?)?"
)
_EXCEL_EPOCH = date(1899, 12, 30)
_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
_NOT_A_TIME = "is not a date with a time of day, such as 2019-01-15 03:36"
_TWO_COLUMNS = '; if they are in two columns, map time to {"join": [DATE, TIME]}; if unused, map it to null'


class DateOrderError(ValueError):
    def __init__(self, index: int, detail: str) -> None:
        self.index = index
        super().__init__(detail)


@dataclass(frozen=True)
class _Clock:
    since_midnight: timedelta
    zone: tzinfo | None = None

    def on(self, day: date) -> datetime:
        return datetime(day.year, day.month, day.day, tzinfo=self.zone) + self.since_midnight


@dataclass(frozen=True)
class _Spelling:
    days: Mapping[DateOrder, date]
    """The day under each order in which it is a real one."""
    clock: _Clock | None
    whole_number: bool = False
    """A spreadsheet's date with no fraction, which is midnight if the rest of its column has times."""


def is_clock(text: str) -> bool:
    return ":" in text and _clock(text.lower()) is not None


def read_times(texts: Sequence[str], order: DateOrder | None) -> list[datetime | Unreadable | None]:
    spellings = [_spell(text) if text else None for text in texts]
    order = order or _settle(texts, spellings)
    has_times = any(spelling and spelling.clock for spelling in spellings)

    def read(text: str, spelling: _Spelling | None) -> datetime | Unreadable:
        if spelling is None or not (spelling.clock or (spelling.whole_number and has_times)):
            return Unreadable(text, _NOT_A_TIME + _TWO_COLUMNS * (not has_times))
        if order not in spelling.days:
            return Unreadable(text, "is not a real date" + f" in the order {order}" * bool(spelling.days))
        return (spelling.clock or _Clock(timedelta())).on(spelling.days[order])

    return [read(text, spelling) if text else None for text, spelling in zip(texts, spellings, strict=True)]


def from_parts(*parts: str) -> datetime | Unreadable:
    """From a year, a month, a day and an hour, and perhaps a minute and a second."""
    year, month, day, *clock = (_whole(tidy(part).lower()) for part in parts)
    found = _day(year, month, day)
    numbers = [number for part in clock if (number := any_number(part)) is not None]
    time = _clock(clock[0]) if len(clock) == 1 and not numbers else None
    if len(numbers) == len(clock) and not any(number % 1 for number in numbers[:-1] if 0 <= number < 60):
        time = _checked(*numbers)
    if found is None or time is None:
        return Unreadable(" ".join(parts), "is not a real year, month, day and time of day")
    return time.on(found)


def with_colons(hours: Sequence[str | None]) -> list[str | None]:
    """If most of a column reads like 0730, then its 15 is a quarter past midnight that has lost its zeros."""
    digits = {hour: whole for hour in hours if hour and (whole := _whole(hour)).isdecimal() and len(whole) <= 4}
    if 2 * sum(len(digits.get(hour or "", "")) > 2 for hour in hours) <= sum(map(bool, hours)):
        return list(hours)
    clocks = {hour: f"{int(whole) // 100}:{int(whole) % 100:02}" for hour, whole in digits.items()}
    return [hour and clocks.get(hour, hour) for hour in hours]


def _whole(text: str) -> str:
    return re.sub(r"(?<=\d)[.,]0+$", "", text[:60])


def _settle(texts: Sequence[str], spellings: Sequence[_Spelling | None]) -> DateOrder:
    days = {index: spelling.days for index, spelling in enumerate(spellings) if spelling and spelling.days}
    possible = list(_ORDERS)
    for index, found in days.items():
        if not (possible := [order for order in possible if order in found]):
            detail = "has its day and month in another order than the dates above it; correct it, or set `date_order`"
            raise DateOrderError(index, f"{texts[index]!r} {detail}")
    for index, found in days.items():
        if len({found[order] for order in possible}) > 1:
            readings = " or ".join(f'"{order}" for {found[order].day} {found[order]:%B %Y}' for order in possible)
            detail = f"is ambiguous, and no other date in the column settles it; set `date_order` to {readings}"
            raise DateOrderError(index, f"{texts[index]!r} {detail}")
    return possible[0]


def _spell(cell: str) -> _Spelling | None:
    text = " ".join(tidy(cell[:100]).lower().split())
    if found := _SERIAL.fullmatch(text):
        days, fraction = divmod(Decimal(found[1].replace(",", ".")), 1)
        same = dict.fromkeys(_ORDERS, _EXCEL_EPOCH + timedelta(int(days)))
        if not found[2]:
            return _Spelling(same, _of_day(fraction) if fraction else None, whole_number=not fraction)
        share = any_number(found[2])
        clock = _of_day(share) if share is not None and 0 <= share < 1 else _clock(found[2])
        return _Spelling(same, clock) if clock and not fraction else None
    if not (found := _COMPACT.fullmatch(text) or _DATE.fullmatch(text)):
        return None
    first, second, third, rest = found.groups()
    # A date column often carries a midnight of its own, ahead of the time that was joined to it.
    clock = _clock(re.sub(r"^00:00(:00)? (?=\d)", "", rest)) if rest else None
    if rest and not clock:
        return None
    readings = {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)}
    fixed = "mdy" if first.isalpha() else "ymd" if len(first) == 4 else "dmy" if second.isalpha() else None
    days_by_order = {order: day for order in _ORDERS if (day := _day(*readings[fixed or order]))}
    return _Spelling(days_by_order, clock, whole_number=isinstance(cell, Typed) and not rest)


def _day(year: str, month: str, day: str) -> date | None:
    try:
        century = {2: 1900 if int(year) >= 69 else 2000, 4: 0}[len(year)]
        found = date(century + int(year), _MONTHS.get(month) or int(month), int(day))
    except (KeyError, ValueError, OverflowError):
        return None
    return found if found.year < 9999 else None


def _of_day(share: Decimal) -> _Clock:
    return _Clock(timedelta(seconds=round(share * 86400)))


def _clock(text: str) -> _Clock | None:
    if not (found := _CLOCK.fullmatch(text)):
        return None
    hour, *rest = (Decimal(part.replace(",", ".")) for part in found.groups()[:7] if part)
    half, universal, offset_hours, offset_minutes = found.groups()[7:]
    if half:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (half == "p")
    try:
        zone = zone_named(f"{offset_hours}:{offset_minutes or '00'}") if offset_hours else UTC if universal else None
    except ValueError:
        return None
    return _checked(hour, *rest, zone=zone)


def _checked(*parts: Decimal, zone: tzinfo | None = None) -> _Clock | None:
    """From hours, and perhaps minutes and seconds. 24:00 is the end of the day."""
    seconds = sum(part * 60 ** (2 - place) for place, part in enumerate(parts))
    if min(parts) < 0 or max(parts) >= 60 or seconds > 86400:
        return None
    return _Clock(timedelta(seconds=float(seconds)), zone)
