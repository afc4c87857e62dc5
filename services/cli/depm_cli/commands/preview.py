"""`depm preview`: how a file, or every file of a request, would be read."""

import json
from pathlib import Path
from typing import Annotated

import typer


def command(
    file: Annotated[Path, typer.Argument(help="A request; or, with --table, a file of rows.")],
    table: Annotated[str | None, typer.Option(help="The kind of table in the file, such as stations.")] = None,
    layout: Annotated[
        str | None, typer.Option(help="With --table: the layout as JSON, or a file that holds it.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the preview as JSON.")] = False,
) -> None:
    """Show how files would be read, and what is wrong or suspect in them. Exits with 1 if one would be refused."""
    from depm_cli.previews import preview_request, preview_table, print_preview

    if table is None and layout is not None:
        raise typer.BadParameter(
            "a request holds its own layouts; add --table to preview one file", param_hint="--layout"
        )
    found = preview_request(file) if table is None else {table: (file, preview_table(file, table, layout))}
    if as_json:
        documents = {place: preview.model_dump(mode="json") for place, (_, preview) in found.items()}
        print(json.dumps(documents if table is None else documents[table], indent=2))
    else:
        for place, (path, preview) in found.items():
            print_preview(preview, f"{place}: {path}")
    if not all(preview.readable for _, preview in found.values()):
        raise typer.Exit(1)
