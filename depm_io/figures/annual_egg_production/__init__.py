"""Annual egg production: van der Lingen's three figures, and the life history behind them."""

from depm_io.figures.annual_egg_production.plots import plots
from depm_io.figures.annual_egg_production.text import LABELS, methods, opening
from depm_io.presentation import Presentation

PRESENTATION = Presentation(opening, plots, methods, LABELS)
