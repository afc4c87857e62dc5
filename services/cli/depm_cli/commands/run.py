"""`depm run`: an assessment with no server."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer


def command(
    request: Annotated[Path, typer.Argument(help="The request, a JSON file; or a version's bundle.")],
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
    else:
        print_summary(
            result.model_dump(mode="json"),
            title=f"{asked.stock} {asked.year} {asked.name}: {method.title}",
            headline=method.headline,
            skipped=[fault for table in tables.values() for fault in table.skipped],
        )
    if local.stored is not None:
        _compare(local.stored, result.model_dump(mode="json", by_alias=True))


def _compare(stored: Mapping[str, Any], rerun: Mapping[str, Any]) -> None:
    from depm_engine.errors import DepmError, printable
    from depm_io.records.agreement import compare

    agreement = compare(stored, rerun)
    if not agreement.agrees:
        lines = (
            printable(f"{each.pointer}: was {each.before}, is {each.after}") for each in agreement.differences[:10]
        )
        advice = "The rerun differs from the bundle's result. Compare your software with that in its version.json."
        raise DepmError("\n".join([advice, *lines]))
    closeness = "to the last digit" if agreement.identical else "within one part in a million"
    typer.echo(f"The rerun agrees with the bundle's result, {closeness}.", err=True)
