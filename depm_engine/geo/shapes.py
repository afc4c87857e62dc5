"""Small operations on arrays of shapely polygons."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry

Shapes = NDArray[np.object_]
"""An array of shapely geometries."""
AnyShapes = Geometry | Sequence[Geometry] | Shapes


def as_array(shapes: AnyShapes) -> Shapes:
    """A new array of the geometries, or of the one geometry."""
    return np.array(shapes, dtype=object, ndmin=1)


def repaired(shapes: AnyShapes) -> Shapes:
    """Valid polygons, for outlines that rounding or a change of coordinates may have made cross themselves."""
    fixed = as_array(shapes)
    broken = ~shapely.is_valid(fixed) | (shapely.get_type_id(fixed) == shapely.GeometryType.GEOMETRYCOLLECTION)
    fixed[broken] = [shapely.union_all(polygons(shape)) for shape in _make_valid(fixed[broken])]
    fixed[shapely.area(fixed) == 0] = shapely.Polygon()
    return fixed


def _make_valid(shapes: Shapes) -> Shapes:
    return shapely.make_valid(shapes, method="structure", keep_collapsed=False)


def polygons(shapes: AnyShapes) -> Shapes:
    """The single polygons in some geometries, without the lines and points that clipping leaves behind."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return np.asarray(parts[shapely.area(parts) > 0])


def clip(cells: Shapes, region: Geometry) -> Shapes:
    """Each cell's part within the region, in time about linear in the cells and in the region's vertices."""
    shapely.prepare(region)
    cut = ~shapely.contains_properly(region, cells)
    clipped = cells.copy()
    clipped[cut] = _clip_by_halves(cells[cut], region)
    return clipped


def _clip_by_halves(cells: Shapes, region: Geometry) -> Shapes:
    """Every intersection reads the whole region, so hand each half of the cells only its own part of it."""
    if len(cells) <= 8 or shapely.get_num_coordinates(region) <= 100:
        return repaired(shapely.intersection(cells, region))
    bounds = shapely.bounds(cells)
    middles = bounds[:, :2] + bounds[:, 2:]
    clipped = cells.copy()
    for half in np.array_split(np.argsort(middles[:, np.ptp(middles, axis=0).argmax()]), 2):
        window = shapely.box(*bounds[half, :2].min(axis=0), *bounds[half, 2:].max(axis=0))
        part = shapely.MultiPolygon(list(polygons(shapely.intersection(region, window))))
        clipped[half] = _clip_by_halves(cells[half], part)
    return clipped
