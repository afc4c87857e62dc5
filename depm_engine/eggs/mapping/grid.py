"""The water that a cruise surveyed, and square cells over it, on an equal-area plane."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import shapely
from scipy.spatial import KDTree

from depm_engine.eggs.area.layout import Layout, lay_out
from depm_engine.eggs.mapping.options import MappingOptions
from depm_engine.errors import InvalidInputError, refuse
from depm_engine.geo.land import land_on_plane
from depm_engine.geo.outline import draw_outline
from depm_engine.geo.spacing import Mesh, measure_spacing, merge_visits
from depm_engine.schema import Bools, Floats
from depm_engine.tables.stations import Station
from depm_engine.tables.table import Table

MIN_STATIONS, MAX_STATIONS = 5, 2000
MIN_CELLS, MAX_CELLS = 25, 250_000
"""In the surveyed water."""
_MAX_BOX_CELLS = 4_000_000
_POINTER = "/options/mapping"


@dataclass(frozen=True)
class Grid:
    cells_km: Floats
    """Each cell's middle, east and north of the middle of the stations."""
    surveyed: Bools
    """The cells within the survey's outline."""

    def select(self, kept: Bools) -> Self:
        return type(self)(self.cells_km[kept], self.surveyed[kept])


@dataclass(frozen=True)
class Region:
    layout: Layout
    options: MappingOptions

    @classmethod
    def of(cls, tows: Table[Station], options: MappingOptions) -> Self:
        """Refuses, quickly, stations that cannot be mapped. `tows` has one row for each tow."""
        if len(tows) > MAX_STATIONS:
            detail = f"a cruise has {len(tows):,} stations, and a map takes at most {MAX_STATIONS:,}; split the area"
            refuse([tows.fault(None, None, detail)])
        if len({(row.longitude, row.latitude) for row in tows}) < MIN_STATIONS:
            detail = f"this row's cruise has stations at under {MIN_STATIONS} positions, too few to map; add more"
            refuse([tows.fault(0, None, detail)])
        region = cls(lay_out(tows, options.area, _POINTER), options)
        area_km2 = shapely.area(region.outline)
        if not MIN_CELLS <= (cells := area_km2 / options.grid_km**2) <= MAX_CELLS:
            detail = (
                f"the surveyed {area_km2:,.0f} km² make {cells:,.0f} cells, and a map takes {MIN_CELLS} to "
                f"{MAX_CELLS:,}; {'lower' if cells < MIN_CELLS else 'raise'} this, or check positions and boundary"
            )
            raise InvalidInputError.at(f"{_POINTER}/grid_km", detail)
        return region

    @cached_property
    def stations_km(self) -> Floats:
        return self.layout.sites_km[self.layout.site_of_tow]

    @cached_property
    def spacing_km(self) -> float:
        """The usual distance between stations; between transects, if that is greater."""
        spacing = measure_spacing(merge_visits(Mesh.of(self.layout.sites_km @ np.array([1, 1j]))))
        return float(np.median(np.maximum(spacing.along_km, spacing.across_km)))

    @cached_property
    def outline(self) -> shapely.Geometry:
        """Half a spacing outside the stations, and within the boundary."""
        shape = draw_outline(self.layout.sites_km).shape
        return shape if self._boundary is None else shapely.intersection(shape, self._boundary)

    @cached_property
    def _boundary(self) -> shapely.Geometry | None:
        return None if self.layout.boundary is None else self.layout.projection.project(self.layout.boundary)[0]

    def grid(self, reach_km: float) -> Grid:
        """The cells of water that were surveyed, or that lie within reach of a station."""
        side, sites = self.options.grid_km, self.layout.sites_km
        corners = np.vstack([sites - reach_km, sites + reach_km, shapely.bounds(self.outline).reshape(2, 2)])
        least, most = np.floor(corners.min(axis=0) / side), np.ceil(corners.max(axis=0) / side)
        if np.prod(most - least) > _MAX_BOX_CELLS:
            detail = f"the map would span over {_MAX_BOX_CELLS:,} cells; raise this, lower scale_km, or check positions"
            raise InvalidInputError.at(f"{_POINTER}/grid_km", detail)
        axes = (side * (np.arange(start, stop) + 0.5) for start, stop in zip(least, most, strict=True))
        cells = np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)])
        grid = Grid(cells, _within(self.outline, cells))
        grid = grid.select(grid.surveyed | np.isfinite(KDTree(sites).query(cells, distance_upper_bound=reach_km)[0]))
        if self._boundary is not None:
            grid = grid.select(_within(self._boundary, grid.cells_km))
        if self.options.clip_land:
            bounds = side * np.concatenate([least, most])
            land = land_on_plane(self.layout.projection, bounds, self.layout.longitude, self.layout.latitude)
            grid = grid.select(~_within(land, grid.cells_km))
        if not grid.surveyed.any():
            raise InvalidInputError.at(f"{_POINTER}/grid_km", "no surveyed cell has its middle on water; lower this")
        return grid


def _within(shape: shapely.Geometry, points_km: Floats) -> Bools:
    shapely.prepare(shape)
    return np.asarray(shapely.contains_xy(shape, points_km))
