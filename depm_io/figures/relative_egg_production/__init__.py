"""Relative egg production: the eight figures of Bravington, Davis and Farley (2003), and their tables as curves."""

from collections.abc import Iterator

from depm_io.drawing.plot import Plot
from depm_io.figures.relative_egg_production import fits, production
from depm_io.figures.relative_egg_production.text import LABELS, methods, opening
from depm_io.findings import Findings
from depm_io.presentation import Presentation


def _plots(findings: Findings) -> Iterator[Plot]:
    yield from production.plots(findings)
    yield from fits.plots(findings)


PRESENTATION = Presentation(opening, _plots, methods, LABELS)
