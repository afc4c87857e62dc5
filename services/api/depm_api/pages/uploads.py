"""A file, from its preview to a dataset's revision. It stays in the browser, which sends it again with each change."""

from dataclasses import dataclass, replace
from itertools import count
from typing import Annotated, Any

from fastapi import APIRouter, Request, Response

from depm_api.addresses import page_of
from depm_api.bodies import FORM, Received, raw_body
from depm_api.pages.controls import controls_of
from depm_api.pages.drafts import stock_names
from depm_api.pages.frame import PageRoute, redirect, render
from depm_api.pages.visitors import Submitter
from depm_api.pages.words import cell, choice
from depm_api.uploads import FileUpload
from depm_engine.errors import parse
from depm_engine.methods import table_kinds
from depm_engine.schema import Name
from depm_engine.tables.table import Row
from depm_io.reading import Layout, Preview, preview_file
from depm_io.reading.preview import ColumnMatch
from depm_io.reading.targets import target
from depm_store import datasets

_SET_IN_THE_PREVIEW = {("columns",), ("where",), ("sheet",)}

router = APIRouter(route_class=PageRoute)

Form = Annotated[Received, raw_body({FORM: FileUpload})]


@dataclass(frozen=True)
class Match:
    """One of our columns, as the page lets it be matched."""

    column: ColumnMatch
    headers: list[str] | None
    """Those that it is read from. None if only the JSON can say its rule."""
    combine: str
    """The rule by which several headers make it."""
    extra: str | None
    """What may be said of a single header: its `unit`, or its `codes`, such as "1=M, 2=F"."""
    said: str = ""


@router.get("/upload")
def show_upload(caller: Submitter, request: Request, table: Name = "stations", dataset: Name | None = None) -> Response:
    """The next revision of a `dataset` starts with the layout of its last."""
    with caller.transaction() as session:
        last = datasets.describe_revision(datasets.find_revision(session, caller.key, dataset)) if dataset else None
        stocks = stock_names(session, caller.key)
    return render(
        request,
        "upload",
        last=last,
        table=last.table if last else table,
        tables=sorted(table_kinds()),
        stocks=stocks,
        controls=[control for control in controls_of(Layout) if control.path not in _SET_IN_THE_PREVIEW],
    )


@router.post("/upload/preview")
def show_preview(caller: Submitter, request: Request, body: Form) -> Response:
    """A part of the upload page."""
    form = _file_upload(body)
    kind = datasets.find_kind(form.table)
    preview = preview_file(form.file.content, form.file.name, kind, form.layout)
    matches = [_match(kind, column) for column in _with_next_stage(kind, preview)]
    return render(request, "preview", preview=preview, matches=matches, about=kind.__doc__)


@router.post("/upload")
def upload(caller: Submitter, body: Form) -> Response:
    name: str = parse(Name, body.document.get("dataset"), "/dataset")
    form = _file_upload(body)
    read = form.read()
    with caller.transaction() as session:
        revision, is_new = datasets.add_revision(session, caller.key, name, read, form.stock)
        page = page_of(datasets.describe_revision(revision).links["self"])
    return redirect(page) if is_new else redirect(page, unchanged="true")


def _file_upload(body: Received) -> FileUpload:
    fields = {name: value for name, value in body.document.items() if name in FileUpload.model_fields and value}
    return FileUpload.of(replace(body, document=fields))


def _with_next_stage(kind: type[Row], preview: Preview) -> list[ColumnMatch]:
    """A table may have any number of stages, so there is always one more to match."""
    listed = {column.name for column in preview.columns}
    name = next(name for stage in count(1) if (name := f"stage_{stage}") not in listed)
    if not kind.has_column(name):
        return preview.columns
    facts = {fact: getattr(target(kind, name), fact) for fact in ("name", "holds", "required", "description")}
    return [*preview.columns, ColumnMatch(**facts, source=None, suggestion=None)]


def _match(kind: type[Row], column: ColumnMatch) -> Match:
    ours = target(kind, column.name)
    combine = "sum" if column.holds == "number" else "join"
    extra = "codes" if ours.choices or column.holds == "yes/no" else "unit" if ours.unit else None
    rule: dict[str, Any] = {"from": column.source} if isinstance(column.source, str) else column.source or {}
    if rule.keys() <= {combine} and all(isinstance(part, str) for part in rule.get(combine, [])):
        return Match(column, rule.get(combine, []), combine, extra)
    if "from" in rule and extra == "codes" and rule.keys() <= {"from", "values", "otherwise"}:
        codes = rule.get("values", {}) | ({"*": rule["otherwise"]} if "otherwise" in rule else {})
        pairs = [
            f"{theirs}={choice(value) if isinstance(value, bool) else cell(value)}" for theirs, value in codes.items()
        ]
        if "*" not in rule.get("values", {}) and all(pair.count("=") == 1 and "," not in pair for pair in pairs):
            return Match(column, [rule["from"]], combine, extra, ", ".join(pairs))
    elif "from" in rule and rule.keys() <= {"from", extra}:
        return Match(column, [rule["from"]], combine, extra, rule.get("unit", ""))
    return Match(column, None, combine, extra)
