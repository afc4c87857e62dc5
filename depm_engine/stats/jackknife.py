"""The jackknife: variance from leaving out each sampling unit in turn, and how well that variance is itself known."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.spatial import Delaunay
from scipy.special import stdtrit

from depm_engine.run import Run
from depm_engine.schema import Floats, Ints
from depm_engine.stats.resampling import Design, Draws, in_blocks


@dataclass(frozen=True)
class Variance:
    """An estimate of a variance. Those of independent sources add."""

    value: float = 0.0
    noise: float = 0.0
    """The variance of `value` itself; 0 if it is stated and not estimated."""

    def __add__(self, other: Self) -> Self:
        return type(self)(self.value + other.value, self.noise + other.noise)

    @property
    def half_width(self) -> float:
        """Of a 95% interval: Student's t standard errors, with Satterthwaite's degrees of freedom."""
        freedom = 2 * self.value**2 / self.noise if self.noise > 0 else math.inf
        return float(stdtrit(freedom, 0.975)) * math.sqrt(self.value)


@dataclass(frozen=True)
class Jackknife:
    design: Design
    places: Floats | None = None
    """Each unit's position on a plane, if variance is to come from the differences between neighbours."""

    def leave_each_out(self, statistic: Callable[[Floats], Mapping[str, Floats]], run: Run, width: int) -> Draws:
        """A line for each unit: the statistic without it, the rest of its group counting for more to make up."""
        group = self.design.group
        sizes = np.ones(len(group))
        for members in self._groups:
            sizes[members] = len(members)

        def block(start: int, size: int) -> Mapping[str, Floats]:
            out = np.arange(start, start + size)
            raised = sizes[out] / np.maximum(sizes[out] - 1, 1)
            counts = np.where(group[out, None] == group, raised[:, None], 1.0)
            counts[np.arange(size), out] = sizes[out] == 1
            return statistic(counts)

        return in_blocks(block, len(group), run, width)

    def variance(self, left_out: Floats) -> Variance:
        """From one figure of `leave_each_out`. NaN if it could not be had without some unit."""
        if not np.isfinite(left_out).all():
            return Variance(math.nan)
        total = Variance()
        for index, members in enumerate(self._groups):
            values, size = left_out[members], len(members)
            squares = (values - values.mean()) ** 2 * (size - 1) / size
            value = float(squares.sum())
            # A variance that a few units dominate is worse known than one of normal values, which is the floor.
            noise = max(size * float(squares.var()), 2 * value**2 / (size - 1))
            if self.places is not None and value > 0:
                first, second = self._neighbours[index]
                halves = np.bincount(first, (values[first] - values[second]) ** 2 / 2) / np.bincount(first)
                local = float(halves.mean()) * (size - 1) ** 2 / size
                value, noise = local, noise * (local / value) ** 2
            total += Variance(value, noise)
        return total

    @cached_property
    def _groups(self) -> list[Ints]:
        return [members for members in self.design.members() if len(members) > 1]

    @cached_property
    def _neighbours(self) -> list[tuple[Ints, Ints]]:
        return [] if self.places is None else [neighbours(self.places[members]) for members in self._groups]


def neighbours(places: Floats) -> tuple[Ints, Ints]:
    """Every ordered pair of places whose Voronoi cells meet.

    The nearest few places would not do: on widely spaced transects they would all lie on one, and hide the
    variation between transects.
    """
    if len(places) < 4:
        first, second = np.nonzero(~np.eye(len(places), dtype=bool))
        return first, second
    # Joggled, so that places in a line or at one spot are still joined.
    starts, others = Delaunay(places - places.mean(axis=0), qhull_options="QJ").vertex_neighbor_vertices
    return np.repeat(np.arange(len(places)), np.diff(starts)), others.astype(np.int64)
