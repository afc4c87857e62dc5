"""One self-contained HTML file for any assessment, made to be printed."""

import base64
from dataclasses import dataclass
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from depm_engine.methods import NAMES, find_method
from depm_io import wording
from depm_io.drawing.plot import FULL, Plot
from depm_io.figures import generic, presentation_of
from depm_io.findings import CONTENT_POLICY, Findings
from depm_io.presentation import Presentation
from depm_io.report import provenance
from depm_io.report.tables import Tabulator
from depm_io.software import software

_LONG = 20
"""A table of more rows than this would keep the reader from the figures, and goes to the end."""


@dataclass(frozen=True)
class _Picture:
    plot: Plot
    address: str
    wide: bool
    width: str


def write_report(findings: Findings) -> str:
    """The same findings always give the same page."""
    try:
        return _page(findings, presentation_of(findings.method))
    except (LookupError, TypeError):
        if findings.software.get("depm") == software()["depm"]:
            raise
        # Another release stored this result, in a shape that today's figures do not know.
        return _page(findings, generic.PRESENTATION, reduced=True)


def _page(findings: Findings, presentation: Presentation, reduced: bool = False) -> str:
    method = find_method(findings.method) if findings.method in NAMES else None
    apart = {"warnings", "diagnostics", *presentation.drawn_only}
    figures = {key: value for key, value in findings.result.items() if key not in apart}
    results = Tabulator(presentation.labels).tables(figures)
    return _template().render(
        policy=CONTENT_POLICY,
        findings=findings,
        title=method.title if method else findings.method,
        source=method and method.source,
        opening=presentation.opening(findings),
        reduced=reduced,
        results=[grid for grid in results if len(grid.rows) <= _LONG],
        appendix=[grid for grid in results if len(grid.rows) > _LONG],
        pictures=[_picture(plot) for plot in presentation.plots(findings)],
        diagnostics=Tabulator(presentation.labels, "diagnostics").tables(findings.result.get("diagnostics", {})),
        methods=[paragraph for paragraph in presentation.methods(findings) if paragraph],
        record=provenance.record(findings),
        inputs=provenance.inputs(findings),
        options=provenance.options(findings),
    )


def _picture(plot: Plot) -> _Picture:
    # As an image, an SVG can run no script, and its ids cannot clash with another's.
    address = "data:image/svg+xml;base64," + base64.b64encode(plot.render("svg")).decode()
    wide = plot.size[0] > FULL / 2
    return _Picture(plot, address, wide, f"{plot.size[0] / FULL:.0%}" if wide else "100%")


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__name__), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {name: getattr(wording, name) for name in ("number", "limits", "percent", "counted")}
    return environment.get_template("report.html")
