"""A module or package for each method, named after it, that exports its `PRESENTATION`.

A method with none gets `generic`'s, which is made from the shape of its result.
"""

from importlib import import_module
from pkgutil import iter_modules

from depm_io.drawing.plot import Plot
from depm_io.findings import Findings
from depm_io.presentation import Presentation

_NAMES = frozenset(module.name for module in iter_modules(__path__))


def presentation_of(method: str) -> Presentation:
    found: Presentation = import_module(f"{__name__}.{method if method in _NAMES else 'generic'}").PRESENTATION
    return found


def plots_of(findings: Findings) -> dict[str, Plot]:
    """Every figure that the findings allow, by name, in the report's order."""
    return {plot.name: plot for plot in presentation_of(findings.method).plots(findings)}
