"""How far apart stations are, along and between transects, judged from their Delaunay triangles.

On any regular grid, a triangle's shortest side is one spacing, and its height over that side is the other.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, KDTree, QhullError

from depm_engine.schema import Bools, Floats, Ints

Points = NDArray[np.complex128]
"""Positions on the plane as x + iy, in kilometres, so that dividing by a direction turns them."""

_NEIGHBOURS = 9
"""The stations, itself among them, whose median a station takes."""
_FLAT_DEG = 120
_TIGHT_SITE, _LOOSE_SITE, _LOOSE_SITE_KM = 0.16, 0.5, 5
"""The width of all the visits to one site, in spacings: always; and where they are scattered, up to so many km."""
_FEWEST_SITES = 5
_ROUNDING_KM = 0.1
_LONE = 2.5
"""A transect this many times further from the next than is usual stands alone."""


@dataclass(frozen=True)
class Mesh:
    points: Points
    corners: Ints
    """Three points for each triangle."""

    @classmethod
    def of(cls, points: Points) -> Self:
        try:
            return cls(points, Delaunay(xy(points - points.mean())).simplices.astype(np.int64))
        except QhullError:  # fewer than three points, or all in a line
            return cls(points, np.empty((0, 3), dtype=np.int64))

    @property
    def sides(self) -> Points:
        """Each triangle's sides as vectors, shortest first."""
        sides = self.points[self.corners] - self.points[np.roll(self.corners, 1, axis=1)]
        return np.take_along_axis(sides, abs(sides).argsort(axis=1), axis=1)

    @property
    def heights(self) -> Floats:
        """Over the shortest side."""
        short, middle, _ = self.sides.T
        return np.asarray(abs((middle / short).imag * short))

    def plump(self) -> Self:
        """Without the flat triangles that join stations of one line, and say nothing of the next line."""
        a, b, c = abs(self.sides).T
        return type(self)(self.points, self.corners[a**2 + b**2 - c**2 > 2 * a * b * np.cos(np.radians(_FLAT_DEG))])


@dataclass(frozen=True)
class Spacing:
    """For each point, the rectangle that it stands for."""

    direction: Points
    along_km: Floats
    across_km: Floats
    in_line: bool
    """The stations make one line, so `across_km` is only a copy of `along_km`."""

    def steps(self, vectors: Points, at: Ints) -> Floats:
        """The lengths of vectors, counted in the spacings of the points `at`."""
        turned = vectors / self.direction[at]
        return np.asarray(np.hypot(turned.real / self.along_km[at], turned.imag / self.across_km[at]))


def xy(points: Points) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


def merge_visits(mesh: Mesh) -> Mesh:
    """One point for each tight cluster: a ship that comes back to a station never hits the same spot."""
    plump = mesh.plump()
    if not len(plump.corners):
        return mesh
    short, middle, _ = abs(plump.sides).T
    sites = _cluster_centres(mesh, _TIGHT_SITE * float(np.median(middle)))
    # Stations that were planned close together keep to a grid's directions. Visits do not, unless by rounding.
    steps = _step_to_nearest(mesh.points)
    if abs(_mean_heading(steps)) < 0.5 or np.median(abs(steps)) < _ROUNDING_KM:
        # Weighted by area, since with many visits most triangles lie within one site.
        spacing = np.quantile(middle, 0.5, weights=short * plump.heights, method="inverted_cdf")
        loose = _cluster_centres(mesh, min(_LOOSE_SITE * float(spacing), _LOOSE_SITE_KM))
        sites = loose if _FEWEST_SITES <= len(loose) < len(sites) else sites
    return mesh if len(sites) in (1, len(mesh.points)) else Mesh.of(sites)


def _cluster_centres(mesh: Mesh, width_km: float) -> Points:
    start, end = mesh.corners.ravel(), np.roll(mesh.corners, 1, axis=1).ravel()
    close = abs(mesh.points[start] - mesh.points[end]) < width_km / 2
    size = len(mesh.points)
    _, cluster = connected_components(coo_array((close[close], (start[close], end[close])), shape=(size, size)))
    total = np.bincount(cluster, mesh.points.real) + 1j * np.bincount(cluster, mesh.points.imag)
    centres = (total / np.bincount(cluster))[cluster]
    # A transect of close stations is a cluster too, but a long one.
    spread = np.isin(cluster, cluster[abs(mesh.points - centres) > width_km / 2])
    return np.unique(np.where(spread, mesh.points, centres))


def measure_spacing(mesh: Mesh) -> Spacing:
    """The spacing about each of two or more points."""
    points, plump = mesh.points, mesh.plump()
    in_line = len(plump.corners) < len(points) / 3
    if in_line:
        measured = np.arange(len(points))
        step = _step_to_nearest(points)
        height = abs(step)
    else:
        measured, triangle = _typical_triangles(plump)
        step, height = plump.sides[triangle, 0], plump.heights[triangle]
        usual_height, usual_shape = np.quantile([height, height / abs(step)], 0.75, axis=1, method="lower")
        lone = (height > _LONE * usual_height) & (height / abs(step) > _LONE * usual_shape)
        height = np.where(lone, usual_shape * abs(step), height)

    neighbours = _nearest(points[measured], points, _NEIGHBOURS)
    step, height = step[neighbours], height[neighbours]
    direction = np.exp(0.25j * np.angle(_mean_heading(step)))
    swapped: Bools = ((step / direction[:, None]) ** 2).real < 0
    along, across = np.median(np.where(swapped, [height, abs(step)], [abs(step), height]), axis=2)
    return Spacing(direction, along, across, in_line)


def _typical_triangles(mesh: Mesh) -> tuple[Ints, Ints]:
    """The points that have a triangle, and for each, one a little under the median size of its own.

    Larger ones may span a gap, and the smallest may be a chance meeting of three stations.
    """
    _, middle, longest = abs(mesh.sides).T
    diameter = middle * longest / mesh.heights
    order = np.lexsort([diameter.repeat(3), mesh.corners.ravel()])
    points, first, count = np.unique(mesh.corners.ravel()[order], return_index=True, return_counts=True)
    return points, order[first + 2 * (count - 1) // 5] // 3


def _mean_heading(steps: Points) -> Points:
    """The mean unit vector at four times the angle, since a grid is the same after a quarter turn."""
    return np.asarray(((steps / abs(steps)) ** 4).mean(axis=-1))


def _step_to_nearest(points: Points) -> Points:
    return np.asarray(points[_nearest(points, points, 2)[:, 1]] - points)


def _nearest(among: Points, to: Points, count: int) -> Ints:
    ranks = list(range(1, min(count, len(among)) + 1))
    return np.asarray(KDTree(xy(among)).query(xy(to), ranks)[1], dtype=np.int64)
