"""A request in a file, whose tables may be files beside it. Only the command line reads these."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field

from depm_engine.errors import Fault, InvalidInputError, parse, printable, refuse
from depm_engine.method import AnyMethod
from depm_engine.methods import find_method
from depm_engine.tables.table import Row, Table
from depm_io.reading import Layout, read_file, read_rows
from depm_io.reading.delimited import decode
from depm_io.reading.grid import MAX_BYTES
from depm_io.reading.json_rows import load_json
from depm_io.records import bundle
from depm_io.request import Request, RowsSource

FILL_IN = "FILL IN"
"""Starts each value that `depm init` leaves to the user."""


class FileSource(Layout):
    """A table in a file."""

    file: str = Field(min_length=1)
    """Its path, relative to the request."""


class _Stored(BaseModel):
    """What is read of a bundle's version."""

    result: dict[str, Any]


@dataclass(frozen=True)
class LocalFile:
    """A file that a request names."""

    place: str
    """Where it stands in the request's `data`, such as `stations` or `pooled_stations/0`."""
    kind: type[Row]
    path: Path
    layout: Layout
    """For an upload: `layout.model_dump(mode="json", by_alias=True, exclude_unset=True)`."""

    def content(self) -> bytes:
        return read_bytes(self.path, f"/data/{self.place}/file")


@dataclass(frozen=True)
class LocalRequest:
    request: Request
    method: AnyMethod
    folder: Path
    stored: Mapping[str, Any] | None = None
    """For a bundle, the result that its version holds."""

    def files(self) -> Iterator[LocalFile]:
        for kind, source, place in self.method.sources(self.request.data):
            if isinstance(source, Mapping) and "file" in source:
                yield self._file(kind, source, place)

    def tables(self) -> dict[str, Table[Row]]:
        """Every table, by its place, read with no server."""
        return self.method.read(self.request.data, self._table)

    def _file(self, kind: type[Row], source: Mapping[str, Any], place: str) -> LocalFile:
        file = parse(FileSource, source, f"/data/{place}").file
        layout = Layout.model_validate({key: value for key, value in source.items() if key != "file"})
        return LocalFile(place, kind, self.folder / file, layout)

    def _table(self, kind: type[Row], source: Any, place: str) -> Table[Row]:
        match source:
            case {"file": _}:
                file = self._file(kind, source, place)
                return read_file(file.content(), file.path.name, kind, file.layout, place)
            case {"rows": _}:
                inline = parse(RowsSource, source, f"/data/{place}")
                return read_rows(inline.rows, kind, inline, place)
            case {"dataset": _} | {"stock": _}:
                detail = "this table is kept by the service; use `depm submit`, or give it as `file` or `rows`"
            case _:
                detail = 'expected a table, such as {"file": "table.csv"} or {"rows": [...]}'
        raise InvalidInputError.at(f"/data/{place}", detail)


def load_request(path: Path, *, tables_only: bool = False) -> LocalRequest:
    """With `tables_only`, all but the method and the tables may be unfinished."""
    content, stored = read_bytes(path, ""), None
    if bundle.is_bundle(content):
        version = parse_json(bundle.read_member(content, bundle.VERSION), bundle.VERSION)
        content, stored = bundle.read_member(content, bundle.REQUEST), parse(_Stored, version).result
    document = parse_json(content, str(path))
    if tables_only and isinstance(document, dict):
        document |= {"stock": "unnamed", "year": 2000, "options": {}}
    refuse(_unfilled(document))
    request = parse(Request, document)
    return LocalRequest(request, find_method(request.method), path.parent, stored)


def parse_json(content: bytes, name: str) -> Any:
    try:
        return load_json(decode(content, Layout())[0])
    except ValueError as error:
        raise InvalidInputError.at("", printable(f"{name} is not valid JSON: {error}; correct it")) from None


def _unfilled(value: Any, pointer: str = "") -> Iterator[Fault]:
    if isinstance(value, str) and value.startswith(f"{FILL_IN}:"):
        yield Fault(pointer=printable(pointer), detail=printable(value.replace(FILL_IN, "fill this in", 1)))
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield from _unfilled(inner, f"{pointer}/{key}")


def read_bytes(path: Path, pointer: str) -> bytes:
    """No more than the reader needs to tell that a file is too large."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InvalidInputError.at(pointer, f"cannot read {printable(str(path))}: {cause}; check the path") from None
