"""Waiting for jobs to end. One connection listens for all waiters, who hold neither a thread nor a connection."""

import asyncio
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from uuid import UUID

import psycopg

from depm_store.database import connection_settings
from depm_store.jobs import ENDINGS
from depm_store.settings import Settings

log = logging.getLogger(__name__)


class Endings:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._waiters: dict[asyncio.Event, str] = {}
        self.closed = False

    @contextmanager
    def watching(self, job_id: UUID) -> Iterator[asyncio.Event]:
        """An event that is set when the job may have ended. Enter this before reading the job, to miss nothing."""
        event = asyncio.Event()
        self._waiters[event] = str(job_id)
        try:
            yield event
        finally:
            del self._waiters[event]

    async def listen(self) -> None:
        parameters = connection_settings(self._settings)
        while True:
            try:
                async with await psycopg.AsyncConnection.connect(**parameters, autocommit=True) as connection:
                    await connection.execute(f"LISTEN {ENDINGS}")
                    self._wake()  # for whatever ended while nobody listened
                    async for notice in connection.notifies():
                        self._wake(notice.payload)
            except psycopg.Error as error:
                log.warning("cannot listen for jobs that end", extra={"error": str(error)})
                await asyncio.sleep(1)

    def close(self) -> None:
        """Send every waiter away with the job as it stands, so that the server can stop."""
        self.closed = True
        self._wake()

    def _wake(self, job_id: str | None = None) -> None:
        for event, awaited in self._waiters.items():
            if job_id in (None, awaited):
                event.set()
