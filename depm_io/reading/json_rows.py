"""JSON: a list of rows, the same under `rows`, a row to a line, or a list for each column."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from depm_engine.errors import printable
from depm_io.reading.grid import MAX_JSON_DEPTH, Grid, Line, check_size, refusal, text_of

_NEXT_OBJECT = re.compile(r"\}[ \t]*[\r\n]\s*\{")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))


def load_json(text: str) -> Any:
    """Raises `ValueError` for what is not JSON, is nested too deeply, or has a key twice in one object."""
    if _depth(text) > MAX_JSON_DEPTH:
        raise ValueError(f"it is nested more than {MAX_JSON_DEPTH} deep")
    return json.loads(text, object_pairs_hook=_object)


def json_grid(text: str) -> Grid:
    """Line 0 holds the keys, so that rows count from 1."""
    check_size(0, 0, text.count(",") // 2)
    try:
        document = load_json(text) if text.lstrip().startswith("[") else _objects(text)
    except ValueError as error:
        raise refusal(f"the file is not valid JSON: {printable(str(error))}; correct it") from None
    rows = _rows(document)
    check_size(len(rows), 0, 0)
    keys = list(dict.fromkeys(key for row in rows for key in row))
    check_size(0, len(keys), len(rows) * len(keys))
    lines = (Line(number, [text_of(row.get(key)) for key in keys]) for number, row in enumerate(rows, start=1))
    return Grid("json", [line for line in (Line(0, keys), *lines) if any(line.cells)])


def _objects(text: str) -> Any:
    try:
        return load_json(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return load_json("[" + _NEXT_OBJECT.sub("},\n{", text) + "]")


def _rows(document: Any) -> list[dict[str, Any]]:
    if isinstance(document, dict):
        if "rows" in document:
            document = document["rows"]
        elif all(isinstance(cells, list) for cells in document.values()):
            if len(sizes := set(map(len, document.values()))) > 1:
                raise refusal("the columns' lists differ in length; write null for each missing value")
            check_size(max(sizes, default=0), len(document), 0)
            document = [dict(zip(document, row, strict=True)) for row in zip(*document.values(), strict=True)]
        else:
            document = [document]
    if not isinstance(document, list) or not all(isinstance(row, dict) for row in document):
        raise refusal('expected a list of rows, each an object, such as [{"year": 2019}]')
    return document


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"the key {key[:100]!r} comes twice in one object")
    return found


def _depth(text: str) -> int:
    marks = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    codes = np.frombuffer(marks, dtype=np.uint8)
    quotes = codes == ord('"')
    brackets = codes[~(quotes | np.logical_xor.accumulate(quotes))]
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    return int(steps.cumsum(dtype=np.int32).max(initial=0))
