"""What a key may do. Every check of a role or a stock, for routes, pages and schedules alike, is one of these."""

from typing import Any, get_args
from uuid import UUID

from sqlalchemy import ColumnElement, SQLColumnExpression, true

from depm_engine.results import Output
from depm_store.errors import ForbiddenError
from depm_store.models import Key, Role

ROLES: tuple[Role, ...] = get_args(Role)


class Actor(Output):
    """The key that did something."""

    id: UUID
    name: str

    @classmethod
    def of(cls, key: Key) -> "Actor":
        return cls(id=key.id, name=key.name)


def has_role(key: Key, role: Role) -> bool:
    return ROLES.index(key.role) >= ROLES.index(role)


def has_stock(key: Key, stock: str | None) -> bool:
    return key.stocks is None or stock in key.stocks


def require_role(key: Key, role: Role) -> None:
    if not has_role(key, role):
        raise ForbiddenError(f"this takes the role {role}, and your key's role is {key.role}; ask an admin for a key")


def require_stock(key: Key, stock: str | None) -> None:
    if not has_stock(key, stock):
        raise ForbiddenError(f"your key is limited to {', '.join(key.stocks or ())}; ask an admin for a wider one")


def visible(key: Key, stock: SQLColumnExpression[Any]) -> ColumnElement[bool]:
    """The condition that keeps a query to the key's stocks."""
    return true() if key.stocks is None else stock.in_(key.stocks)


def all_visible(key: Key, stocks: SQLColumnExpression[Any]) -> ColumnElement[bool]:
    """The same, for an array of stocks: the key must have them all."""
    return true() if key.stocks is None else stocks.bool_op("<@")(key.stocks)
