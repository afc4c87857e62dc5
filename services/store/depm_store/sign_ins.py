"""Tokens that stand for a key in a browser, so that the key itself is kept in no cookie and no address."""

import secrets
from datetime import timedelta

from sqlalchemy import ColumnElement, delete, func, select
from sqlalchemy.orm import Session

from depm_store.errors import UnauthenticatedError
from depm_store.keys import hash_secret
from depm_store.models import Key, SignIn, SignInKind

LIFETIMES: dict[SignInKind, timedelta] = {"cookie": timedelta(hours=24), "link": timedelta(hours=1)}


def issue(session: Session, key: Key, kind: SignInKind) -> str:
    """A new token, of which only a hash is stored."""
    session.execute(delete(SignIn).where(SignIn.expires_at < func.now()))
    token = secrets.token_urlsafe(32)
    expires_at = func.now() + LIFETIMES[kind]
    session.add(SignIn(token_sha256=hash_secret(token), kind=kind, key_id=key.id, expires_at=expires_at))
    return token


def key_of_cookie(session: Session, token: str) -> Key:
    if key := session.scalar(select(Key).where(*_valid(token, "cookie"))):
        return key
    raise UnauthenticatedError("you are not signed in, or no longer; sign in again")


def spend_link(session: Session, token: str) -> Key:
    """A link works once."""
    if key_id := session.scalar(delete(SignIn).where(*_valid(token, "link")).returning(SignIn.key_id)):
        return session.get_one(Key, key_id)
    raise UnauthenticatedError("this link was used already, or is too old; sign in with your key")


def end(session: Session, token: str) -> None:
    session.execute(delete(SignIn).where(SignIn.token_sha256 == hash_secret(token)))


def _valid(token: str, kind: SignInKind) -> list[ColumnElement[bool]]:
    return [
        SignIn.token_sha256 == hash_secret(token),
        SignIn.kind == kind,
        SignIn.expires_at > func.now(),
        SignIn.key_id == Key.id,
        Key.revoked_at.is_(None),
    ]
