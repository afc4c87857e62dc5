"""Input tables. All but `datasets` are append-only."""

from uuid import UUID

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from depm_store.models.base import Base, Json, JsonList, Now, Serial
from depm_store.models.keys import Key


class Content(Base):
    """Validated rows as canonical JSON, under the SHA-256 of those bytes."""

    __tablename__ = "contents"

    sha256: Mapped[str] = mapped_column(primary_key=True)
    rows: Mapped[bytes]


class File(Base):
    """An upload, byte for byte."""

    __tablename__ = "files"

    sha256: Mapped[str] = mapped_column(primary_key=True)
    content: Mapped[bytes]


class Reading(Base):
    """Content as it was read from one source: what it takes to name the user's own rows and columns."""

    __tablename__ = "readings"

    id: Mapped[str] = mapped_column(primary_key=True)
    """A hash of the other columns."""
    sha256: Mapped[str] = mapped_column(ForeignKey(Content.sha256))
    table: Mapped[str]
    rows: Mapped[int]
    numbers: Mapped[JsonList] = mapped_column(deferred=True)
    headers: Mapped[Json]
    skip_invalid_rows: Mapped[bool]
    skipped: Mapped[JsonList]
    ignored_columns: Mapped[JsonList]
    warnings: Mapped[JsonList]


class Dataset(Base):
    __tablename__ = "datasets"

    id: Mapped[Serial]
    name: Mapped[str] = mapped_column(unique=True)
    table: Mapped[str]
    stock: Mapped[str | None]
    """Null hides it from every key that is limited to stocks."""
    last_revision: Mapped[int] = mapped_column(default=0)
    created_at: Mapped[Now]


class Revision(Base):
    __tablename__ = "revisions"
    __table_args__ = (UniqueConstraint("dataset_id", "number"),)

    id: Mapped[Serial]
    dataset_id: Mapped[int] = mapped_column(ForeignKey(Dataset.id))
    number: Mapped[int]
    reading_id: Mapped[str] = mapped_column(ForeignKey(Reading.id))
    file_sha256: Mapped[str] = mapped_column(ForeignKey(File.sha256))
    filename: Mapped[str]
    layout: Mapped[Json]
    key_id: Mapped[UUID] = mapped_column(ForeignKey(Key.id))
    created_at: Mapped[Now]

    dataset: Mapped[Dataset] = relationship(lazy="joined", innerjoin=True)
    reading: Mapped[Reading] = relationship(lazy="joined", innerjoin=True)
    key: Mapped[Key] = relationship(lazy="joined", innerjoin=True)
