"""What the coast does to cells: it takes land from them, cuts some in two, and closes the survey's edge."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from depm_engine.geo.shapes import Shapes, as_array, clip, polygons, repaired
from depm_engine.schema import Bools, Floats, Ints

_TOUCH_KM = 1e-6


def without_land(cells: Shapes, land: shapely.Geometry) -> Shapes:
    shapely.prepare(land)
    coastal = shapely.intersects(land, cells)
    wet = cells.copy()
    if coastal.any():
        sea = shapely.box(*shapely.total_bounds(cells) + np.array([-1, -1, 1, 1])).difference(land)
        wet[coastal] = clip(cells[coastal], sea)
    return wet


def share_by_water(cells: Shapes, land: shapely.Geometry, sites_km: Floats) -> tuple[Shapes, float]:
    """The cells' sea, and the km² of it that no station can reach.

    A tow says little of the far side of a peninsula. So water that land cuts off from its station goes to the nearest
    station whose own water adjoins it. Pieces that only the boundary cuts off stay with their station.
    """
    sites = as_array(shapely.points(sites_km))
    parts, site_of_part = shapely.get_parts(cells, return_index=True)
    pieces, part_of_piece = shapely.get_parts(without_land(parts, land), return_index=True)
    real = shapely.area(pieces) > 0
    pieces, part_of_piece = pieces[real], part_of_piece[real]
    site = site_of_part[part_of_piece]

    home = _least_of_each(site, shapely.distance(pieces, sites[site]))
    stray = np.isin(part_of_piece, part_of_piece[home])
    stray[home] = False
    lost, neighbour = np.flatnonzero(stray), np.empty(0, dtype=np.int64)
    if len(lost):
        found, neighbour = shapely.STRtree(pieces).query(pieces[lost], predicate="dwithin", distance=_TOUCH_KM)
        lost = lost[found]
    while (joins := stray[lost] & ~stray[neighbour]).any():
        piece, taker = lost[joins], site[neighbour[joins]]
        best = _least_of_each(piece, shapely.distance(shapely.centroid(pieces[piece]), sites[taker]))
        site[piece[best]], stray[piece[best]] = taker[best], False
    return _gather(pieces[~stray], site[~stray], len(cells)), float(shapely.area(pieces[stray]).sum())


def at_open_edge(cells: Shapes, region: shapely.Geometry, land: shapely.Geometry) -> Bools:
    """The cells that touch the region's edge more than half their own width from land."""
    width = np.sqrt(shapely.area(cells))
    edge = shapely.MultiPolygon(list(polygons(region))).boundary
    shapely.prepare(edge)
    outer = np.flatnonzero(shapely.dwithin(edge, cells, _TOUCH_KM))
    step = np.maximum(width[outer], shapely.length(cells[outer]) / 100) / 2
    points, cell = shapely.get_coordinates(shapely.segmentize(cells[outer], step), return_index=True)
    shapely.prepare(land)
    exposed = shapely.dwithin(edge, shapely.points(points), _TOUCH_KM) & ~shapely.intersects_xy(land, points)
    shore = KDTree(shapely.get_coordinates(shapely.segmentize(land, 1)))
    points, cell = points[exposed], outer[cell[exposed]]
    return np.isin(np.arange(len(cells)), cell[shore.query(points)[0] > width[cell] / 2])


def _least_of_each(group: Ints, values: Floats) -> Ints:
    """The index of each group's least value."""
    order = np.argsort(values, kind="stable")
    return order[np.unique(group[order], return_index=True)[1]]


def _gather(pieces: Shapes, owner: Ints, size: int) -> Shapes:
    cells = np.full(size, shapely.Polygon(), dtype=object)
    order = np.argsort(owner, kind="stable")
    owners, first = np.unique(owner[order], return_index=True)
    for index, own in zip(owners, np.split(pieces[order], first)[1:], strict=True):
        cells[index] = own[0] if len(own) == 1 else shapely.union_all(own)
    return repaired(cells)
