"""The columns that migrations are written in. Released migrations depend on these: add to them, but change none."""

from typing import Any

import sqlalchemy as sa

TIME = sa.DateTime(timezone=True)


def column(name: str, kind: Any, *more: Any, nullable: bool = False, **settings: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, *more, nullable=nullable, **settings)


def serial() -> sa.Column[Any]:
    return column("id", sa.BigInteger, sa.Identity(), primary_key=True)


def public_id() -> list[sa.Column[Any]]:
    return [column("id", sa.Uuid, primary_key=True), column("position", sa.BigInteger, sa.Identity(), unique=True)]


def key_id(**settings: Any) -> sa.Column[Any]:
    return column("key_id", sa.Uuid, sa.ForeignKey("keys.id"), **settings)


def created_at() -> sa.Column[Any]:
    return column("created_at", TIME, server_default=sa.func.clock_timestamp())


def one_of(name: str, *values: str) -> sa.CheckConstraint:
    return sa.CheckConstraint(f"{name} IN {values}", name=f"known_{name}")
