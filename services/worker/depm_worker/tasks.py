"""The Celery application of a worker."""

import logging
import multiprocessing
import os
from collections.abc import Callable
from functools import cache, partial

from celery import Celery

from depm_store.database import OUTAGES, Store
from depm_store.queue import RUN_JOB, celery_app
from depm_store.settings import Settings
from depm_worker.execution import run_job

Task = Callable[[Store, str], None]

STOPPING = multiprocessing.RawValue("b", False)
"""Shared with the worker's children, which hand back their jobs when it is set."""

TASKS: dict[str, Task] = {
    RUN_JOB: partial(run_job, stopping=lambda: bool(STOPPING.value)),
}
"""By the name that `send_on_commit` is given. Each is called with the message's subject."""

log = logging.getLogger(__name__)


def worker_app(settings: Settings) -> Celery:
    app = celery_app(settings)
    app.conf.update(
        # Together these keep a busy worker from reserving messages that an idle one could take.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        broker_transport_options={"socket_keepalive": True, "health_check_interval": 10},
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
        worker_redirect_stdouts=False,
        worker_proc_alive_timeout=60,
    )

    @cache
    def store_of(pid: int) -> Store:  # a connection must not cross a fork
        return Store(settings)

    def register(name: str, task: Task) -> None:
        @app.task(name=name, shared=False)
        def run(subject: str) -> None:
            try:
                task(store_of(os.getpid()), subject)
            except OUTAGES as error:
                log.warning("the database does not answer; the scheduler will send again", extra={"error": str(error)})

    for name, task in TASKS.items():
        register(name, task)
    return app
