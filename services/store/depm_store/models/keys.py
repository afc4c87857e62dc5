"""Who may call."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from sqlalchemy import ARRAY, ForeignKey, Text
from sqlalchemy.orm import Mapped, mapped_column

from depm_store.models.base import Base, Now, Position, PublicId, one_of

Role = Literal["reader", "submitter", "reviewer", "admin"]
"""Each may do all that those before it may."""
SignInKind = Literal["cookie", "link"]


class Key(Base):
    __tablename__ = "keys"
    __table_args__ = (one_of("role", Role),)

    id: Mapped[PublicId]
    position: Mapped[Position]
    name: Mapped[str]
    role: Mapped[Role]
    stocks: Mapped[list[str] | None] = mapped_column(ARRAY(Text))
    """Null for every stock."""
    secret_sha256: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[Now]
    revoked_at: Mapped[datetime | None]


class SignIn(Base):
    """A token that stands for a key in a browser, for a while."""

    __tablename__ = "sign_ins"
    __table_args__ = (one_of("kind", SignInKind),)

    token_sha256: Mapped[str] = mapped_column(primary_key=True)
    kind: Mapped[SignInKind]
    key_id: Mapped[UUID] = mapped_column(ForeignKey(Key.id))
    expires_at: Mapped[datetime]
