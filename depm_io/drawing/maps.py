"""Maps in longitude and latitude, with the coast, true to shape at their middle latitude and unbroken at 180°."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike
from shapely.geometry import shape

from depm_engine.geo.land import land_in
from depm_engine.geo.projection import Window, near
from depm_engine.geo.shapes import Shapes, polygons
from depm_engine.schema import Floats
from depm_io.drawing.charts import MANY_MARKS
from depm_io.drawing.plot import GREY, INK
from depm_io.findings import Json

_LAND, _SEA = "#e6e1d3", "#f7fafc"
_MARGIN = 0.07
_LEAST_SPAN_DEG = 0.1
_NARROWEST, _WIDEST = 0.62, 2.2
"""A map's width over its height."""
_KM_PER_DEGREE = 111.2
_FINEST_DETAIL = 1 / 1500
"""As a share of the map's height."""


@dataclass(frozen=True)
class Region:
    """What a map shows. Across 180°, its longitudes run on without a jump."""

    window: Window
    longitude: Floats
    latitude: Floats

    @classmethod
    def around(
        cls,
        longitude: Floats,
        latitude: Floats,
        shapes: Sequence[Json | None] = (),
        also: tuple[ArrayLike, ArrayLike] = ((), ()),
    ) -> Self:
        """The region that holds some stations, some GeoJSON geometries, and `also` some longitudes and latitudes."""
        middle = _middle_meridian(longitude)
        longitude = near(longitude, middle)
        corners = shapely.get_coordinates(_unbroken(shapes, middle)[0])
        x = np.concatenate([longitude, corners[:, 0], near(also[0], middle)])
        y = np.concatenate([latitude, corners[:, 1], np.asarray(also[1])])
        east, north = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
        squeeze = _squeeze(north)
        width, height = float(np.ptp(x)) * squeeze, float(np.ptp(y))
        margin = 2 * _MARGIN * max(width, height) or _LEAST_SPAN_DEG
        width, height = max(width + margin, _LEAST_SPAN_DEG), max(height + margin, _LEAST_SPAN_DEG)
        width, height = max(width, height * _NARROWEST), max(height, width / _WIDEST)
        reach = min(width / squeeze / 2, 180)
        south = max(min(north - height / 2, 90 - height), -90)
        window = east - reach, south, east + reach, min(south + height, 90)
        return cls(window, longitude, latitude)

    @property
    def shape(self) -> float:
        """Width over height."""
        west, south, east, north = self.window
        return (east - west) * _squeeze((south + north) / 2) / (north - south)

    @cached_property
    def _land(self) -> Shapes:
        land = land_in(self.window, self.longitude, self.latitude)
        detail = (self.window[3] - self.window[1]) * _FINEST_DETAIL
        return polygons(shapely.simplify(polygons(land), detail, preserve_topology=False))

    def east(self, longitude: Floats) -> Floats:
        """Longitudes as this map draws them."""
        return near(longitude, (self.window[0] + self.window[2]) / 2)

    def draw(self, axes: Axes, *, small: bool = False) -> None:
        """The sea, the land, the degrees and a scale. Cells go under the land; marks with `zorder` 3 go over it."""
        west, south, east, north = self.window
        axes.set(xlim=(west, east), ylim=(south, north), aspect=1 / _squeeze((south + north) / 2), facecolor=_SEA)
        axes.set_autoscale_on(False)
        axes.spines[:].set_visible(True)
        _fill(axes, self._land, facecolors=_LAND, edgecolors=GREY, linewidths=0.4, zorder=2)
        for axis, hemispheres in ((axes.xaxis, "WE"), (axes.yaxis, "SN")):
            axis.set_major_locator(
                MaxNLocator(3 if small else 4 if axis is axes.xaxis and self.shape < 1 else 5, steps=[1, 2, 5, 10])
            )
            axis.set_major_formatter(FuncFormatter(lambda degrees, _, ends=hemispheres: _degrees(degrees, ends)))
        if not small:
            self._scale_bar(axes)

    def fill(self, axes: Axes, shapes: Sequence[Json | None], colours: Sequence[Any], **style: Any) -> None:
        """Draw GeoJSON geometries, each in its own colour."""
        parts, owners = _unbroken(shapes, (self.window[0] + self.window[2]) / 2)
        detail = (self.window[3] - self.window[1]) * _FINEST_DETAIL
        _fill(axes, shapely.simplify(parts, detail), facecolors=[colours[owner] for owner in owners], **style)

    def _scale_bar(self, axes: Axes) -> None:
        west, south, east, north = self.window
        across_km = (east - west) * _squeeze((south + north) / 2) * _KM_PER_DEGREE
        decade = 10.0 ** math.floor(math.log10(across_km / 4))
        length_km = max(step * decade for step in (1, 2, 5) if step * decade <= across_km / 4)
        style: dict[str, Any] = {"transform": axes.transAxes, "color": INK, "zorder": 4}
        axes.plot([0.03, 0.03 + length_km / across_km], [0.02, 0.02], solid_capstyle="butt", **style)
        axes.text(0.03, 0.028, f"{length_km:,g} km", fontsize=6.5, va="bottom", **style)


def _middle_meridian(longitude: Floats) -> float:
    """Opposite the widest gap between the stations."""
    ordered = np.unique(near(longitude, 0))
    gaps = np.diff(ordered, append=ordered[0] + 360)
    return float(near(ordered[gaps.argmax()] + gaps.max() / 2 + 180, 0))


def _squeeze(latitude: float) -> float:
    """A degree of longitude over one of latitude."""
    return math.cos(math.radians(min(abs(latitude), 87)))


def _unbroken(shapes: Sequence[Json | None], middle: float) -> tuple[Shapes, list[int]]:
    """Each polygon, moved by whole turns to lie about a meridian, and the index of the geometry that it is from."""
    whole = np.array([shape(dict(each)) if each else None for each in shapes], dtype=object)
    parts, owners = shapely.get_parts(whole, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    centres = shapely.bounds(parts)[:, ::2].mean(axis=1)
    points[:, 0] += (near(centres, middle) - centres)[part]
    return shapely.set_coordinates(parts, points), owners.tolist()


def _fill(axes: Axes, parts: Shapes, **style: Any) -> None:
    paths = [
        Path.make_compound_path(*(Path(ring.coords, closed=True) for ring in (part.exterior, *part.interiors)))
        for part in shapely.orient_polygons(parts)
    ]
    axes.add_collection(PathCollection(paths, rasterized=len(paths) > MANY_MARKS, **style), autolim=False)


def _degrees(value: float, hemispheres: str) -> str:
    value = round(float(near(value, 0)), 6)
    return f"{abs(value):g}°" + ("" if abs(value) in (0, 180) else hemispheres[value > 0])
