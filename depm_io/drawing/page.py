"""Where a single map, its legend and its colour bar stand in a figure.

They are placed by measure, since matplotlib's own layout cuts labels off an axes of fixed shape.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from depm_io.drawing.axes import quantity
from depm_io.drawing.maps import Region
from depm_io.drawing.plot import FULL, HALF

# In inches.
_LEFT, _RIGHT, _TOP, _BOTTOM = 0.6, 0.22, 0.08, 0.28
_TALLEST = 3.9
_LEGEND_HEIGHT, _LEGEND_WIDTH = 0.8, 1.7
_BAR_HEIGHT, _BAR_WIDTH, _BAR_THICKNESS = 0.5, 0.65, 0.09


@dataclass(frozen=True)
class MapPage:
    region: Region
    has_bar: bool = False
    has_legend: bool = True

    @property
    def upright(self) -> bool:
        """Two such maps fit side by side, with their keys below. A wider one has its keys on the right."""
        return self.region.shape < 0.9

    @property
    def size(self) -> tuple[float, float]:
        width, height = self._frame
        if self.upright:
            return HALF, _TOP + height + _BOTTOM + _BAR_HEIGHT * self.has_bar + _LEGEND_HEIGHT * self.has_legend
        return _LEFT + width + self._beside, _TOP + height + _BOTTOM

    def start(self, figure: Figure) -> Axes:
        figure.set_layout_engine("none")
        width, height = self._frame
        axes = figure.add_axes(self._box(_LEFT, _TOP, width, height))
        self.region.draw(axes)
        return axes

    def colour_bar(self, figure: Figure, colours: ScalarMappable, name: str, unit: str = "", **style: Any) -> None:
        width, height = self._frame
        if self.upright:
            box = self._box(_LEFT + 0.1 * width, _TOP + height + _BOTTOM, 0.8 * width, _BAR_THICKNESS)
        else:
            box = self._box(_LEFT + width + _RIGHT, _TOP + 0.1 * height, _BAR_THICKNESS, 0.8 * height)
        orientation = "horizontal" if self.upright else "vertical"
        quantity(figure.colorbar(colours, figure.add_axes(box), orientation=orientation, **style).long_axis, name, unit)

    def legend(self, figure: Figure, key: Mapping[str, Artist], title: str | None = None) -> None:
        style: dict[str, Any] = {
            "title": title,
            "borderaxespad": 0,
            "handletextpad": 0.4,
            "handlelength": 1.6,
            "labelspacing": 0.8,
        }
        if self.upright:
            top = self._box(0, _TOP + self._frame[1] + _BOTTOM + _BAR_HEIGHT * self.has_bar, 0, 0)[1]
            across = 3 if title else 2
            small = 6 if math.ceil(len(key) / across) > 3 else 7
            style |= {"loc": "upper center", "bbox_to_anchor": (0.53, top), "ncols": across, "fontsize": small}
        else:
            corner = self._box(self.size[0] - _LEGEND_WIDTH, _TOP, 0, 0)[:2]
            style |= {"loc": "upper left", "bbox_to_anchor": corner, "alignment": "left"}
        figure.legend(key.values(), key, columnspacing=0.9, **style)

    @property
    def _beside(self) -> float:
        return _RIGHT + _BAR_WIDTH * self.has_bar + _LEGEND_WIDTH * self.has_legend

    @property
    def _frame(self) -> tuple[float, float]:
        shape = self.region.shape
        width = HALF - _LEFT - _RIGHT if self.upright else min(FULL - _LEFT - self._beside, _TALLEST * shape)
        return width, width / shape

    def _box(self, left: float, top: float, width: float, height: float) -> tuple[float, float, float, float]:
        """From inches, measured from the top left, to shares of the figure."""
        across, down = self.size
        return left / across, 1 - (top + height) / down, width / across, height / down
