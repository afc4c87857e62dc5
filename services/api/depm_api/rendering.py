"""Reports, figures and converted tables: made in other processes, so that they stall no request, and then kept."""

import asyncio
import multiprocessing
import os
import signal
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from multiprocessing.process import BaseProcess
from typing import Any

from fastapi.concurrency import run_in_threadpool

from depm_api.callers import Caller
from depm_api.parameters import VersionPath
from depm_engine.run import available_cores
from depm_io.findings import Findings
from depm_store import versions
from depm_store.errors import NotFoundError
from depm_store.models import Version
from depm_store.version_views import document

AT_ONCE = 2 if available_cores() > 2 else 1
"""So that a core is left for the API."""
KEPT_BYTES = 64 * 2**20


class Renderer:
    """A request that waits its turn here holds no thread, no connection and no table."""

    def __init__(self) -> None:
        self._turn = asyncio.Semaphore(AT_ONCE)
        self._pool: ProcessPoolExecutor | None = None
        self._kept: OrderedDict[Hashable, bytes] = OrderedDict()

    async def render(
        self, caller: Caller, path: VersionPath, part: str, *arguments: str, table: str | None = None
    ) -> tuple[bytes, str]:
        """A version's `part`, which is a function of `depm_io.report.stored`, and a name for the version's files.

        With `table`, only that one is loaded.
        """
        stored, version = await run_in_threadpool(_find, caller, path)
        key = stored.id, version["status"], part, arguments  # of a version, only the status ever changes
        if key not in self._kept:
            async with self._turn:
                if key not in self._kept:
                    names = list(stored.table_rows) if table is None else [table]
                    tables = await run_in_threadpool(_tables, caller, stored, names)
                    self._keep(key, await self._elsewhere(part, version, tables, *arguments))
        self._kept.move_to_end(key)
        return self._kept[key], Findings.of_version(version, {}).label

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)
            self._pool = None

    async def _elsewhere(self, *arguments: Any, may_retry: bool = True) -> bytes:
        spawn = multiprocessing.get_context("spawn")
        pool = self._pool = self._pool or ProcessPoolExecutor(AT_ONCE, spawn, _start_process)
        try:
            return await asyncio.wrap_future(pool.submit(_make, *arguments))
        except BrokenProcessPool:  # one of its processes was killed, perhaps long ago
            if self._pool is pool:
                self.close()
            if not may_retry:
                raise
        return await self._elsewhere(*arguments, may_retry=False)

    def _keep(self, key: Hashable, content: bytes) -> None:
        while self._kept and len(content) + sum(map(len, self._kept.values())) > KEPT_BYTES:
            self._kept.popitem(last=False)
        self._kept[key] = content


def _find(caller: Caller, path: VersionPath) -> tuple[Version, dict[str, Any]]:
    with caller.transaction() as session:
        version = path.find(session, caller.key)
        return version, document(version)


def _tables(caller: Caller, version: Version, names: Sequence[str]) -> dict[str, str]:
    with caller.transaction() as session:
        return {name: versions.table_json(session, version, name) for name in names}


def _start_process() -> None:
    """Leave Ctrl-C to the API, and end when it does, even if it is killed."""

    def end_with(parent: BaseProcess) -> None:
        parent.join()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with, args=[multiprocessing.parent_process()], daemon=True).start()


def _make(part: str, *arguments: Any) -> bytes:
    from depm_io.report import stored  # here, so that the API's own process never loads matplotlib

    make: Callable[..., bytes] = getattr(stored, part)
    try:
        return make(*arguments)
    except stored.NoSuchPartError as error:
        raise NotFoundError(str(error)) from None
