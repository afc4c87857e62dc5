"""Redis, which only wakes workers. Whatever it loses, the sweeper sends again from PostgreSQL."""

import json
import logging
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import redis
from celery import Celery

from depm_store.settings import Settings

RUN_JOB = "depm.run_job"
QUEUE = "depm"
_WORKERS = "depm:workers"
_WORKER_SILENCE_S = 15
_TIMEOUT_S = 2
_PAUSE_S = 1

log = logging.getLogger(__name__)


class Message(NamedTuple):
    task: str
    subject: str
    """The task's one argument, and the message's id."""


def celery_app(settings: Settings) -> Celery:
    app = Celery("depm", set_as_current=False)
    url = settings.redis()
    if url.startswith("unix://"):
        url = url.replace("unix://", "redis+socket://", 1).replace("?db=", "?virtual_host=")
    elif url.startswith("rediss://") and "ssl_cert_reqs" not in url:  # kombu would not check the certificate
        url += ("&" if "?" in url else "?") + "ssl_cert_reqs=required"
    app.conf.update(broker_url=url, task_default_queue=QUEUE, task_ignore_result=True, task_publish_retry=False)
    return app


class Queue:
    def __init__(self, settings: Settings) -> None:
        self._celery = celery_app(settings)
        self._celery.conf.broker_transport_options = {
            "socket_timeout": _TIMEOUT_S,
            "socket_connect_timeout": _TIMEOUT_S,
            "max_retries": 0,
        }
        self._redis = redis.Redis.from_url(
            settings.redis(), socket_timeout=_TIMEOUT_S, socket_connect_timeout=_TIMEOUT_S
        )
        self._sender = ThreadPoolExecutor(1, "publish")
        self._paused_until = 0.0

    def send(self, message: Message) -> None:
        """Publish in the background, so that no request waits for Redis."""
        self._sender.submit(self._publish, message)

    def waiting(self) -> set[str]:
        """The subjects of the messages that no worker has taken yet."""
        return {json.loads(raw)["headers"]["id"] for raw in self._redis.lrange(QUEUE, 0, -1)}

    def note_worker(self, name: str) -> None:
        now = self._redis.time()[0]
        self._redis.zadd(_WORKERS, {name: now})
        self._redis.zremrangebyscore(_WORKERS, 0, now - _WORKER_SILENCE_S)

    def workers(self) -> int | None:
        """How many workers were heard from lately, or None if Redis does not answer."""
        try:
            return int(self._redis.zcount(_WORKERS, self._redis.time()[0] - _WORKER_SILENCE_S, "+inf"))
        except redis.RedisError:
            return None

    def close(self) -> None:
        self._sender.shutdown()
        self._celery.close()
        self._redis.close()

    def _publish(self, message: Message) -> None:
        if time.monotonic() < self._paused_until:  # or a backlog would wait out one timeout for each message
            return
        try:
            self._celery.send_task(message.task, [message.subject], task_id=message.subject)
        except Exception as error:
            self._paused_until = time.monotonic() + _PAUSE_S
            log.warning("Redis took no message; the sweeper will send it again", extra={"error": str(error)})
