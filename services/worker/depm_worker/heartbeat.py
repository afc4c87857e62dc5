"""A thread beside a running job that keeps its lease, reports its progress, and tells it when to stop."""

import logging
import os
import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from typing import Self

from depm_store import jobs, leases
from depm_store.database import Store

_LONGEST_BEAT_S = 0.5

log = logging.getLogger(__name__)


class LeaseLostError(Exception):
    """The job was cancelled, ran out of time or was given to another worker."""


class WorkerStoppingError(Exception):
    """The worker is shutting down."""


class Heartbeat:
    def __init__(self, store: Store, lease: leases.Lease, stopping: Callable[[], bool]) -> None:
        self._store, self._lease, self._stopping = store, lease, stopping
        self._share, self._lost = 0.0, False
        self._deadline = time.monotonic() + store.settings.job_time_limit_s
        self._done = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=copy_context().run, args=[self._beat], name="heartbeat", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()

    def progress(self, share: float) -> None:
        """The engine's callback, which is where a job can be stopped."""
        self._share = float(share)
        if self._lost:
            raise LeaseLostError
        if self._stopping():
            raise WorkerStoppingError

    def _beat(self) -> None:
        lease_s = self._store.settings.lease_s
        while not self._lost:
            if self._done.wait(min(_LONGEST_BEAT_S, lease_s / 4)):
                return
            try:
                self._lost = not self._renew()
            except Exception as error:  # the lease outlasts a short outage
                log.warning("the lease was not renewed", extra={"error": str(error)})
        if not self._done.wait(lease_s):
            log.error("the job did not stop when told to, so its process ends; the worker starts another")
            os._exit(1)

    def _renew(self) -> bool:
        with self._store.transaction() as session:
            if time.monotonic() < self._deadline:
                return leases.renew(session, self._lease, self._share)
            if job := leases.hold(session, self._lease):
                message = (
                    f"the job ran past its limit of {self._store.settings.job_time_limit_s:g} s; "
                    "ask for fewer replicates, or ask the operator to raise DEPM_JOB_TIME_LIMIT_S"
                )
                jobs.end(session, job, "failed", jobs.JobError(code="time_limit", message=message))
            return False
