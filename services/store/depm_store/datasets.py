"""Named tables, each a series of revisions that never change."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from depm_engine.errors import Fault, InvalidInputError, printable, suggest
from depm_engine.methods import table_kinds
from depm_engine.results import Notice, Output
from depm_engine.tables.table import Row
from depm_engine.tables.validation import RowSettings
from depm_io.reading import Layout, read_file, read_rows
from depm_store import readings
from depm_store.access import Actor, require_stock, visible
from depm_store.errors import ConflictError, NotFoundError
from depm_store.models import Dataset, File, Key, Reading, Revision
from depm_store.paging import Slice, Window, paginate


@dataclass(frozen=True)
class Upload:
    """A table that was read and found valid, with what it was read from. Making one needs no session."""

    table: readings.Packed
    original: bytes
    filename: str
    layout: RowSettings


def find_kind(table: str) -> type[Row]:
    kinds = table_kinds()
    if table not in kinds:
        detail = f"no such kind of table{suggest(table[:100], kinds)}; use one of {', '.join(sorted(kinds))}"
        raise InvalidInputError.at("/table", detail)
    return kinds[table]


def upload_file(table: str, content: bytes, filename: str, layout: Layout) -> Upload:
    kind = find_kind(table)
    filename = printable(filename.replace("\\", "/").rpartition("/")[2][-200:]) or table
    return Upload(readings.pack(kind, read_file(content, filename, kind, layout)), content, filename, layout)


def upload_rows(table: str, rows: list[dict[str, Any]], settings: RowSettings, original: bytes) -> Upload:
    kind = find_kind(table)
    return Upload(readings.pack(kind, read_rows(rows, kind, settings)), original, f"{table}.json", settings)


def add_revision(
    session: Session, key: Key, name: str, upload: Upload, stock: str | None = None
) -> tuple[Revision, bool]:
    """The dataset's newest revision, and whether this upload made it."""
    reading = upload.table.reading
    dataset = _lock_dataset(session, key, name, reading.table, stock)
    if dataset.last_revision:
        newest = find_revision(session, key, name)
        if _substance(newest.reading) == _substance(reading):
            return newest, False
    readings.save(session, [upload.table])
    file_sha256 = hashlib.sha256(upload.original).hexdigest()
    session.execute(insert(File).values(sha256=file_sha256, content=upload.original).on_conflict_do_nothing())
    dataset.last_revision += 1
    revision = Revision(
        dataset=dataset,
        number=dataset.last_revision,
        reading_id=reading.id,
        file_sha256=file_sha256,
        filename=upload.filename,
        layout=upload.layout.model_dump(mode="json", by_alias=True, exclude_unset=True),
        key_id=key.id,
    )
    session.add(revision)
    session.flush()
    return revision, True


def _substance(reading: Reading) -> object:
    """What a result depends on or reports. Headers and the file's format are not part of it."""
    return reading.sha256, reading.skip_invalid_rows, reading.skipped


def _lock_dataset(session: Session, key: Key, name: str, table: str, stock: str | None) -> Dataset:
    query = select(Dataset).where(Dataset.name == name).with_for_update(key_share=True)
    dataset = session.scalar(query.execution_options(populate_existing=True))
    if dataset is None:
        if stock is None and key.stocks and len(key.stocks) > 1:
            raise InvalidInputError.at("/stock", f"say whose dataset this is: one of {', '.join(key.stocks)}")
        owner = stock or (key.stocks[0] if key.stocks else None)
        session.execute(insert(Dataset).values(name=name, table=table, stock=owner).on_conflict_do_nothing())
        dataset = session.scalars(query).one()
    require_stock(key, dataset.stock)
    if dataset.table != table:
        raise ConflictError(f"the dataset {name} holds {dataset.table}, not {table}; upload under another name")
    if stock not in (None, dataset.stock):
        owner = dataset.stock or "no stock"
        raise ConflictError(f"the dataset {name} belongs to {owner}; leave out `stock`, or upload under another name")
    return dataset


def find_dataset(session: Session, key: Key, name: str) -> Dataset:
    if dataset := session.scalar(select(Dataset).where(Dataset.name == name, visible(key, Dataset.stock))):
        return dataset
    raise NotFoundError(f"there is no dataset {name} that your key may read; check the name, or upload it")


def hold(session: Session, names: Iterable[str]) -> list[Dataset]:
    """Fix which revision of each is the newest, for the rest of this session. No upload has to wait for it."""
    found = list(session.scalars(select(Dataset).where(Dataset.name.in_(names))))
    # A session reads a row anew only once nothing refers to its object.
    session.info.setdefault("held", []).extend(found)
    return found


def find_revision(session: Session, key: Key, name: str, number: int | None = None) -> Revision:
    """By default the newest."""
    dataset = find_dataset(session, key, name)
    query = select(Revision).filter_by(dataset_id=dataset.id, number=number or dataset.last_revision)
    if revision := session.scalar(query):
        return revision
    raise NotFoundError(f"the dataset {name} has no revision {number}; its newest is {dataset.last_revision}")


def list_datasets(session: Session, key: Key, window: Window, **equal: str | None) -> Slice[Dataset]:
    query = select(Dataset).filter_by(**{column: value for column, value in equal.items() if value is not None})
    return paginate(session, query.where(visible(key, Dataset.stock)), Dataset.id, window)


def list_revisions(session: Session, dataset: Dataset, window: Window) -> Slice[Revision]:
    return paginate(session, select(Revision).filter_by(dataset_id=dataset.id), Revision.number, window)


def original_file(session: Session, revision: Revision) -> bytes:
    return session.get_one(File, revision.file_sha256).content


class DatasetView(Output):
    name: str
    table: str
    stock: str | None
    revision: int
    """The newest."""
    created_at: datetime
    links: dict[str, str]


class RevisionView(Output):
    name: str
    revision: int
    table: str
    stock: str | None
    sha256: str
    """Of the rows as read, which `links.rows` serves."""
    rows: int
    warnings: list[Notice]
    skipped: list[Fault]
    ignored_columns: list[str]
    filename: str
    file_sha256: str
    layout: dict[str, Any]
    uploaded_by: Actor
    created_at: datetime
    links: dict[str, str]


def describe_dataset(dataset: Dataset) -> DatasetView:
    path = f"/v1/datasets/{dataset.name}"
    return DatasetView(
        name=dataset.name,
        table=dataset.table,
        stock=dataset.stock,
        revision=dataset.last_revision,
        created_at=dataset.created_at,
        links={"self": path, "revisions": f"{path}/revisions", "latest": f"{path}/revisions/{dataset.last_revision}"},
    )


def describe_revision(revision: Revision) -> RevisionView:
    dataset, reading = revision.dataset, revision.reading
    path = f"/v1/datasets/{dataset.name}/revisions/{revision.number}"
    return RevisionView(
        name=dataset.name,
        revision=revision.number,
        table=dataset.table,
        stock=dataset.stock,
        sha256=reading.sha256,
        rows=reading.rows,
        warnings=readings.notices(reading),
        skipped=reading.skipped,
        ignored_columns=reading.ignored_columns,
        filename=revision.filename,
        file_sha256=revision.file_sha256,
        layout=revision.layout,
        uploaded_by=Actor.of(revision.key),
        created_at=revision.created_at,
        links={"self": path, "rows": f"{path}/rows", "file": f"{path}/file"},
    )
