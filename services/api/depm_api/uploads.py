"""A table as it is sent: rows in JSON, or a file in a form."""

from typing import Annotated, Self

from pydantic import Field, PlainValidator, WithJsonSchema

from depm_api.bodies import File, Received
from depm_api.strict_json import parse_json
from depm_engine.errors import parse
from depm_engine.methods import table_kinds
from depm_engine.schema import Name, Options
from depm_engine.tables.validation import RowSettings
from depm_io.reading import Layout
from depm_io.request import RowsSource
from depm_store import datasets

Kind = Annotated[str, WithJsonSchema({"type": "string", "enum": sorted(table_kinds())})]
Owner = Annotated[Name | None, Field(description="Whose dataset this is, for keys that are limited to stocks.")]


def _file(part: object) -> File:
    if not isinstance(part, File):
        raise ValueError("expected a file, with a name; with curl, write -F file=@PATH")
    return part


class RowsUpload(RowsSource):
    """A table as rows, under our column names."""

    table: Kind
    stock: Owner = None

    def read(self, original: bytes) -> datasets.Upload:
        settings = RowSettings(**self.model_dump(include=set(RowSettings.model_fields), exclude_unset=True))
        return datasets.upload_rows(self.table, self.rows, settings, original)


class FileUpload(Options):
    """A table in a file: CSV, TSV, Excel or JSON."""

    file: Annotated[File, PlainValidator(_file), WithJsonSchema({"type": "string", "format": "binary"})]
    table: Kind
    layout: Layout = Layout()
    """As JSON."""
    stock: Owner = None

    @classmethod
    def of(cls, form: Received) -> Self:
        layout = form.document.get("layout") or "{}"
        text = layout.content if isinstance(layout, File) else layout
        return parse(cls, form.document | {"layout": parse_json(text, "/layout")})

    def read(self) -> datasets.Upload:
        return datasets.upload_file(self.table, self.file.content, self.file.name, self.layout)
