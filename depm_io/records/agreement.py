"""Whether a rerun agrees with a stored result."""

import math
from collections.abc import Mapping
from typing import Any

from depm_engine.results import Output
from depm_io.records.changes import MAX_LISTED, Change, changes

TOLERANCE = 1e-6
"""Relative. Another processor or library version moves the last digits of an iterated fit."""
_NEGLIGIBLE = 1e-12


class Agreement(Output):
    agrees: bool
    """Every stored figure came out again, within one part in a million."""
    identical: bool
    """To the last digit."""
    differences: list[Change]
    """The first 200 that are beyond the tolerance: `before` is stored, and `after` is the rerun's."""


def compare(stored: Mapping[str, Any], rerun: Mapping[str, Any]) -> Agreement:
    """Warnings are left out, since their words may be improved. So is any field that a later release added."""
    figures = {name: value for name, value in stored.items() if name != "warnings"}
    found = list(changes(figures, _cut_to(figures, rerun), into_lists=True))
    beyond = [change for change in found if not _close(change.before, change.after)]
    return Agreement(agrees=not beyond, identical=not found, differences=beyond[:MAX_LISTED])


def _cut_to(stored: Any, rerun: Any) -> Any:
    if isinstance(stored, dict) and isinstance(rerun, Mapping):
        return {key: _cut_to(value, rerun.get(key)) for key, value in stored.items()}
    if isinstance(stored, list) and isinstance(rerun, list) and len(stored) == len(rerun):
        return list(map(_cut_to, stored, rerun))
    return rerun


def _close(first: object, second: object) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=TOLERANCE, abs_tol=_NEGLIGIBLE)
    return False
