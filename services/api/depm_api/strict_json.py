"""JSON from a client, with nothing in it that could be misread or could not be stored."""

import json
import math
import re
from collections import Counter
from typing import Any

from depm_engine.errors import InvalidInputError, printable

MAX_DEPTH = 32

_TOO_DEEP = f"JSON may nest at most {MAX_DEPTH} deep; flatten it"
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def parse_json(content: bytes | str, pointer: str = "") -> Any:
    try:
        # The hook is Python, so a long parse lets other threads run.
        document = json.loads(content, object_pairs_hook=_object)
    except RecursionError:
        raise InvalidInputError.at(pointer, _TOO_DEEP) from None
    except ValueError as error:
        raise InvalidInputError.at(pointer, f"this is not valid JSON: {printable(str(error))}") from None
    if found := _flaw(document, 1):
        path, detail = found
        steps = (printable(str(step), 100).replace("~", "~0").replace("/", "~1") for step in path)
        raise InvalidInputError.at("/".join([pointer, *steps]), detail)
    return document


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {key[:100]!r} comes twice in one object; keep one")
    return members


def _flaw(value: object, depth: int) -> tuple[list[object], str] | None:
    if isinstance(value, str) and _UNSTORABLE.search(value):
        return [], "text may not hold a NUL or half of a surrogate pair; remove it"
    if isinstance(value, float) and not math.isfinite(value):
        return [], "JSON has no NaN or infinity; write null for what is unknown"
    if isinstance(value, dict | list):
        if depth > MAX_DEPTH:
            return [], _TOO_DEEP
        for step, item in value.items() if isinstance(value, dict) else enumerate(value):
            if found := _flaw(step, depth) or _flaw(item, depth + 1):
                return [step, *found[0]], found[1]
    return None
