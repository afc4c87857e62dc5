"""The entry points of `depm worker` and `depm scheduler`."""

import gc
import logging
import os
import signal
import socket
import sys
import threading
import time
from contextlib import closing, suppress

from celery import signals
from celery.utils.log import get_multiprocessing_logger
from redis import RedisError
from sqlalchemy.orm import configure_mappers

from depm_engine.methods import all_methods
from depm_io.software import software
from depm_store.database import Store
from depm_store.logs import configure_logs
from depm_store.queue import Queue
from depm_store.settings import load_settings
from depm_worker.scheduler import keep_duties
from depm_worker.tasks import STOPPING, worker_app
from depm_worker.warm_up import warm_up

_PRESENCE_S = 3

log = logging.getLogger(__name__)


def run_worker(concurrency: int) -> None:
    """Run up to `concurrency` jobs at once, until SIGTERM or Ctrl-C."""
    settings = load_settings()
    configure_logs(settings)
    # What is done before the fork is done once, for all children and for those that replace them.
    all_methods()
    software()
    configure_mappers()
    if settings.warm_up:
        warm_up()
    gc.freeze()

    name = f"depm-{os.getpid()}@{socket.gethostname()}"
    presence = threading.Thread(target=_announce, args=[Queue(settings), name], name="presence", daemon=True)
    signals.setup_logging.connect(_keep_our_logs)
    signals.worker_ready.connect(lambda **_: presence.start(), weak=False)
    signals.worker_shutting_down.connect(lambda **_: setattr(STOPPING, "value", True), weak=False)
    worker = worker_app(settings).Worker(
        hostname=name,
        concurrency=concurrency,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    sys.exit(worker.exitcode)


def _keep_our_logs(**_: object) -> None:
    """Celery replaces our handler unless this signal has a receiver. Its pool's logger tells of a child's death."""
    if pool_log := get_multiprocessing_logger():
        pool_log.propagate = True


def _announce(queue: Queue, name: str) -> None:
    log.info("worker ready", extra={"worker": name})
    while True:
        with suppress(RedisError):
            queue.note_worker(name)
        time.sleep(_PRESENCE_S)


def run_scheduler() -> None:
    """Do the scheduler's duties until SIGTERM or Ctrl-C."""
    settings = load_settings()
    configure_logs(settings)
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    log.info("scheduler ready")
    with closing(Store(settings)) as store:
        keep_duties(store, stop)
