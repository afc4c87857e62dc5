"""A survey's stations and boundary on the plane, with every check that needs no cells."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from depm_engine.eggs.area.options import AreaOptions
from depm_engine.errors import InvalidInputError, refuse
from depm_engine.geo.geojson import AnyBoundary, boundary_polygons
from depm_engine.geo.land import on_land
from depm_engine.geo.projection import MAX_REACH_DEG, STEP_DEG, Projection, near
from depm_engine.schema import Bools, Floats, Ints
from depm_engine.tables.stations import Station
from depm_engine.tables.table import Table

Kind = Literal["voronoi", "squares", "column"]


@dataclass(frozen=True)
class Layout:
    kind: Kind
    longitude: Floats
    latitude: Floats
    projection: Projection
    sites_km: Floats
    """The distinct positions, to the metre, in an order that does not depend on the rows'."""
    site_of_tow: Ints
    boundary: shapely.Geometry | None
    """In degrees."""
    outside: Bools
    """The tows beyond the boundary."""
    ashore: Bools

    @property
    def coast_fits(self) -> bool:
        """False for a survey of water that the coast does not show, such as a river, or of an invented place."""
        return bool(self.ashore.mean() <= 0.5)


def lay_out(tows: Table[Station], options: AreaOptions, pointer: str) -> Layout:
    kind = _kind(tows, options)
    longitude, latitude = tows.floats("longitude"), tows.floats("latitude")
    projection = Projection.about(longitude, latitude)
    detail = f"lies over {MAX_REACH_DEG}° from the middle of the survey; check the signs and order of its position"
    far = np.flatnonzero(projection.reach_deg(longitude, latitude) > MAX_REACH_DEG)
    refuse(tows.fault(index, "longitude", detail) for index in far.tolist())
    positions = np.column_stack(projection.forward(longitude, latitude)).round(3)
    sites, site_of_tow = np.unique(positions, axis=0, return_inverse=True)

    boundary, outside = None, np.zeros(len(tows), dtype=bool)
    if options.boundary is not None:
        boundary = _boundary(options.boundary, projection, f"{pointer}/boundary")
        turns = near(longitude, projection.longitude) + np.array([[-360], [0], [360]])
        outside = np.sum(shapely.dwithin(boundary, shapely.points(turns, np.tile(latitude, (3, 1))), 1e-9), axis=0) == 0
    layout = Layout(
        kind, longitude, latitude, projection, sites, site_of_tow, boundary, outside, on_land(longitude, latitude)
    )

    if kind == "column":
        tows.require("area_km2", why=f'the areas come from it unless {pointer}/kind is "voronoi" or "squares"')
    elif outside.all():
        detail = "no station lies inside the boundary; write its positions as [longitude, latitude], and check signs"
        raise InvalidInputError.at(f"{pointer}/boundary", detail)
    elif options.clip_land and not layout.coast_fits:
        raise InvalidInputError.at(
            f"{pointer}/clip_land",
            f"most stations are on land ({tows.place(np.flatnonzero(layout.ashore))}); check the signs and order of "
            "longitude and latitude, or set clip_land to false if the water is too narrow for a coast good to 1 km",
        )
    elif kind == "voronoi" and boundary is None and len(sites) == 1:
        detail = "all stations are at one position, which has no spacing to draw an outline by"
        raise InvalidInputError.at(pointer, f"{detail}; give a boundary, square_deg, or an area_km2 column")
    return layout


def _kind(tows: Table[Station], options: AreaOptions) -> Kind:
    if options.kind != "auto":
        return options.kind
    if options.square_deg is not None:
        return "squares"
    return "column" if options.boundary is None and any(tow.area_km2 for tow in tows) else "voronoi"


def _boundary(given: AnyBoundary, projection: Projection, pointer: str) -> shapely.Geometry:
    boundary = shapely.union_all(list(boundary_polygons(given, projection.longitude)))
    edge = shapely.get_coordinates(shapely.segmentize(boundary, max(100 * STEP_DEG, boundary.length / 10_000)))
    if projection.reach_deg(*edge.T).max() > MAX_REACH_DEG:
        raise InvalidInputError.at(
            pointer,
            f"the boundary reaches over {MAX_REACH_DEG}° from the stations; draw it round the surveyed water, "
            "with positions as [longitude, latitude]",
        )
    shapely.prepare(boundary)
    return boundary
