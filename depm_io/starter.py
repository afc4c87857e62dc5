"""The files that a new assessment starts from, for any method: a request, a template for each table, and a guide."""

import json
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any

from depm_engine.errors import DepmError
from depm_engine.method import AnyMethod
from depm_engine.tables.table import Row
from depm_io.local import FILL_IN, LocalRequest, load_request
from depm_io.reading.targets import target

REQUEST = "request.json"


def example_files(method: AnyMethod) -> dict[str, bytes]:
    """The method's bundled example, which runs as it is."""
    if (example := _example(method)) is None:
        raise DepmError(f"{method.name} has no bundled example; leave out --example")
    return {path.name: path.read_bytes() for path in sorted(example.folder.iterdir()) if path.is_file()}


def template_files(method: AnyMethod) -> dict[str, bytes]:
    """No value of the example's is left in force: each that the method needs is marked for the user to fill in."""
    example = _example(method)
    shown = {file.place: file.content().splitlines()[0].decode() for file in example.files()} if example else {}
    listed = {key: slot for key, slot in method.slots.items() if (slot.required or key in shown) and not slot.many}
    request = {
        "stock": f"{FILL_IN}: the stock's name, such as sardine-south-east",
        "year": f"{FILL_IN}: the year of the assessment, such as 2019",
        "method": method.name,
        "data": {key: {"file": f"{key}.csv"} for key in listed},
        "options": dict(_needed_options(method, example)),
    }
    texts = {REQUEST: json.dumps(request, indent=2, ensure_ascii=False)}
    texts |= {f"{key}.csv": shown.get(key) or ",".join(slot.kind.model_fields) for key, slot in listed.items()}
    texts["GUIDE.md"] = "\n".join(_guide(method, example))
    return {name: f"{text}\n".encode() for name, text in texts.items()}


def column_reference(kind: type[Row]) -> str:
    """A table in Markdown."""
    lines = ["| column | holds | required | meaning |", "| --- | --- | --- | --- |"]
    for ours in (target(kind, name) for name in (*kind.model_fields, "stage_1") if kind.has_column(name)):
        name = "`stage_1`, `stage_2`, …" if ours.name == "stage_1" else f"`{ours.name}`"
        holds = " or ".join([ours.holds] * (ours.holds != "choice") + [f"`{word}`" for word in ours.choices])
        lines.append(f"| {name} | {holds} | {'yes' * ours.required} | {_line(ours.description)} |")
    return "\n".join(lines)


def _example(method: AnyMethod) -> LocalRequest | None:
    folders = sorted(Path(str(folder)) for folder in files("depm_examples").iterdir())
    requests = (load_request(folder / REQUEST) for folder in folders if (folder / REQUEST).is_file())
    return next((local for local in requests if local.method.name == method.name), None)


def _needed_options(method: AnyMethod, example: LocalRequest | None) -> Iterator[tuple[str, str]]:
    """Those without which the example would be refused."""
    tables, given = (example.tables(), example.request.options) if example else ({}, {})

    def is_needed(key: str) -> bool:
        try:
            method.check(tables, method.parse_options({other: given[other] for other in given if other != key}))
        except DepmError:
            return True
        return False

    for key, field in method.options.model_fields.items():
        if field.is_required() or (key in given and is_needed(key)):
            yield key, f"{FILL_IN}: see GUIDE.md"


def _guide(method: AnyMethod, example: LocalRequest | None) -> Iterator[str]:
    yield f"# {method.title}\n\nThe method is `{method.name}`. Source: {method.source}\n"
    yield f"1. In {REQUEST}, replace each text that starts with {FILL_IN}."
    yield "2. Add your rows to the tables, or name your own files. Take out of `data` any optional table that you lack."
    yield f"3. Check the tables with `depm preview {REQUEST}`, and assess them with `depm run {REQUEST}`.\n"
    yield f"Every option is explained in the manual's docs/methods/{method.name}.md, and layouts in docs/files.md.\n"
    yield "## Options\n\n| option | default | meaning |\n| --- | --- | --- |"
    for key, field in method.options.model_fields.items():
        default = "required" if field.is_required() else _plain(field.get_default(call_default_factory=True))
        yield f"| `{key}` | {default} | {_line(field.description)} |"
    if example and example.request.options:
        yield "\nThe simulated example's options show the form. Their values are not your stock's.\n"
        options = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in example.request.options.items())
        yield "```json\n{\n" + ",\n".join(options) + "\n}\n```"
    if method.presets:
        yield "\n## Presets\n\n| preset | what it is | source |\n| --- | --- | --- |"
        yield from (f"| `{each.name}` | {_line(each.description)} | {_line(each.source)} |" for each in method.presets)
    described: dict[type[Row], str] = {}
    for key, slot in method.slots.items():
        need = "Required." if slot.required else "Optional, as a list of tables." if slot.many else "Optional."
        first = described.setdefault(slot.kind, key)
        columns = f"{_line(slot.kind.__doc__)}\n\n{column_reference(slot.kind)}" if first == key else f"As `{first}`."
        yield f"\n## Table `{key}`\n\n{need} {columns}"


def _plain(default: Any) -> str:
    if default in (None, [], {}):
        return ""
    return f"`{json.dumps(default, default=lambda model: model.model_dump(mode='json', exclude_none=True))}`"


def _line(text: str | None) -> str:
    return " ".join((text or "").split()).replace("|", "\\|")
