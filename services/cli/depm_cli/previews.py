"""Previews of local files, in a terminal."""

import json
from collections.abc import Iterator
from pathlib import Path

from depm_cli.summary import MAX_SKIPPED, print_list, print_table, print_text, terminal
from depm_engine.errors import DepmError, parse, printable, some, suggest
from depm_engine.methods import table_kinds
from depm_io.local import load_request, parse_json, read_bytes
from depm_io.reading import Layout, Preview, preview_file

_ROWS = 5
_FAULTS = 20
_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}


def preview_request(path: Path) -> dict[str, tuple[Path, Preview]]:
    """Each file of a request, by its place."""
    if path.suffix.lower() != ".json":
        raise DepmError(f"say what {path} holds with --table, one of {', '.join(sorted(table_kinds()))}")
    found = {
        file.place: (file.path, preview_file(file.content(), file.path.name, file.kind, file.layout, file.place))
        for file in load_request(path, tables_only=True).files()
    }
    if not found:
        raise DepmError(f"{path} names no file, so there is nothing to preview")
    return found


def preview_table(path: Path, table: str, layout: str | None) -> Preview:
    kinds = table_kinds()
    if table not in kinds:
        raise DepmError(f"--table: no such table{suggest(table, kinds)}; use one of {', '.join(sorted(kinds))}")
    layout = layout or "{}"
    written = layout.encode(errors="replace") if layout.lstrip().startswith("{") else read_bytes(Path(layout), "")
    return preview_file(read_bytes(path, ""), path.name, kinds[table], parse(Layout, parse_json(written, "--layout")))


def print_preview(preview: Preview, title: str) -> None:
    console = terminal()
    print_text(console, title, "bold")
    if facts := "; ".join(_facts(preview)):
        print_text(console, facts)
    sources = [
        [
            column.name,
            column.source if isinstance(column.source, str) else json.dumps(column.source, ensure_ascii=False),
        ]
        for column in preview.columns
        if column.source is not None
    ]
    if renamed := [[ours, printable(theirs, 90)] for ours, theirs in sources if ours != theirs]:
        print_table(console, ["column", "read from"], renamed)
    if preview.first_rows:
        rows = [[str(row.row), *map(_cell, row.cells.values())] for row in preview.first_rows[:_ROWS]]
        print_table(console, ["row", *preview.first_rows[0].cells], rows)
    if ignored := [found.header for found in preview.headers if not found.read_as]:
        print_text(console, f"\nIgnored columns: {some(ignored, 80)}")
    if guesses := {column.name: column.suggestion for column in preview.columns if column.suggestion}:
        print_text(
            console, "\nBy their names, these may be ours. Check each, units too, before you add it to the layout:"
        )
        print_text(console, f'  "columns": {json.dumps(guesses, ensure_ascii=False)}')
    print_list(console, "Converted", preview.notes)
    print_list(console, "Warnings", [f"{each.message} [{each.code}]" for each in preview.warnings])
    print_list(console, "Skipped rows", preview.skipped, most=MAX_SKIPPED)
    print_list(console, "Faults", preview.faults, most=_FAULTS)
    verdict = f"{preview.rows:,} rows would be read." if preview.readable else "The file would be refused."
    print_text(console, f"\n{verdict}\n", "bold")


def _facts(preview: Preview) -> Iterator[str]:
    if preview.format:
        yield " in ".join(filter(None, [preview.format.replace("json", "JSON"), preview.encoding]))
    if preview.delimiter:
        yield f"cells split by {_DELIMITERS[preview.delimiter]}"
    if preview.sheet:
        yield f"sheet {preview.sheet!r} of {len(preview.sheets)}"
    if preview.header_row:
        yield f"headers in row {preview.header_row}" + f", units in row {preview.units_row}" * bool(preview.units_row)
    if preview.rows_found is not None:
        selected = preview.rows_selected not in (None, preview.rows_found)
        yield f"{preview.rows_found:,} rows" + (
            f", of which `where` keeps {preview.rows_selected:,}" if selected else ""
        )


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else "" if value is None else printable(str(value), 40)
