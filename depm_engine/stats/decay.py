"""An exponential decay curve fitted to rows of data, and refitted under resampling weights."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from depm_engine.schema import Floats, Ints
from depm_engine.stats.likelihood import LEAST_SQUARES, NB1, NB2, POISSON, STRAIGHT_LINE
from depm_engine.stats.newton import CONVERGED, fit_replicates

_LOWEST_START_TAU = -4.0


@dataclass(frozen=True)
class DecayFits:
    """One line for each replicate. Where the status is not CONVERGED, the figures are NaN."""

    level: Floats
    """ln of the rate at age 0, a column for each group; minus infinity for a group with no eggs."""
    z: Floats
    dispersion: Floats
    """φ of NB1 or α of NB2, which is 0 if the counts vary no more than Poisson ones; s² of a straight line."""
    status: Ints


class DecayCurve:
    """E[y] = exp(level[group] − z·age + offset), or without the exp for STRAIGHT_LINE.

    Rows belong to sampling units, and a replicate is the number of times that each unit was drawn.
    """

    def __init__(
        self,
        family: int,
        y: Floats,
        age: Floats,
        *,
        offset: Floats | float = 0.0,
        weight: Floats | float = 1.0,
        unit: Ints | None = None,
        group: Ints | None = None,
        groups: int = 1,
        z: float | None = None,
    ) -> None:
        """With `z`, only the levels and the dispersion are fitted. By default each row is its own unit."""
        rows = np.array(np.broadcast_arrays(y, age, offset, weight), dtype=float)
        unit = np.arange(len(y)) if unit is None else unit
        group = np.zeros(len(y), np.int64) if group is None else group
        order = np.argsort(group, kind="stable")
        order = order[rows[3, order] > 0]
        self._family, self._z, self._groups = family, z, groups
        self._rows, self._unit, self._group = np.ascontiguousarray(rows[:, order]), unit[order], group[order]
        self._edges = np.searchsorted(self._group, np.arange(groups + 1))
        self._everything = np.ones((1, unit.max(initial=0) + 1))

    def fit(self) -> DecayFits:
        """The fit to all the rows, as a single replicate."""
        return self.refit(self._everything)

    def refit(self, counts: Floats, z: Floats | None = None) -> DecayFits:
        """Fit each replicate, starting from the full fit. `z` gives each replicate its own fixed mortality."""
        if counts.ndim != 2 or counts.shape[1] < self._everything.shape[1]:  # the kernel does not check its indices
            raise ValueError(f"counts of shape {counts.shape} do not cover {self._everything.shape[1]} sampling units")
        starts = np.tile(self._start, (len(counts), 1))
        if z is not None:
            if self._z is None:
                raise ValueError("this curve fits z; build it with a z to give each replicate its own")
            starts[:, -2] = z
        points, variances, status = self._run(self._family, counts, starts)
        dispersion = np.exp(points[:, -1]) if self._family in (NB1, NB2) else variances
        return DecayFits(level=points[:, :-2], z=points[:, -2], dispersion=dispersion, status=status)

    def _run(self, family: int, counts: Floats, starts: Floats) -> tuple[Floats, Floats, Ints]:
        counts = np.ascontiguousarray(counts, dtype=float)
        return fit_replicates(family, self._rows, self._unit, self._edges, counts, starts, self._z is None)

    def _improve(self, family: int, start: Floats) -> Floats:
        """The full fit from `start`; or `start` itself if that fails, so that `refit` reports the failure."""
        points, _, status = self._run(family, self._everything, start[None, :])
        if status[0] != CONVERGED:
            return start
        return np.append(np.nan_to_num(points[0, :-1], neginf=0.0), max(points[0, -1], _LOWEST_START_TAU))

    @cached_property
    def _start(self) -> Floats:
        """The Poisson fit has one maximum, so every curved family sets out from it."""
        y, age, offset, weight = self._rows
        z = self._z or 0.0
        if self._family == STRAIGHT_LINE:
            return self._improve(STRAIGHT_LINE, np.append(np.zeros(self._groups), [z, 0.0]))
        eggs = np.bincount(self._group, weight * y, self._groups)
        exposure = np.bincount(self._group, weight * np.exp(offset - z * age), self._groups)
        level = np.log(np.divide(eggs, exposure, out=np.ones(self._groups), where=(eggs > 0) & (exposure > 0)))
        start = self._improve(POISSON, np.append(level, [z, 0.0]))
        if self._family in (NB1, NB2) and eggs.any():
            mean = np.exp(start[self._group] - start[-2] * age + offset)
            excess = np.sum(weight * ((y - mean) ** 2 - mean)) / np.sum(weight * mean ** (1 + (self._family == NB2)))
            start[-1] = np.log(max(excess, np.exp(_LOWEST_START_TAU)))
        return self._improve(self._family, start) if self._family in (NB1, NB2, LEAST_SQUARES) else start
