"""Two workers beside one, each running one job at a time on one thread. It needs two idle cores.

    python -m benchmarks.throughput

The queue is filled with the simulated sardine example while the workers are held still, and then timed as it empties.
"""

import time
from contextlib import ExitStack
from tempfile import TemporaryDirectory

import psutil

from benchmarks.measure import Report
from tests.harness import Service, frozen
from tests.support import EXAMPLES

JOBS, ROUNDS = 30, 3


def jobs_a_minute(service, body, workers):
    with ExitStack() as held:
        for worker in workers:
            held.enter_context(frozen(worker))
        jobs = [service.http.post("/v1/assessments", json=body).raise_for_status().json() for _ in range(JOBS)]
    start = time.perf_counter()
    for job in reversed(jobs):
        service.finished(job)
    return 60 * JOBS / (time.perf_counter() - start)


def family(pid):
    parent = psutil.Process(pid)
    return [parent, *parent.children(recursive=True)]


def cpu_seconds(pid):
    return sum(sum(process.cpu_times()[:4]) for process in family(pid))


def megabytes(pid):
    """With shared pages divided among the processes that share them, where the system can tell."""
    found = [process.memory_full_info() for process in family(pid)]
    return sum(getattr(each, "pss", each.rss) for each in found) / 1e6


def main():
    settings = {"DEPM_CONCURRENCY": 1, "DEPM_JOB_THREADS": 1}
    with Report() as report, TemporaryDirectory() as folder, Service(folder, **settings) as service:
        body = service.uploaded(EXAMPLES / "sardine" / "request.json")
        first, one, two = service.parts()["worker"].pid, 0, 0
        service.finished(service.http.post("/v1/assessments", json=body).json())
        for _ in range(ROUNDS):
            before = cpu_seconds(service.process.pid)
            one = max(one, jobs_a_minute(service, body, [first]))
            cost_s = (cpu_seconds(service.process.pid) - before) / JOBS
            with service.worker() as second:
                two = max(two, jobs_a_minute(service, body, [first, second.pid]))
        report.figure("jobs a minute, one worker", one)
        report.figure("jobs a minute, two workers", two)
        report.figure("two workers, times one", two / one, at_least=1.7)
        report.figure("CPU seconds a job, in all processes", cost_s)
        for name, part in service.parts().items():
            report.figure(f"memory afterwards, MB: {name}", megabytes(part.pid))
        ((size, versions),) = service.sql(
            "SELECT sum(pg_total_relation_size(name))::float, (SELECT count(*) FROM versions)"
            " FROM unnest(ARRAY['jobs', 'versions', 'version_tables']) AS name"
        )
        report.figure("disk for each version, MB", size / versions / 1e6)


if __name__ == "__main__":
    main()
