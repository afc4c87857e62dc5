"""What the service makes from a stored version. Tables come as JSON text, since parsing them is part of the work."""

import json
from collections.abc import Mapping
from typing import get_args

from depm_engine.errors import DepmError, printable
from depm_io.drawing.plot import Format
from depm_io.figures import plots_of
from depm_io.findings import Findings, Json
from depm_io.report import write_report
from depm_io.writing import GEOMETRY, to_csv, to_geojson

Texts = Mapping[str, str]


class NoSuchPartError(DepmError):
    """The version has no such figure, or the table has no shapes."""


def report(version: Json, tables: Texts) -> bytes:
    return write_report(_findings(version, tables)).encode()


def figure_list(version: Json, tables: Texts) -> bytes:
    plots = plots_of(_findings(version, tables)).values()
    items = [
        {
            "name": plot.name,
            "title": plot.title,
            "caption": plot.caption,
            "links": {form: f"{version['links']['self']}/figures/{plot.name}.{form}" for form in get_args(Format)},
        }
        for plot in plots
    ]
    return json.dumps(items).encode()


def figure(version: Json, tables: Texts, name: str, form: Format) -> bytes:
    plots = plots_of(_findings(version, tables))
    if name not in plots:
        raise NoSuchPartError(f"this version has no figure {printable(name, 100)}; it has {', '.join(plots) or 'none'}")
    return plots[name].render(form)


def csv(version: Json, tables: Texts, name: str) -> bytes:
    return to_csv(json.loads(tables[name])).encode()


def geojson(version: Json, tables: Texts, name: str) -> bytes:
    if GEOMETRY not in (table := json.loads(tables[name])):
        raise NoSuchPartError(f"the table {name} has no shapes; ask for {name}.csv")
    return to_geojson(table).encode()


def _findings(version: Json, tables: Texts) -> Findings:
    return Findings.of_version(version, {name: json.loads(text) for name, text in tables.items()})
