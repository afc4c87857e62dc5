"""Egg mortality, rate = P0·exp(−z·age), by each of six models, under resampling weights."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from depm_engine.eggs.ageing import AgedEggs
from depm_engine.schema import Floats, Ints
from depm_engine.stats.decay import DecayCurve
from depm_engine.stats.groups import group_totals
from depm_engine.stats.likelihood import LEAST_SQUARES, NB1, NB2, POISSON, STRAIGHT_LINE
from depm_engine.stats.newton import CONVERGED, NO_EGGS, NOT_CONVERGED, ONE_AGE, UNBOUNDED

ModelName = Literal["nb2", "nb1", "quasi_poisson", "log_linear", "nls", "back_corrected"]

FAILURES = {
    NO_EGGS: (
        "no_eggs_to_fit",
        "no egg falls in the stages and ages that are fitted. Check the development model and the tows' times, "
        "or widen `ageing`",
    ),
    ONE_AGE: ("one_age", "all the eggs have one age, which says nothing of mortality. Give z in options.given"),
    UNBOUNDED: (
        "unbounded_mortality",
        "z runs to infinity, because only the youngest or the oldest rows have eggs. Give z in options.given",
    ),
    NOT_CONVERGED: (
        "not_converged",
        "the fit did not converge. Look for a mistyped count or volume, try quasi_poisson, or give z in options.given",
    ),
}
"""The name of each way that a fit can fail, and its cause and remedy."""


@dataclass(frozen=True)
class Catches:
    """Aged eggs, and what a fit must know of each tow that they came from."""

    eggs: AgedEggs
    effort_m2: Floats
    """By which a density becomes the count that is modelled; 1 to model the density itself."""
    weight: Floats
    unit: Ints
    stratum: Ints
    strata: int


@dataclass(frozen=True)
class Decay:
    """A line for each replicate. A stratum with no eggs has a P0 of 0; a fit that failed has NaN."""

    p0: Floats
    """A column for each stratum."""
    z: Floats
    """One column, or one for each stratum."""
    dispersion: Floats
    status: Ints


class Mortality(Protocol):
    def fit(self, counts: Floats, z: Floats | None) -> Decay:
        """`counts` says how often each replicate drew each unit. `z` is each one's mortality, if that is given."""


def mortality_model(name: ModelName, catches: Catches, z: float | None, shared_z: bool = True) -> Mortality:
    if name == "back_corrected":
        return _BackCorrection(catches)
    return _Curve(name, catches, z) if shared_z or z is not None else _CurveByStratum(name, catches)


class _Curve:
    def __init__(self, name: ModelName, catches: Catches, z: float | None) -> None:
        eggs, tow = catches.eggs, catches.eggs.tow
        count, exposure = eggs.density_m2 * catches.effort_m2[tow], np.log(eggs.duration_days * catches.effort_m2[tow])
        family, y, offset = {
            "nb2": (NB2, count, exposure),
            "nb1": (NB1, count, exposure),
            "quasi_poisson": (POISSON, count, exposure),
            "log_linear": (STRAIGHT_LINE, np.log1p(eggs.rate), np.zeros(len(eggs))),
            "nls": (LEAST_SQUARES, eggs.rate, np.zeros(len(eggs))),
        }[name]
        self._on_logs = family == STRAIGHT_LINE
        self._curve = DecayCurve(
            family,
            y,
            eggs.age_days,
            offset=offset,
            weight=catches.weight[tow],
            unit=catches.unit[tow],
            group=catches.stratum[tow],
            groups=catches.strata,
            z=z,
        )

    def fit(self, counts: Floats, z: Floats | None) -> Decay:
        fits = self._curve.refit(counts, z)
        with np.errstate(over="ignore"):
            p0 = np.expm1(fits.level + fits.dispersion[:, None] / 2) if self._on_logs else np.exp(fits.level)
        empty = np.isneginf(fits.level) | (fits.status == NO_EGGS)[:, None]
        p0 = np.where(empty, 0.0, np.where(np.isfinite(p0) & (p0 > 0), p0, np.nan))
        status = np.where((fits.status == CONVERGED) & np.isnan(p0).any(axis=1), NOT_CONVERGED, fits.status)
        return Decay(p0, fits.z[:, None], fits.dispersion[:, None], status)


class _CurveByStratum:
    def __init__(self, name: ModelName, catches: Catches) -> None:
        def alone(stratum: int) -> Catches:
            eggs = catches.eggs.select(np.flatnonzero(catches.stratum[catches.eggs.tow] == stratum))
            return Catches(eggs, catches.effort_m2, catches.weight, catches.unit, np.zeros_like(catches.stratum), 1)

        self._curves = [_Curve(name, alone(stratum), None) for stratum in range(catches.strata)]

    def fit(self, counts: Floats, z: Floats | None) -> Decay:
        fits = [curve.fit(counts, z) for curve in self._curves]
        statuses = np.column_stack([fit.status for fit in fits])
        empty = statuses == NO_EGGS
        return Decay(
            np.hstack([fit.p0 for fit in fits]),
            np.hstack([fit.z for fit in fits]),
            np.hstack([fit.dispersion for fit in fits]),
            np.where(empty.all(axis=1), NO_EGGS, np.where(empty, CONVERGED, statuses).max(axis=1)),
        )


class _BackCorrection:
    """The weighted mean over tows of Σ density·exp(z·age) / Σ duration (McGarvey et al. 2018)."""

    def __init__(self, catches: Catches) -> None:
        eggs, tow = catches.eggs, catches.eggs.tow
        self._catches = catches
        self._row_weight = catches.weight[tow] / np.bincount(tow, eggs.duration_days)[tow]

    def fit(self, counts: Floats, z: Floats | None) -> Decay:
        if z is None:
            raise ValueError("back_corrected needs z")
        catches, eggs = self._catches, self._catches.eggs
        stratum, weight = catches.stratum[eggs.tow], counts[:, catches.unit[eggs.tow]] * self._row_weight
        with np.errstate(over="ignore", invalid="ignore"):
            spawned = eggs.density_m2 * np.exp((z if np.ptp(z) else z[:1])[:, None] * eggs.age_days)
            total = group_totals(weight * spawned, stratum, catches.strata)
        tows = group_totals(weight * eggs.duration_days, stratum, catches.strata)
        p0 = np.divide(total, tows, out=np.zeros_like(total), where=tows > 0)
        status = np.where((p0 < 1e100).all(axis=1), np.where(p0.any(axis=1), CONVERGED, NO_EGGS), NOT_CONVERGED)
        return Decay(np.where(p0 < 1e100, p0, np.nan), z[:, None], np.full((len(z), 1), np.nan), status)
