"""Voronoi cells within a region."""

import numpy as np
import shapely
from scipy.spatial import Voronoi

from depm_engine.errors import AssessmentFailedError
from depm_engine.geo.shapes import Shapes, as_array, clip, repaired
from depm_engine.schema import Floats


def voronoi_cells(sites: Floats, region: shapely.Geometry) -> Shapes:
    """The part of the region that is nearest to each of some distinct sites."""
    # Qhull, because GEOS 3.14 can return overlapping cells for a rotated grid, whose sites lie four to a circle.
    corners = np.vstack([sites, shapely.bounds(region).reshape(2, 2)])
    middle, size = (corners.min(axis=0) + corners.max(axis=0)) / 2, np.ptp(corners, axis=0).max()
    # Four more sites, too far away to take any of the region, close the outer cells.
    far = 2 * size * np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]])
    diagram = Voronoi(np.vstack([sites - middle, far]))
    site, vertex = diagram.ridge_points.repeat(2, axis=1).ravel(), np.tile(diagram.ridge_vertices, 2).ravel()
    site, vertex = np.divmod(np.unique((site.astype(np.int64) << 32 | vertex)[site < len(sites)]), 2**32)
    lines = as_array([shapely.LineString()] * len(sites))
    shapely.linestrings(diagram.vertices[vertex] + middle, indices=site, out=lines)
    cells = clip(repaired(shapely.convex_hull(lines)), region)
    if not np.isclose(shapely.area(cells).sum(), shapely.area(region), rtol=1e-6):
        message = "The cells do not add up to the survey's area. Round the positions to 0.001°, or use squares."
        raise AssessmentFailedError("tessellation_failed", message)
    return cells
