"""What the assumed f at depth (Figures 2 and 6) and the exponent of fecundity (Figure 7) do to the result."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Literal

import numpy as np

from depm_engine.methods.relative_egg_production.account import Account
from depm_engine.methods.relative_egg_production.per_capita import batch_fecundity, relative_production, spawning_events
from depm_engine.methods.relative_egg_production.result import (
    RelativeSensitivity,
    SeriesSensitivity,
    SpawningEventsRange,
)
from depm_engine.results import Columns, Estimate
from depm_engine.schema import Floats
from depm_engine.stats.series import join_rows

_EXTREME, _PLAUSIBLE = 4, 2
"""Doublings of f: the edge of Figure 2, and the change that the paper calls plausible."""

Scenario = tuple[Literal["fishing_by_depth", "fecundity_exponent"], str, Floats, float]
"""The assumption, the scenario's name, f by band, and γ."""


def analyse(accounts: Sequence[Account], exponent: Estimate) -> tuple[RelativeSensitivity, dict[str, Columns]]:
    study = accounts[0].study
    grid = _doublings(len(study.bands))
    plausible = np.ptp(grid, axis=1) <= _PLAUSIBLE  # between any two bands, so that their order does not matter
    axes = {f"log2_f_{band.name}": grid[:, index] for index, band in enumerate(study.bands) if index}
    changes, ranges, contours, lines = [], [], [], []
    for account in accounts:
        assessment, presence = account.assessment, account.fit.presence
        name, base = assessment.name, account.values["series"]
        on_grid = spawning_events(study, presence, study.spawning_rate, study.fishing * 2.0**grid)
        for length, events in zip(study.lengths, on_grid.T, strict=True):
            least, most = events[plausible].min(), events[plausible].max()
            ranges.append(SpawningEventsRange(assessment=name, length_cm=length, least=least, most=most))
            contours.append({"assessment": name, "length_cm": length, **axes, "spawning_events": events})
        for assumption, scenario, fishing, gamma in _scenarios(account, exponent):
            eggs = spawning_events(study, presence, study.spawning_rate, fishing) * batch_fecundity(study, gamma)
            series = relative_production(eggs, assessment.by_length(assessment.abundance.numbers))
            change = np.abs(series[base > 0] / base[base > 0] - 1).max()
            summary = SeriesSensitivity(
                assessment=name, assumption=assumption, scenario=scenario, largest_change=change
            )
            changes.append(summary)
            keys = summary.model_dump(exclude={"largest_change"})
            lines.append({**keys, "year": assessment.years, "relative_egg_production": series})
    tables = {"fishing_sensitivity": join_rows(contours), "series_sensitivity": join_rows(lines)}
    return RelativeSensitivity(series=changes, spawning_events=ranges), {k: v for k, v in tables.items() if v}


def _doublings(bands: int) -> Floats:
    """Every combination for the bands after the first, more coarsely as they grow in number."""
    if bands <= 5:
        steps = np.linspace(-_EXTREME, _EXTREME, 17 if bands <= 3 else 5).tolist()
    else:
        steps = [-_PLAUSIBLE, 0, _PLAUSIBLE]
    return np.array([(0, *point) for point in product(steps, repeat=bands - 1)], dtype=float)


def _scenarios(account: Account, exponent: Estimate) -> Iterator[Scenario]:
    study = account.study
    for index, band in enumerate(study.bands if len(study.bands) > 1 else ()):
        lowered = study.fishing / np.where(np.arange(len(study.bands)) == index, 2**_EXTREME, 1)
        yield "fishing_by_depth", f"f {2**_EXTREME} times lower in {band.name}", lowered, exponent.value
    for end, limit in (("lower", exponent.low), ("upper", exponent.high)):
        if limit is not None:
            yield "fecundity_exponent", f"exponent at its {end} limit, {limit:.3g}", study.fishing, limit
