"""One process's hold on PostgreSQL and Redis."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict
from pydantic_core import from_json, to_json
from sqlalchemy import Engine, create_engine, event
from sqlalchemy.exc import InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError
from sqlalchemy.orm import Session, sessionmaker

from depm_store.queue import Message, Queue
from depm_store.settings import Settings

OUTAGES = (OperationalError, InterfaceError, PoolTimeoutError)
"""What is raised when PostgreSQL is down or too busy, so that a later try may succeed."""


def connection_settings(settings: Settings) -> dict[str, Any]:
    """What psycopg connects with. The URL may override these defaults."""
    # Without these, a server that vanishes from the network is waited on for hours.
    patience = {"connect_timeout": 5, "keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
    return patience | {"application_name": "depm"} | conninfo_to_dict(settings.database())


def make_engine(settings: Settings) -> Engine:
    engine = create_engine(
        "postgresql+psycopg://",
        connect_args=connection_settings(settings),
        pool_size=settings.database_connections,
        max_overflow=settings.database_connections,
        pool_pre_ping=True,
        hide_parameters=True,
        json_serializer=to_json,
        json_deserializer=from_json,
    )
    event.listen(engine, "connect", _use_utc)
    return engine


def _use_utc(connection: psycopg.Connection[Any], _: object) -> None:
    connection.execute("SET TIME ZONE 'UTC'")
    connection.commit()


class Store:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.engine = make_engine(settings)
        self.session = sessionmaker(self.engine, expire_on_commit=False, info={"store": self})
        event.listen(self.session, "after_commit", self._publish)
        event.listen(self.session, "after_transaction_end", _forget_messages)

    @cached_property
    def queue(self) -> Queue:
        return Queue(self.settings)

    @contextmanager
    def transaction(self) -> Iterator[Session]:
        """A session that commits at the end of the block, or rolls back if the block raises."""
        with self.session.begin() as session:
            yield session

    def close(self) -> None:
        if "queue" in vars(self):
            self.queue.close()
        self.engine.dispose()

    def _publish(self, session: Session) -> None:
        if not session.in_nested_transaction():
            for message in session.info.get("messages", ()):
                self.queue.send(message)


def _forget_messages(session: Session, transaction: Any) -> None:
    if transaction.parent is None:
        session.info.pop("messages", None)


def settings_of(session: Session) -> Settings:
    store: Store = session.info["store"]
    return store.settings


def send_on_commit(session: Session, task: str, subject: object) -> None:
    """Wake a worker to run `task(str(subject))` once the session commits. The message may be lost, or come twice."""
    session.info.setdefault("messages", []).append(Message(task, str(subject)))
