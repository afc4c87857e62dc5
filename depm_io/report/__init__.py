"""One self-contained HTML file for any assessment, made to be printed."""

import base64
from dataclasses import dataclass
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from depm_engine.methods import NAMES, find_method
from depm_io import wording
from depm_io.drawing.plot import FULL, Plot
from depm_io.figures import plots_of, presentation_of
from depm_io.findings import CONTENT_POLICY, Findings
from depm_io.report import provenance
from depm_io.report.tables import Tabulator


@dataclass(frozen=True)
class _Picture:
    plot: Plot
    address: str
    wide: bool


def write_report(findings: Findings) -> str:
    """The same findings always give the same page."""
    presentation = presentation_of(findings.method)
    method = find_method(findings.method) if findings.method in NAMES else None
    apart = {"warnings", "diagnostics", *presentation.drawn_only}
    figures = {key: value for key, value in findings.result.items() if key not in apart}
    return _template().render(
        policy=CONTENT_POLICY,
        findings=findings,
        title=method.title if method else findings.method,
        source=method and method.source,
        opening=presentation.opening(findings),
        results=Tabulator(presentation.labels).tables(figures),
        pictures=[_picture(plot) for plot in plots_of(findings).values()],
        diagnostics=Tabulator(presentation.labels, "diagnostics").tables(findings.result.get("diagnostics", {})),
        methods=[paragraph for paragraph in presentation.methods(findings) if paragraph],
        record=provenance.record(findings),
        inputs=provenance.inputs(findings),
        options=provenance.options(findings),
    )


def _picture(plot: Plot) -> _Picture:
    # As an image, an SVG can run no script, and its ids cannot clash with another's.
    address = "data:image/svg+xml;base64," + base64.b64encode(plot.render("svg")).decode()
    return _Picture(plot, address, wide=plot.size[0] > FULL / 2)


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__name__), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {name: getattr(wording, name) for name in ("number", "limits", "percent", "counted")}
    return environment.get_template("report.html")
