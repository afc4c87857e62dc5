"""The request and the version of each method in the registry, as types for OpenAPI.

They only describe. The store validates a request, with better messages, and serves a version as it was stored.
"""

from collections.abc import Callable, Iterable
from functools import reduce
from operator import or_
from types import GenericAlias
from typing import Annotated, Any, Literal

from pydantic import Field, create_model

from depm_engine.method import MAX_TABLES_IN_LIST, AnyMethod
from depm_engine.methods import all_methods, table_kinds
from depm_engine.schema import Options
from depm_engine.tables.table import Row
from depm_io.request import DatasetSource, Request, RowsSource, StockSource
from depm_store.submission import InlineSource, InputRecord
from depm_store.version_views import TableLink, VersionSummary


class Input(InputRecord):
    """Where one table of the request came from."""

    link: str
    """Serves its rows as they were read."""


class _Version(VersionSummary):
    inputs: dict[str, Input]
    """By place in the request's `data`, such as `stations` or `pooled_stations/0`."""
    tables: dict[str, TableLink]
    """The result's bulky tables."""
    software: dict[str, str]
    """The version of everything that a number can depend on."""


def _camel(name: str) -> str:
    return name.title().replace("_", "")


def _union(members: Iterable[Any]) -> Any:
    return reduce(or_, members)


def _literal(value: str) -> Any:
    return Literal[value]


def _rows(kind: type[Row]) -> type[RowsSource]:
    rows: Any = GenericAlias(list, kind)
    return create_model(f"{_camel(kind.TABLE)}Rows", __base__=RowsSource, __doc__=RowsSource.__doc__, rows=(rows, ...))


_ROWS = {table: _rows(kind) for table, kind in table_kinds().items()}


def _written_source(kind: type[Row]) -> Any:
    from_stock = any("from_version" in vars(base) for base in kind.__mro__[: kind.__mro__.index(Row)])
    return _union([DatasetSource, _ROWS[kind.TABLE], *[StockSource] * from_stock])


def _pinned_source(kind: type[Row]) -> Any:
    return DatasetSource | InlineSource | StockSource


def _request(method: AnyMethod, prefix: str, source: Callable[[type[Row]], Any]) -> type[Request]:
    tables: dict[str, Any] = {}
    for key, slot in method.slots.items():
        one = source(slot.kind)
        hint = Annotated[GenericAlias(list, one), Field(max_length=MAX_TABLES_IN_LIST)] if slot.many else one
        tables[key] = (hint, ... if slot.required else None)
    data = create_model(f"{prefix}Data", __base__=Options, **tables)
    models: dict[str, type[Options]] = {"data": data, "options": method.options}
    parts: dict[str, Any] = {
        key: (model, ... if any(field.is_required() for field in model.model_fields.values()) else None)
        for key, model in models.items()
    }
    name = (_literal(method.name), ...)
    return create_model(f"{prefix}Request", __base__=Request, __doc__=method.title, method=name, **parts)


def _version(method: AnyMethod) -> type[_Version]:
    request = _request(method, f"{_camel(method.name)}Pinned", _pinned_source)
    return create_model(
        f"{_camel(method.name)}Version",
        __base__=_Version,
        __doc__=method.title,
        method=(_literal(method.name), ...),
        result=(method.result, ...),
        request=(request, Field(description="With every default resolved and every input pinned.")),
    )


def _by_method(build: Callable[[AnyMethod], Any]) -> Any:
    return Annotated[_union(map(build, all_methods())), Field(discriminator="method")]


ANY_REQUEST = _by_method(lambda method: _request(method, _camel(method.name), _written_source))
ANY_VERSION = _by_method(_version)
