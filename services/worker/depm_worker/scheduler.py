"""What is done by the clock. Any number of schedulers may run at once."""

import logging
import threading
from collections.abc import Callable

from redis import RedisError

from depm_store import firing, leases, outbox
from depm_store.database import OUTAGES, Store
from depm_store.errors import QuotaError
from depm_store.logs import log_context
from depm_worker.delivery import deliver_webhooks

Duty = Callable[[Store], object]

log = logging.getLogger(__name__)


def reclaim_expired_jobs(store: Store) -> None:
    with store.transaction() as session:
        leases.reclaim_expired(session)


def resend_lost_jobs(store: Store) -> None:
    waiting = store.queue.waiting()
    with store.transaction() as session:
        leases.resend_lost(session, waiting)


def fire_schedules(store: Store) -> None:
    with store.transaction() as session:
        due = firing.due_schedules(session)
    for schedule_id in due:
        with log_context(schedule_id=str(schedule_id)):
            try:
                with store.transaction() as session:
                    firing.fire(session, schedule_id)
            except QuotaError:
                log.warning("a schedule waits for room in its owner's queue")
            except OUTAGES:
                raise
            except Exception:  # it stays due, and must not keep those after it from their turn
                log.exception("a schedule could not fire")


def forget_old_deliveries(store: Store) -> None:
    with store.transaction() as session:
        outbox.forget_old(session)


DUTIES: list[Duty] = [
    reclaim_expired_jobs,
    resend_lost_jobs,
    fire_schedules,
    deliver_webhooks,
    forget_old_deliveries,
]
"""Each is done once every `sweep_interval_s`, in a thread of its own, so that a slow one delays no other."""


def keep_duties(store: Store, stop: threading.Event) -> None:
    threads = [threading.Thread(target=_repeat, args=[duty, store, stop], name=duty.__name__) for duty in DUTIES]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()


def _repeat(duty: Duty, store: Store, stop: threading.Event) -> None:
    while not stop.is_set():
        try:
            duty(store)
        except (*OUTAGES, RedisError) as error:
            log.warning("a server does not answer", extra={"duty": duty.__name__, "error": str(error)})
        except Exception:
            log.exception("a duty failed", extra={"duty": duty.__name__})
        stop.wait(store.settings.sweep_interval_s)
