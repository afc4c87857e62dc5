"""Bearer keys. Only a hash of each is stored."""

import hashlib
import secrets
from datetime import datetime
from typing import Annotated, Self
from uuid import UUID

from pydantic import Field, model_validator
from sqlalchemy import func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from depm_engine.results import Output
from depm_engine.schema import Name, Options
from depm_store.database import settings_of
from depm_store.errors import ConflictError, NotFoundError, UnauthenticatedError
from depm_store.models import Key, Role
from depm_store.paging import Slice, Window, paginate


class KeyRequest(Options):
    name: Annotated[str, Field(pattern=r"^[^\x00-\x1f\x7f]+$", max_length=200)]
    """Who holds the key. The record shows it beside all that the key does."""
    role: Role
    stocks: Annotated[list[Name], Field(min_length=1, max_length=200)] | None = None
    """Limit the key to these stocks and their datasets."""

    @model_validator(mode="after")
    def _admins_are_unlimited(self) -> Self:
        if self.role == "admin" and self.stocks:
            raise ValueError("an admin can make any key, so it cannot be limited to stocks; use the role reviewer")
        return self


class KeyView(Output):
    id: UUID
    name: str
    role: Role
    stocks: list[str] | None
    """Null for every stock."""
    created_at: datetime
    revoked_at: datetime | None


def describe(key: Key) -> KeyView:
    return KeyView.model_validate(key, from_attributes=True)


def create_key(session: Session, request: KeyRequest) -> tuple[Key, str]:
    """The key and its secret, which cannot be had again."""
    secret = "depm_" + secrets.token_urlsafe(32)
    key = Key(**request.model_dump(), secret_sha256=hash_secret(secret))
    session.add(key)
    session.flush()
    return key, secret


def authenticate(session: Session, secret: str | None) -> Key:
    if not secret:
        raise UnauthenticatedError("no key was sent; send the header `Authorization: Bearer KEY`")
    hashed = hash_secret(secret)
    query = select(Key).where(Key.secret_sha256 == hashed)
    key = session.scalar(query)
    first = settings_of(session).admin_key
    if key is None and first and secrets.compare_digest(hashed, hash_secret(first.get_secret_value())):
        session.execute(insert(Key).values(name="admin", role="admin", secret_sha256=hashed).on_conflict_do_nothing())
        key = session.scalar(query)
    if key is None or key.revoked_at:
        raise UnauthenticatedError("this key is unknown or was revoked; check it, or ask an admin for a new one")
    return key


def find_key(session: Session, key_id: UUID) -> Key:
    if key := session.get(Key, key_id):
        return key
    raise NotFoundError(f"there is no key {key_id}")


def list_keys(session: Session, window: Window) -> Slice[Key]:
    return paginate(session, select(Key), Key.position, window)


def revoke_key(session: Session, key_id: UUID) -> Key:
    # Locked, so that the last two admins cannot revoke each other at once.
    active = select(Key.id).where(Key.role == "admin", Key.revoked_at.is_(None)).order_by(Key.id)
    if session.scalars(active.with_for_update(key_share=True)).all() == [key_id]:
        raise ConflictError("this is the last admin key; make another before you revoke it")
    key = find_key(session, key_id)
    key.revoked_at = key.revoked_at or session.scalar(select(func.now()))
    return key


def hash_secret(secret: str) -> str:
    # A slow hash adds nothing to a secret of 256 random bits.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
