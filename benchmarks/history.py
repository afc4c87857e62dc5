"""Reading from a service that holds 100,000 versions, beside one that holds 100.

    python -m benchmarks.history

Each store is filled with copies of the sardine example's version: half in one assessment, and half spread over
many. One in five is approved. Requests go over HTTP to the two services in turn; each figure is a ratio of medians.
"""

import statistics
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Report
from depm_cli.stack.postgres import embedded_postgres, ensure_database
from depm_cli.stack.redis import embedded_redis
from depm_cli.stack.supervisor import Supervisor
from depm_store.models import Job, Version
from tests.service.rig import Api

ROUNDS = 200
DEEP = "/v1/assessments/deep/2019/base/versions"
READS = {
    "a version by its number": DEEP + "/{middle}",
    "the latest version": DEEP + "/latest",
    "the approved version": DEEP + "/approved",
    "the first page of versions": DEEP + "?limit=10",
    "a page of versions half way down": DEEP + "?limit=10&cursor={middle}",
    "a page of approved versions": DEEP + "?limit=10&status=approved",
    "a page of assessments": "/v1/assessments?limit=10",
    "a page of one stock's assessments": "/v1/assessments?limit=10&stock=stock-0",
    "a page of approved assessments": "/v1/assessments?limit=10&status=approved",
    "a page of jobs": "/v1/jobs?limit=10",
}


@contextmanager
def servers():
    with TemporaryDirectory() as name, ExitStack() as stack:
        home = Path(name)
        postgres, server_url = stack.enter_context(embedded_postgres(home, home / "postgres.log", durable=False))
        redis, redis_url = stack.enter_context(embedded_redis(home / "redis.log"))
        stack.enter_context(Supervisor(home / "processes.json")).start(postgres, redis)
        yield server_url, redis_url


def copy(api, model, source, **changes):
    """Copy the table's one row for each row of `source`."""
    table = model.__table__
    values = {column.name: f"original.{column.name}" for column in table.c if not column.identity} | changes
    api.sql(
        f"INSERT INTO {table.name} ({', '.join(values)}) "
        f"SELECT {', '.join(values.values())} FROM {table.name} original, {source} ORDER BY wanted.place"
    )


def fill(api, size):
    api.assess(api.example("sardine"))
    depth = 1 if size < 1000 else 10
    api.sql(
        "INSERT INTO assessments (stock, year, name, last_version) SELECT 'deep', 2019, 'base', :half UNION ALL "
        "SELECT 'stock-' || i / 25, 2000 + i % 25, 'base', :depth FROM generate_series(0, :half / :depth - 1) i",
        half=size // 2,
        depth=depth,
    )
    api.sql(
        "CREATE TABLE wanted AS SELECT assessments.*, number, gen_random_uuid() AS job, "
        "row_number() OVER (ORDER BY number::float / last_version, id) AS place "
        "FROM assessments, generate_series(1, last_version) number WHERE id > 1"
    )
    names = {name: f"wanted.{name}" for name in ("stock", "year", "name")}
    copy(api, Job, "wanted", id="wanted.job", version="wanted.number", **names)
    copy(api, Version, "wanted", assessment_id="wanted.id", number="wanted.number", job_id="wanted.job")
    api.sql(
        "INSERT INTO reviews (version_id, status, reason, key_id) "
        "SELECT id, 'approved', '', key_id FROM versions WHERE (number + assessment_id) % 5 = 0"
    )
    api.sql("ANALYZE")  # as autovacuum would have, while the store grew


def median_times(services, path):
    times = {size: [] for size in services}
    for _ in range(ROUNDS):
        for size, api in services.items():
            start = time.perf_counter()
            response = api.get(path.format(middle=size // 4))
            times[size].append(time.perf_counter() - start)
            answer = response.raise_for_status().json()
            assert "result" in answer or len(answer["items"]) == 10
    return [statistics.median(each) for each in times.values()]


def main():
    with Report() as report, servers() as (server_url, redis_url), ExitStack() as stack:
        services = {}
        for size in (100, 100_000):
            services[size] = stack.enter_context(Api(ensure_database(server_url, f"history_{size}"), redis_url))
            fill(services[size], size)
        for label, path in READS.items():
            few, many = median_times(services, path)
            report.figure(f"{label} ({few * 1000:.1f} ms with 100)", many / few, at_most=2)


if __name__ == "__main__":
    main()
