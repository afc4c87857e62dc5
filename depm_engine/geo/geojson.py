"""GeoJSON (RFC 7946) in and out: a user's boundary, and our cells."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
import shapely
from pydantic import AfterValidator, ConfigDict, Field
from shapely.affinity import translate

from depm_engine.geo.projection import near
from depm_engine.geo.shapes import Shapes, polygons, repaired
from depm_engine.schema import Floats, Options

MAX_VERTICES = 50_000
_DECIMALS = 5
"""Of a degree, in output: about a metre."""


def _in_degrees(position: list[float]) -> list[float]:
    if not (-360 <= position[0] <= 360 and -90 <= position[1] <= 90):
        raise ValueError(f"{position} is not [longitude, latitude] in degrees; check their order, and use WGS 84")
    return position


def _closed(ring: list[list[float]]) -> list[list[float]]:
    if ring[0][:2] != ring[-1][:2]:
        raise ValueError("this ring is not closed; repeat its first position at its end")
    return ring


Position = Annotated[list[float], Field(min_length=2, max_length=3), AfterValidator(_in_degrees)]
Ring = Annotated[list[Position], Field(min_length=4), AfterValidator(_closed)]
Rings = Annotated[list[Ring], Field(min_length=1)]


class _GeoJson(Options):
    # GeoJSON allows any other member, and GIS programs write several: bbox, crs, name, properties.
    model_config = ConfigDict(extra="ignore")


class Polygon(_GeoJson):
    type: Literal["Polygon"]
    coordinates: Rings
    """The outer ring, then any holes."""

    def parts(self) -> list[Rings]:
        return [self.coordinates]


class MultiPolygon(_GeoJson):
    type: Literal["MultiPolygon"]
    coordinates: Annotated[list[Rings], Field(min_length=1)]

    def parts(self) -> list[Rings]:
        return self.coordinates


class Feature(_GeoJson):
    type: Literal["Feature"]
    geometry: Polygon | MultiPolygon = Field(discriminator="type")

    def parts(self) -> list[Rings]:
        return self.geometry.parts()


class FeatureCollection(_GeoJson):
    type: Literal["FeatureCollection"]
    features: Annotated[list[Feature], Field(min_length=1)]

    def parts(self) -> list[Rings]:
        return [part for feature in self.features for part in feature.parts()]


AnyBoundary = Polygon | MultiPolygon | Feature | FeatureCollection


def _valid(boundary: AnyBoundary) -> AnyBoundary:
    parts = boundary.parts()
    if (vertices := sum(len(ring) for rings in parts for ring in rings)) > MAX_VERTICES:
        raise ValueError(f"the boundary has {vertices:,} vertices, and the limit is {MAX_VERTICES:,}; simplify it")
    for number, polygon in enumerate(boundary_polygons(boundary, 0), start=1):
        if not polygon.is_valid:
            reason = shapely.is_valid_reason(polygon)
            raise ValueError(
                f"polygon {number} is not valid ({reason}); list its vertices in order round the edge, "
                "with every hole inside it"
            )
    return boundary


Boundary = Annotated[AnyBoundary, Field(discriminator="type"), AfterValidator(_valid)]


def boundary_polygons(boundary: AnyBoundary, longitude: float) -> Iterator[shapely.Polygon]:
    """Each polygon, with longitudes that have no jump and that lie about `longitude`."""
    for outer, *holes in boundary.parts():
        shell = _unwrapped(outer, longitude)
        yield shapely.Polygon(shell, [_unwrapped(hole, _middle(shell)) for hole in holes])


def _unwrapped(ring: Ring, longitude: float) -> Floats:
    """An edge goes the short way round, so that 170 to −170 crosses 180°."""
    points = np.array([position[:2] for position in ring])
    steps = np.diff(points[:, 0])
    turns = np.where(abs(steps) > 180, np.round(steps / 360), 0)
    round_a_pole = abs(points[:, 1]).max() == 90 and np.ptp(points[:, 0]) == 360
    if not round_a_pole:
        if turns.sum():
            raise ValueError("a ring goes right round a pole; close it through the pole, along −180° and 180°")
        points[1:, 0] -= 360 * turns.cumsum()
    points[:, 0] += 360 * np.round((near(_middle(points), longitude) - _middle(points)) / 360)
    return points


def _middle(points: Floats) -> float:
    return float(points[:, 0].min() + points[:, 0].max()) / 2


def geometries(shapes: Shapes) -> list[dict[str, Any] | None]:
    """Polygons in degrees as compact GeoJSON, cut at 180° and wound anticlockwise. None stands for an empty one."""
    simple = repaired(shapely.simplify(shapes, 2 * 10.0**-_DECIMALS))
    west, _, east, _ = shapely.bounds(simple).T
    beyond = (west < -180) | (east > 180)
    simple[beyond] = repaired([_wrapped(shape) for shape in simple[beyond]])
    rounded = shapely.orient_polygons(shapely.set_precision(simple, 10.0**-_DECIMALS))
    return [None if shape.is_empty else _geometry(shape) for shape in rounded]


def _wrapped(shape: shapely.Geometry) -> shapely.MultiPolygon:
    turns = [translate(shape, shift) for shift in (-360, 0, 360)]
    return shapely.MultiPolygon(list(polygons(shapely.intersection(turns, shapely.box(-180, -90, 180, 90)))))


def _geometry(shape: shapely.Geometry) -> dict[str, Any]:
    parts = [
        [shapely.get_coordinates(ring).round(_DECIMALS).tolist() for ring in shapely.get_rings(part)]
        for part in shapely.get_parts(shape)
    ]
    if len(parts) == 1:
        return {"type": "Polygon", "coordinates": parts[0]}
    return {"type": "MultiPolygon", "coordinates": parts}
