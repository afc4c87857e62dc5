"""What differs between two JSON documents, and between two tables."""

import json
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, Literal

from depm_engine.results import Output

MAX_LISTED = 200

NumberedRows = Mapping[int, Mapping[str, Any]]
"""A table's rows, by their numbers in the user's file."""


class Change(Output):
    pointer: str
    before: Any
    after: Any


class RowChange(Output):
    change: Literal["added", "removed", "changed"]
    row_before: int | None
    """As the user's file numbers it."""
    row_after: int | None
    key: dict[str, Any]
    """The cells that name the row, if its kind of table has such."""
    before: dict[str, Any]
    """The cells that differ."""
    after: dict[str, Any]


class RowChanges(Output):
    added: int
    removed: int
    changed: int
    rows: list[RowChange]
    """The first 200."""


def changes(before: Any, after: Any, pointer: str = "", into_lists: bool = False) -> Iterator[Change]:
    """Each value that differs. An absent key is null, and lists are compared whole unless `into_lists` is set."""
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            step = key.replace("~", "~0").replace("/", "~1")
            yield from changes(before.get(key), after.get(key), f"{pointer}/{step}", into_lists)
    elif into_lists and isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for index, pair in enumerate(zip(before, after, strict=True)):
            yield from changes(pair[0], pair[1], f"{pointer}/{index}", into_lists)
    elif before != after:
        yield Change(pointer=pointer, before=before, after=after)


def row_changes(before: NumberedRows, after: NumberedRows, key: Sequence[str]) -> RowChanges:
    """Order does not count. A changed row is known by its `key` columns or, with none, by its number in the file."""
    old, new = _filled(before), _filled(after)
    _take_pairs(old, new, lambda _, row: json.dumps(row, sort_keys=True))
    pairs = _take_pairs(old, new, lambda number, row: tuple(map(row.get, key)) if key else number)

    def describe(was: int | None, now: int | None) -> RowChange:
        first, second = ({} if was is None else before[was]), ({} if now is None else after[now])
        differing = [column for column in {**first, **second} if first.get(column) != second.get(column)]
        return RowChange(
            change="added" if was is None else "removed" if now is None else "changed",
            row_before=was,
            row_after=now,
            key={column: cell for column in key if (cell := (first or second).get(column)) is not None},
            before={column: first.get(column) for column in differing if first},
            after={column: second.get(column) for column in differing if second},
        )

    every = [*pairs, *((was, None) for was in old), *((None, now) for now in new)]
    listed = [describe(*pair) for pair in islice(every, MAX_LISTED)]
    return RowChanges(added=len(new), removed=len(old), changed=len(pairs), rows=listed)


def _filled(rows: NumberedRows) -> dict[int, dict[str, Any]]:
    return {number: {name: cell for name, cell in row.items() if cell is not None} for number, row in rows.items()}


def _take_pairs(
    old: dict[int, dict[str, Any]], new: dict[int, dict[str, Any]], identity: Callable[[int, dict[str, Any]], Hashable]
) -> list[tuple[int, int]]:
    """Remove from both tables the rows that share an identity, and return their numbers."""
    waiting: dict[Hashable, deque[int]] = defaultdict(deque)
    # Of several equal rows, one that has kept its number is paired with itself.
    kept = {n for n in old.keys() & new.keys() if identity(n, old[n]) == identity(n, new[n])}
    pairs = [(number, number) for number in kept]
    for number in (number for number in old if number not in kept):
        waiting[identity(number, old[number])].append(number)
    for number in (number for number in new if number not in kept):
        if partners := waiting.get(identity(number, new[number])):
            pairs.append((partners.popleft(), number))
    for was, now in pairs:
        del old[was], new[now]
    return sorted(pairs)
