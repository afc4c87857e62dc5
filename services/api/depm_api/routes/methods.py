"""The registry of methods."""

from fastapi import APIRouter

from depm_api.callers import Reader
from depm_api.paging import Page
from depm_engine.method import AnyMethod, Preset, Slot
from depm_engine.methods import NAMES, all_methods, find_method
from depm_engine.results import Output
from depm_engine.schema import Name
from depm_store.errors import NotFoundError

router = APIRouter(prefix="/v1/methods", tags=["methods"])


class MethodTable(Output):
    table: str
    """Its kind, as an upload names it."""
    required: bool
    many: bool
    """Whether a list of tables goes here."""
    required_columns: list[str]
    optional_columns: list[str]
    """Some options need some of these."""


class MethodView(Output):
    name: str
    title: str
    source: str
    """The paper that it follows."""
    headline: str
    """The field of its result to show first."""
    data: dict[str, MethodTable]
    """By key in a request's `data`."""
    presets: list[Preset]


@router.get("")
def list_methods(caller: Reader) -> Page[MethodView]:
    """Every method, with its tables and its presets. Its options and result are among this document's schemas."""
    return Page(items=[_describe(method) for method in all_methods()], next=None)


@router.get("/{method}")
def read_method(caller: Reader, method: Name) -> MethodView:
    if method not in NAMES:
        raise NotFoundError(f"there is no method {method}; use one of {', '.join(NAMES)}")
    return _describe(find_method(method))


def _describe(method: AnyMethod) -> MethodView:
    return MethodView(
        name=method.name,
        title=method.title,
        source=method.source,
        headline=method.headline,
        data={key: _table(slot) for key, slot in method.slots.items()},
        presets=list(method.presets),
    )


def _table(slot: Slot) -> MethodTable:
    columns = slot.kind.model_fields
    return MethodTable(
        table=slot.kind.TABLE,
        required=slot.required,
        many=slot.many,
        required_columns=[name for name, column in columns.items() if column.is_required()],
        optional_columns=[name for name, column in columns.items() if not column.is_required()],
    )
