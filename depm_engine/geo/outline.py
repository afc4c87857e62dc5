"""The outline of a survey that came without a boundary: half a spacing outside its stations, and not over its gaps."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from depm_engine.geo.shapes import as_array, polygons, repaired
from depm_engine.geo.spacing import Mesh, Spacing, measure_spacing, merge_visits, xy
from depm_engine.schema import Bools, Floats, Ints

MAX_BRIDGE = 2.5
"""In spacings, the longest side of a triangle that counts as surveyed: one missed station or transect, but not two."""
_SCATTERED = 0.25
"""Stations follow no grid if most triangles are further than this, in ln area, from what the spacing implies."""
_MAX_HOLE = np.array([1.5, 0.5])
"""An enclosed hole is filled if it is narrower than this many of the lesser spacing, or of the greater."""


@dataclass(frozen=True)
class Outline:
    shape: shapely.Geometry
    in_line: bool
    """The stations make one line, so the outline's width is a guess: their spacing along it."""


def draw_outline(positions_km: Floats) -> Outline:
    """A rectangle round each of two or more distinct positions, united with the short triangles between them."""
    points = positions_km[:, 0] + 1j * positions_km[:, 1]
    mesh = merge_visits(Mesh.of(points))
    spacing = measure_spacing(mesh)
    spacing = _true_to_area(spacing, _short_triangles(mesh, spacing))
    short = _short_triangles(mesh, spacing).corners
    inside = repaired(shapely.coverage_union_all(shapely.polygons(xy(mesh.points[short]))))[0]
    rectangles = as_array(shapely.polygons(_rectangles(mesh, spacing)))
    shapely.prepare(inside)
    shape = shapely.union_all([inside, *rectangles[~shapely.contains(inside, rectangles)]])
    # Growing and shrinking with square corners closes the cracks between neighbouring rectangles.
    crack = float(np.median(np.minimum(spacing.along_km, spacing.across_km))) / 4
    closed = shape.buffer(crack, join_style="mitre").buffer(-crack, join_style="mitre")
    return Outline(_without_small_holes(shape.union(repaired(closed)[0]), mesh, spacing), spacing.in_line)


def _rectangles(mesh: Mesh, spacing: Spacing) -> Floats:
    corners = np.outer(spacing.along_km, [1, -1, -1, 1]) + 1j * np.outer(spacing.across_km, [1, 1, -1, -1])
    return xy(mesh.points[:, None] + spacing.direction[:, None] * corners / 2)


def _short_triangles(mesh: Mesh, spacing: Spacing) -> Mesh:
    """Those that are short by the spacing at any corner, or at a corner's neighbour: coarse parts join fine ones."""
    sides = mesh.sides[:, None, :]

    def short_for(judges: Ints) -> Bools:
        return np.asarray(spacing.steps(sides, judges[:, :, None]).max(axis=2).min(axis=1) <= MAX_BRIDGE)

    short = short_for(mesh.corners)
    by_size = np.argsort(spacing.along_km * spacing.across_km)
    rank = np.argsort(by_size)
    np.maximum.at(rank, mesh.corners[short], rank[mesh.corners[short]].max(axis=1, keepdims=True))
    short |= short_for(by_size[rank][mesh.corners])
    return Mesh(mesh.points, mesh.corners[short & (mesh.heights > 1e-6)])


def _true_to_area(spacing: Spacing, surveyed: Mesh) -> Spacing:
    """A station stands for two triangles. Medians give just that on a grid, but less among scattered stations."""
    plump = surveyed.plump()
    if spacing.in_line or not len(plump.corners):
        return spacing
    rectangles = (spacing.along_km * spacing.across_km)[plump.corners].mean(axis=1)
    ratios = abs(plump.sides[:, 0]) * plump.heights / rectangles
    if np.median(abs(np.log(ratios))) < _SCATTERED:  # a grid, whose mean only its gaps and seams would raise
        return spacing
    factor = np.sqrt(max(1.0, ratios.mean()))
    return replace(spacing, along_km=factor * spacing.along_km, across_km=factor * spacing.across_km)


def _without_small_holes(shape: shapely.Geometry, mesh: Mesh, spacing: Spacing) -> shapely.Geometry:
    parts = polygons(shape)
    holes = as_array([shapely.Polygon(ring) for part in parts for ring in part.interiors])
    if not len(holes):
        return shape
    sides = np.sort(np.column_stack([spacing.along_km, spacing.across_km]))
    reach = shapely.buffer(as_array(shapely.points(xy(mesh.points))), sides[:, 1], quad_segs=1)
    hole, station = shapely.STRtree(reach).query(holes, predicate="intersects")
    limit = np.zeros(len(holes))
    np.maximum.at(limit, hole, (_MAX_HOLE * sides[station]).max(axis=1))
    small = shapely.is_empty(shapely.buffer(holes, -limit / 2))
    return shapely.union_all([*parts, *holes[small]])
