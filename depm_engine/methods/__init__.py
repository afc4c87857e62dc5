"""The registry. Every module or package in this folder is a method, and exports it as `METHOD`."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from depm_engine.errors import InvalidInputError, suggest
from depm_engine.method import AnyMethod
from depm_engine.tables.table import Row

NAMES = tuple(sorted(module.name for module in iter_modules(__path__)))


def find_method(name: str) -> AnyMethod:
    if name not in NAMES:
        raise InvalidInputError.at("/method", f"no such method{suggest(name, NAMES)}; use one of {', '.join(NAMES)}")
    method: AnyMethod = import_module(f"{__name__}.{name}").METHOD
    return method


def all_methods() -> list[AnyMethod]:
    return [find_method(name) for name in NAMES]


@cache
def table_kinds() -> dict[str, type[Row]]:
    """Every kind of table that some method reads, by the name that an upload gives."""
    return {slot.kind.TABLE: slot.kind for method in all_methods() for slot in method.slots.values()}
