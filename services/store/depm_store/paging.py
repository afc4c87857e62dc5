"""Lists, newest first, a page at a time. A page costs the same however deep it lies."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sqlalchemy import BigInteger, Select, SQLColumnExpression, literal
from sqlalchemy.orm import Session

T = TypeVar("T")

MAX_LIMIT = 500


@dataclass(frozen=True)
class Window:
    """Which page is wanted."""

    limit: int = 50
    cursor: int | None = None


@dataclass(frozen=True)
class Slice(Generic[T]):
    items: list[T]
    cursor: int | None
    """Where the next page starts, if there is one."""


def paginate(session: Session, query: Select[Any], order: SQLColumnExpression[int], window: Window) -> Slice[Any]:
    """A page of the query's one entity, by a unique integer column, descending."""
    if window.cursor is not None:
        query = query.where(order < literal(window.cursor, BigInteger))
    rows = session.execute(query.add_columns(order).order_by(order.desc()).limit(window.limit + 1)).all()
    cursor = rows[window.limit - 1][-1] if len(rows) > window.limit else None
    return Slice([row[0] for row in rows[: window.limit]], cursor)
