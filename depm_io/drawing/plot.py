"""A figure that is described but not yet drawn, and how it becomes SVG or PNG."""

import io
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.text import Text

from depm_engine.errors import printable

Format = Literal["svg", "png"]

FULL, HALF = 7.0, 3.4
"""Widths in inches. One of the first, or two of the second, fill a printed page."""
INK, GREY, PALE = "#1c2733", "#75808c", "#cfd6dd"
BLUE, RED = "#0072b2", "#d55e00"
COLOURS = (BLUE, RED, "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
"""Okabe and Ito's, which readers with colour blindness can tell apart."""

_STYLE: dict[str, Any] = {
    "text.parse_math": False,
    "svg.hashsalt": "depm",
    "svg.fonttype": "none",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "figure.labelsize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    **dict.fromkeys(["text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"], INK),
    **dict.fromkeys(["xtick.color", "ytick.color"], GREY),
    **dict.fromkeys(["xtick.labelsize", "ytick.labelsize"], 7.5),
}
_DOTS_PER_INCH = 200
_NO_DATE = {"svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]), "png": {"Software": None}}
# Matplotlib's settings are global, so figures take turns.
_TURN = threading.Lock()


@dataclass(frozen=True)
class Plot:
    name: str
    """Its name in a URL, and its file's."""
    title: str
    caption: str
    draw: Callable[[Figure], object]
    size: tuple[float, float] = (FULL, 3.0)

    def render(self, form: Format) -> bytes:
        """The same bytes every time, whatever the thread and the user's own matplotlib settings."""
        content = io.BytesIO()
        with _TURN, matplotlib.style.context(["default", _STYLE]):
            # A script that our font lacks is still right in SVG, whose text the viewer draws.
            warnings.filterwarnings("ignore", "Glyph .* missing from font", UserWarning)
            figure = Figure(figsize=self.size, layout="constrained")
            self.draw(figure)
            for text in figure.findobj(Text):
                text.set_text("\n".join(map(printable, text.get_text().replace("\u00a0", " ").split("\n"))))
            figure.savefig(content, format=form, dpi=_DOTS_PER_INCH, metadata=_NO_DATE[form])
        return content.getvalue()
