"""The area of sea that each tow stands for: its Voronoi cell, its share of a square, or the user's own figure."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from depm_engine.eggs.area import caveats
from depm_engine.eggs.area.coast import at_open_edge, share_by_water, without_land
from depm_engine.eggs.area.layout import Kind, Layout, lay_out
from depm_engine.eggs.area.options import AreaOptions
from depm_engine.errors import AssessmentFailedError
from depm_engine.geo import geojson
from depm_engine.geo.land import land_on_plane
from depm_engine.geo.outline import draw_outline
from depm_engine.geo.projection import Projection, near
from depm_engine.geo.shapes import Shapes, clip, repaired
from depm_engine.geo.voronoi import voronoi_cells
from depm_engine.results import Notice
from depm_engine.schema import Bools, Floats, Ints
from depm_engine.tables.stations import Station
from depm_engine.tables.table import Table

__all__ = ["AreaOptions", "Cells", "check_area", "tessellate"]


@dataclass(frozen=True)
class Cells:
    kind: Kind
    area_km2: Floats
    """For each tow. Tows at one position, or in one square, share its cell equally. It is 0 for a cell with no sea."""
    at_open_edge: Bools
    """For each tow, whether its cell touches the survey's edge where that is not coast."""
    warnings: list[Notice]
    cell_of_tow: Ints
    shapes_km: Shapes
    projection: Projection

    def geometries(self) -> list[dict[str, Any] | None]:
        """Each tow's whole cell as a GeoJSON geometry, or None if it is empty or its area was given."""
        if self.kind == "column":
            return [None] * len(self.cell_of_tow)
        cells = geojson.geometries(self.projection.unproject(self.shapes_km))
        return [cells[index] for index in self.cell_of_tow]


def check_area(tows: Table[Station], options: AreaOptions, pointer: str = "/options/area") -> None:
    """Refuse, quickly, what `tessellate` would refuse."""
    lay_out(tows, options, pointer)


def tessellate(tows: Table[Station], options: AreaOptions) -> Cells:
    """`tows` has one row for each tow."""
    layout = lay_out(tows, options, "/options/area")
    region = None if layout.boundary is None else layout.projection.project(layout.boundary)[0]
    warnings: list[Notice] = []
    if options.square_deg is not None:
        squares, cell_of_tow = _squares(layout, options.square_deg)
        sampled = shapely.union_all(squares)
        region = sampled if region is None else repaired(sampled.intersection(region))[0]
        cells = squares if layout.boundary is None else clip(squares, region)
    else:
        if region is None and len(layout.sites_km) == 1:  # only with given areas, where cells just find the edge
            region = shapely.Point(layout.sites_km[0]).buffer(1)
        elif region is None:
            outline = draw_outline(layout.sites_km)
            region, warnings = outline.shape, list(caveats.of_outline(outline))
        cells, cell_of_tow = voronoi_cells(layout.sites_km, region), layout.site_of_tow

    land = _land_about(cells, layout)
    if options.clip_land and layout.kind == "squares":
        cells = without_land(cells, land)
    elif options.clip_land and layout.kind == "voronoi":
        cells, unreached_km2 = share_by_water(cells, land, layout.sites_km)
        warnings += caveats.of_unreached_water(unreached_km2, shapely.area(cells).sum())

    if layout.kind == "column":
        area_km2, warnings = tows.floats("area_km2"), []
    else:
        area_km2 = (shapely.area(cells) / np.bincount(cell_of_tow))[cell_of_tow]
        if not area_km2.any():
            message = "No cell has any sea in it. Check the positions and the boundary, or set clip_land to false."
            raise AssessmentFailedError("no_survey_area", message)
        warnings += caveats.of_stations(tows, options, layout, area_km2)
    exposed = at_open_edge(cells, region, land)[cell_of_tow]
    return Cells(layout.kind, area_km2, exposed, warnings, cell_of_tow, cells, layout.projection)


def _squares(layout: Layout, side_deg: float | list[float]) -> tuple[Shapes, Ints]:
    """The squares that were sampled, and each tow's. A tow on a line belongs to the square north or east of it."""
    size = np.broadcast_to(side_deg, 2)
    positions = np.column_stack([near(layout.longitude, 0), np.minimum(layout.latitude, 90 - 1e-6)])
    # Rounded first, because 0.3 / 0.1 is a hair under 3.
    corners, square_of_tow = np.unique(np.floor((positions / size).round(8)), axis=0, return_inverse=True)
    # Cut short at 180° and the poles, where a size that does not divide them would overlap itself.
    least, most = (np.clip(corner * size, [-180, -90], [180, 90]) for corner in (corners, corners + 1))
    return layout.projection.project(shapely.box(*least.T, *most.T)), square_of_tow


def _land_about(cells: Shapes, layout: Layout) -> shapely.Geometry:
    """With a margin, since land just beyond the survey closes its edge."""
    if not layout.coast_fits:
        return shapely.Polygon()
    margin_km = min(np.sqrt(shapely.area(cells).max()) / 2, 200)
    bounds = shapely.total_bounds(cells) + margin_km * np.array([-1, -1, 1, 1])
    return land_on_plane(layout.projection, bounds, layout.longitude, layout.latitude)
