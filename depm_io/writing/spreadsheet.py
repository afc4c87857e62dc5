"""CSV that a spreadsheet can open without running any of its text as a formula."""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

# A program that splits at semicolons, as Excel does in much of Europe, starts a new cell inside our quotes.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\x00-\x1f\"]*[-=+@\uff0d\uff1d\uff0b\uff20])")


def to_csv(table: Mapping[str, Sequence[Any]]) -> str:
    """A table that is held column by column."""
    return rows_to_csv(list(table), zip(*table.values(), strict=True))


def rows_to_csv(headers: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    """Null is blank, and numbers keep every digit. Text that could start a formula gets an apostrophe before it."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, headers))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Mapping | list):
        value = json.dumps(value, separators=(",", ":"), ensure_ascii=False)
    return _FORMULA.sub(r"\1'", value) if isinstance(value, str) else value
