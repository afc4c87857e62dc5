"""Who may call."""

from datetime import datetime
from typing import Literal

from sqlalchemy import ARRAY, Text
from sqlalchemy.orm import Mapped, mapped_column

from depm_store.models.base import Base, Now, Position, PublicId, one_of

Role = Literal["reader", "submitter", "reviewer", "admin"]
"""Each may do all that those before it may."""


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
