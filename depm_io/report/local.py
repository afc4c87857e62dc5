"""The report, figures and tables of an assessment that was run with no server, as files."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import get_args

from depm_engine.errors import DepmError, printable
from depm_engine.results import Result
from depm_engine.schema import Options
from depm_engine.tables.table import Row, Table
from depm_io.drawing.plot import Format
from depm_io.figures import plots_of
from depm_io.findings import Findings, Json
from depm_io.local import LocalRequest
from depm_io.report import write_report
from depm_io.software import software
from depm_io.writing import GEOMETRY, to_csv, to_geojson


def prepare_saving(
    local: LocalRequest, options: Options, tables: Mapping[str, Table[Row]], report: Path | None, folder: Path | None
) -> Callable[[Result], None]:
    """Call this before the run, which may be long, and what it returns after."""
    _check_places(report, folder)
    inputs = describe_inputs(local, tables)

    def save(result: Result) -> None:
        findings = findings_of(local, options, inputs, result)
        page = write_report(findings).encode()
        files = {report: page} if report else {}
        if folder:
            files |= {folder / name: content for name, content in [("report.html", page), *_parts(findings)]}
        for path, content in files.items():
            with _writing(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)

    return save


def describe_inputs(local: LocalRequest, tables: Mapping[str, Table[Row]]) -> dict[str, Json]:
    files = {
        file.place: {"file": file.path.name, "sha256": hashlib.sha256(file.content()).hexdigest()}
        for file in local.files()
    }
    return {
        place: {
            "rows": len(table),
            "skipped_rows": len({fault.row for fault in table.skipped}),
            "skipped": [fault.model_dump() for fault in table.skipped],
            "ignored_columns": list(table.ignored_columns),
            **files.get(place, {}),
        }
        for place, table in tables.items()
    }


def findings_of(local: LocalRequest, options: Options, inputs: Mapping[str, Json], result: Result) -> Findings:
    return Findings(
        **local.request.model_dump(include={"stock", "year", "name", "method", "note"}),
        result=result.model_dump(mode="json", by_alias=True),
        options=options.model_dump(mode="json", by_alias=True),
        tables=result.tables,
        inputs=inputs,
        software=software(),
    )


def _check_places(report: Path | None, folder: Path | None) -> None:
    """Refuse a place that cannot be made, or that holds something else."""
    if report:
        with _writing(report):
            if report.is_dir() or (report.is_file() and report.suffix.lower() not in (".html", ".htm")):
                raise DepmError(f"the report would replace {printable(str(report))}; name a file that ends in .html")
            report.parent.mkdir(parents=True, exist_ok=True)
    if folder:
        with _writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            if any(folder.iterdir()):
                raise DepmError(
                    f"{printable(str(folder))} is not empty, and an earlier run's files could pass for this one's; "
                    "name a new folder, or empty it"
                )


def _parts(findings: Findings) -> Iterator[tuple[str, bytes]]:
    yield "result.json", json.dumps(findings.result, indent=2, ensure_ascii=False).encode()
    for name, table in findings.tables.items():
        yield f"tables/{name}.csv", to_csv(table).encode()
        if GEOMETRY in table:
            yield f"tables/{name}.geojson", to_geojson(table).encode()
    for name, plot in plots_of(findings).items():
        for form in get_args(Format):
            yield f"figures/{name}.{form}", plot.render(form)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise DepmError(f"cannot write {printable(str(path))}: {error.strerror}; check the path") from None
