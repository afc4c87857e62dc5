"""How the estimates of two results differ, and what a change in biomass owes to each of its factors."""

import math
from collections.abc import Mapping
from typing import Any

from depm_engine.method import AnyMethod
from depm_engine.results import Output
from depm_io.outline import is_estimate

Stored = Mapping[str, Any]
"""A result, as JSON."""


class EstimateChange(Output):
    name: str
    unit: str
    before: float | None
    after: float | None
    ratio: float | None
    """After over before."""


class Effect(Output):
    """What one factor's change did to the headline figure."""

    factor: str
    ratio: float
    """These multiply to the whole ratio."""
    log_ratio: float
    """These add up to the whole log ratio."""
    change: float
    """In the headline's unit. These add up to the whole change."""


class Split(Output):
    quantity: str
    unit: str
    ratio: float
    log_ratio: float
    change: float
    effects: list[Effect]


def estimate_in(result: Stored, name: str) -> Mapping[str, Any] | None:
    found = result.get(name)
    return found if is_estimate(found) else None


def estimate_changes(before: Stored, after: Stored) -> list[EstimateChange]:
    """Of every top-level estimate that either result has."""
    found = []
    for name in {**before, **after}:
        if either := estimate_in(after, name) or estimate_in(before, name):
            was, now = _value(before, name), _value(after, name)
            ratio = now / was if was and now is not None else None
            found.append(EstimateChange(name=name, unit=either["unit"], before=was, after=now, ratio=ratio))
    return found


def split_change(method: AnyMethod, before: Stored, after: Stored) -> Split | None:
    """None unless the method's headline is a product of factors, all of them positive in both results.

    Each factor's share of the change in the headline's own unit is its share of the log ratio.
    """
    logs = {}
    for name in (method.headline, *method.factors):
        was, now = _value(before, name), _value(after, name)
        if not (method.factors and was and now):
            return None
        logs[name] = math.log(now / was) * method.factors.get(name, 1) + 0.0
    whole, start = logs.pop(method.headline), before[method.headline]["value"]
    logarithmic_mean = start * math.expm1(whole) / whole if whole else start
    return Split(
        quantity=method.headline,
        unit=after[method.headline]["unit"],
        ratio=math.exp(whole),
        log_ratio=whole,
        change=after[method.headline]["value"] - start,
        effects=[
            Effect(factor=name, ratio=math.exp(log), log_ratio=log, change=logarithmic_mean * log)
            for name, log in logs.items()
        ],
    )


def _value(result: Stored, name: str) -> float | None:
    return (estimate_in(result, name) or {}).get("value")
