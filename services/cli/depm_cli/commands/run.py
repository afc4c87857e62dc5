"""`depm run`: an assessment with no server."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    request: Annotated[Path, typer.Argument(help="The request, a JSON file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print only the result, as JSON.")] = False,
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the report, as HTML.")] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Also write the report, figures and tables to a new folder.")
    ] = None,
) -> None:
    """Run an assessment here, with no server, and print its result."""
    from depm_cli.summary import print_summary, progress_bar
    from depm_engine.run import Run
    from depm_io.local import load_request

    local = load_request(request)
    asked, method = local.request, local.method
    options = method.parse_options(asked.options)
    tables = local.tables()
    save = None
    if report or output:
        from depm_io.report.local import prepare_saving  # matplotlib is slow to load

        save = prepare_saving(local, options, tables, report, output)
    with progress_bar(method.name) as progress:
        result = method.assess(tables, options, Run(progress))
    if save:
        save(result)
    if as_json:
        print(result.model_dump_json(indent=2))
        return
    print_summary(
        result.model_dump(mode="json"),
        title=f"{asked.stock} {asked.year} {asked.name}: {method.title}",
        headline=method.headline,
        skipped=[fault for table in tables.values() for fault in table.skipped],
    )
