"""Who is told of events, and the outbox."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from sqlalchemy import ARRAY, ForeignKey, Index, Text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from depm_store.models.base import Base, JsonList, Now, Position, PublicId, one_of
from depm_store.models.keys import Key

DeliveryStatus = Literal["pending", "delivered", "failed"]


class Webhook(Base):
    __tablename__ = "webhooks"

    id: Mapped[PublicId]
    position: Mapped[Position]
    url: Mapped[str]
    events: Mapped[list[str]] = mapped_column(ARRAY(Text))
    stocks: Mapped[list[str] | None] = mapped_column(ARRAY(Text))
    """Null for every stock."""
    note: Mapped[str | None]
    secret: Mapped[str]
    """In the clear, since signing needs it."""
    paused: Mapped[bool] = mapped_column(default=False)
    key_id: Mapped[UUID] = mapped_column(ForeignKey(Key.id))
    created_at: Mapped[Now]

    key: Mapped[Key] = relationship(lazy="joined", innerjoin=True)


class Delivery(Base):
    """One event for one webhook."""

    __tablename__ = "deliveries"
    __table_args__ = (
        one_of("status", DeliveryStatus),
        Index(None, "webhook_id", "position"),
        Index(None, "webhook_id", "next_attempt_at"),
        Index(None, "created_at"),
    )

    id: Mapped[PublicId]
    position: Mapped[Position]
    webhook_id: Mapped[UUID] = mapped_column(ForeignKey(Webhook.id, ondelete="CASCADE"))
    type: Mapped[str]
    body: Mapped[str]
    """The very text that every attempt sends."""
    status: Mapped[DeliveryStatus] = mapped_column(default="pending")
    attempts: Mapped[JsonList] = mapped_column(default=list)
    next_attempt_at: Mapped[datetime | None]
    """Null unless it is pending. During an attempt, the time at which that attempt is taken for lost."""
    created_at: Mapped[Now]
