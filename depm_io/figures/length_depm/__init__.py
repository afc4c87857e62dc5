"""Stock in numbers from mapped eggs and length classes: Figures 2 to 7 of Haslob et al. (2012)."""

from collections.abc import Iterator

from depm_io.drawing.plot import Plot
from depm_io.figures.length_depm import eggs, stock
from depm_io.figures.length_depm.text import LABELS, methods, opening
from depm_io.findings import Findings
from depm_io.presentation import Presentation


def _plots(findings: Findings) -> Iterator[Plot]:
    yield from eggs.plots(findings)
    yield from stock.plots(findings)


PRESENTATION = Presentation(opening, _plots, methods, LABELS)
