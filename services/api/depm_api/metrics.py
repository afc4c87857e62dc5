"""Prometheus metrics: this process's requests, and the queue as PostgreSQL and Redis know it."""

from collections.abc import Iterator
from http import HTTPMethod

from prometheus_client import CollectorRegistry, Counter, Histogram, Metric, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from sqlalchemy.exc import SQLAlchemyError

from depm_store import statistics
from depm_store.database import Store

_BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60)


class Metrics:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.registry = CollectorRegistry()
        self._requests = Counter(
            "depm_http_requests", "Requests answered.", ["method", "route", "status"], registry=self.registry
        )
        self._seconds = Histogram(
            "depm_http_request_seconds", "Time to answer.", ["route"], buckets=_BUCKETS, registry=self.registry
        )
        ProcessCollector(registry=self.registry)
        self.registry.register(self)

    def count_request(self, method: str, route: str, status: int, seconds: float) -> None:
        """`route` is a template, never a path, so that clients cannot make labels without end."""
        self._requests.labels(method if method in HTTPMethod.__members__ else "other", route, status).inc()
        self._seconds.labels(route).observe(seconds)

    def collect(self) -> Iterator[Metric]:
        workers = self._store.queue.workers()
        yield GaugeMetricFamily("depm_redis_up", "Whether Redis answers.", workers is not None)
        if workers is not None:
            yield GaugeMetricFamily("depm_workers", "Workers that were heard from lately.", workers)
        try:
            queue = list(self._queue())
        except SQLAlchemyError:
            queue = []
        yield GaugeMetricFamily("depm_database_up", "Whether PostgreSQL answers.", bool(queue))
        yield from queue

    def _queue(self) -> Iterator[Metric]:
        with self._store.transaction() as session:
            yield _gauges("depm_jobs", "Jobs stored.", "status", statistics.jobs_by_status(session))
            wait = statistics.longest_wait_s(session)
            yield GaugeMetricFamily("depm_oldest_queued_job_seconds", "The age of the oldest queued job.", wait)
            about = f"Mean over the newest {statistics.RECENT_JOBS} successful jobs."
            yield _gauges("depm_recent_job_seconds", about, "phase", statistics.recent_means_s(session))


def _gauges(name: str, about: str, label: str, values: dict[str, int] | dict[str, float]) -> Metric:
    family = GaugeMetricFamily(name, about, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
