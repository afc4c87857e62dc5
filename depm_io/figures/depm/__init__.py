"""The Daily Egg Production Method: the figures of Ward et al. (2022), and those that judge its interval."""

from collections.abc import Iterator

from depm_io.drawing.plot import Plot
from depm_io.figures.depm import adults, eggs, uncertainty
from depm_io.figures.depm.names import LABELS
from depm_io.figures.depm.text import methods, opening
from depm_io.findings import Findings
from depm_io.presentation import Presentation


def _plots(findings: Findings) -> Iterator[Plot]:
    for part in (eggs, adults, uncertainty):
        yield from part.plots(findings)


PRESENTATION = Presentation(opening, _plots, methods, LABELS, frozenset({"sensitivity", "variance_shares"}))
