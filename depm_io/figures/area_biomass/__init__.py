"""Biomass from spawning area: Zenitani and Yamada's Figures 3, 5 and 6, and the relationships compared."""

from depm_io.figures.area_biomass.plots import plots
from depm_io.figures.area_biomass.text import LABELS, methods, opening
from depm_io.presentation import Presentation

PRESENTATION = Presentation(opening, plots, methods, LABELS)
