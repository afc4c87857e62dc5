"""A Lambert azimuthal equal-area plane about a survey, in kilometres, on the WGS 84 ellipsoid."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike

from depm_engine.geo.shapes import AnyShapes, Shapes, as_array, repaired
from depm_engine.schema import Floats

MAX_REACH_DEG = 80
"""How far from its centre the plane is used. Areas are true everywhere, but shapes fall apart towards the antipode."""
STEP_DEG = 0.05
"""A chord this long stays within about a metre of an edge that is straight in longitude and latitude."""
_STEP_KM = 10
_MAX_STEPS = 1_000_000

Window = tuple[float, float, float, float]
"""West, south, east and north, in degrees. Across 180°, west is under −180 or east is over 180."""


def near(longitude: ArrayLike, centre: float) -> Floats:
    """The same meridians, written within 180° of `centre`."""
    degrees = np.asarray(longitude, dtype=float)
    return np.asarray(degrees - 360 * np.floor((degrees - centre + 180) / 360))


@dataclass(frozen=True)
class Projection:
    longitude: float
    latitude: float

    @classmethod
    def about(cls, longitude: ArrayLike, latitude: ArrayLike) -> Self:
        """Centred on the positions' mean on the sphere, which is right across 180° too."""
        x, y, z = _unit_vectors(longitude, latitude).mean(axis=0)
        # Rounded, so that the order of the rows cannot move the centre by a last digit.
        centre = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).round(8)
        return cls(*centre.tolist())

    @cached_property
    def _transformer(self) -> pyproj.Transformer:
        centre = f"+lon_0={self.longitude:.8f} +lat_0={self.latitude:.8f}"
        return pyproj.Transformer.from_pipeline(f"+proj=laea {centre} +ellps=WGS84 +units=km")

    def forward(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Floats, Floats]:
        """Kilometres east and north of the centre."""
        x, y = self._transformer.transform(near(longitude, self.longitude), np.asarray(latitude, dtype=float))
        return np.asarray(x), np.asarray(y)

    def inverse(self, x_km: ArrayLike, y_km: ArrayLike) -> tuple[Floats, Floats]:
        """Longitude and latitude. Longitudes run on past ±180° without a jump; `near(longitude, 0)` wraps them."""
        x, y = np.asarray(x_km, dtype=float), np.asarray(y_km, dtype=float)
        longitude, latitude = self._transformer.transform(x, y, direction="INVERSE")
        return near(longitude, self.longitude), np.asarray(latitude)

    def reach_deg(self, longitude: ArrayLike, latitude: ArrayLike) -> Floats:
        """Each position's angle from the centre, to hold against `MAX_REACH_DEG`."""
        cosine = _unit_vectors(longitude, latitude) @ _unit_vectors(self.longitude, self.latitude)
        return np.asarray(np.degrees(np.arccos(np.clip(cosine, -1, 1))))

    def project(self, shapes: AnyShapes) -> Shapes:
        """Polygons whose edges are straight in longitude and latitude, on the plane."""
        given = as_array(shapes)
        dense = shapely.segmentize(given, max(STEP_DEG, shapely.length(given).sum() / _MAX_STEPS))
        return repaired(shapely.transform(dense, lambda points: np.column_stack(self.forward(*points.T))))

    def unproject(self, shapes: AnyShapes) -> Shapes:
        """Polygons of the plane in degrees, with longitudes as `inverse` gives them."""
        given = as_array(shapes)
        behind = shapely.intersects(given, self._seam)
        given[behind] = shapely.difference(given[behind], self._seam)
        dense = shapely.segmentize(given, _STEP_KM)
        return repaired(shapely.transform(dense, lambda points: np.column_stack(self.inverse(*points.T))))

    def window(self, bounds_km: ArrayLike) -> Window:
        """The degrees that hold a rectangle of the plane (least x and y, greatest x and y), with a little to spare."""
        box = shapely.box(*np.add(np.asarray(bounds_km, dtype=float), [-5, -5, 5, 5]))
        west, south, east, north = self.unproject(box)[0].bounds
        if box.intersects(self._seam):
            south, north = (south, 90) if self.latitude > 0 else (-90, north)
            west, east = self.longitude - 180, self.longitude + 180
        return west, south, east, north

    @cached_property
    def _seam(self) -> shapely.Polygon:
        """A hairline from the nearer pole away from the centre, along which longitude jumps by 360°."""
        pole = float(self.forward(self.longitude, np.copysign(90, self.latitude))[1])
        return shapely.box(-1e-4, pole, 1e-4, np.copysign(13_000, self.latitude))


def _unit_vectors(longitude: ArrayLike, latitude: ArrayLike) -> Floats:
    lon, lat = np.radians(np.asarray(longitude, dtype=float)), np.radians(np.asarray(latitude, dtype=float))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
