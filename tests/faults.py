"""Faults that strike a service under a stream of jobs. The tests run a short trial, and the benchmarks a long one."""

import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import redis

from depm_cli.client import Client
from depm_cli.submission import post
from tests.harness import frozen, wait_for
from tests.support import EXAMPLES

RECOVERY_S = 120


def _kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def _killing(name):
    return lambda service: os.kill(service.parts()[name].pid, signal.SIGKILL)


def _kill_children(service):
    _kill(psutil.Process(service.parts()["worker"].pid).children())


def _wipe_redis(service):
    with redis.Redis.from_url(service.serving.redis_url) as client:
        client.flushall()


def _kill_everything(service):
    supervisor = psutil.Process(service.process.pid)
    _kill([supervisor, *supervisor.children(recursive=True)])
    service.process.wait()
    service.start()


def _stay_frozen(service):
    """Until another worker has taken over the frozen one's jobs, and finished them."""
    held = [job for (job,) in service.sql("SELECT id FROM jobs WHERE status = 'running'")]
    unfinished = "SELECT 1 FROM jobs WHERE id = ANY(%s) AND status IN ('queued', 'running')"
    with service.worker():
        wait_for(lambda: not service.sql(unfinished, held), "another worker to take over", RECOVERY_S, pause=0.2)


FAULTS = {
    "worker frozen past its lease": _stay_frozen,
    "worker's children killed": _kill_children,
    "worker killed": _killing("worker"),
    "API killed": _killing("api"),
    "Redis wiped": _wipe_redis,
    "Redis killed and wiped": _killing("redis"),  # it keeps nothing on disk
    "PostgreSQL killed": _killing("postgres"),
    "everything killed": _kill_everything,
}


class Trial:
    """Jobs that all ask for one assessment, each with a note of its own."""

    def __init__(self, service):
        self.service, self.client = service, Client(service.url, service.key)
        self.body = body = service.uploaded(EXAMPLES / "sardine" / "request.json")
        body["options"]["bootstrap"]["replicates"] = 1000
        self.versions = "/v1/assessments/{stock}/{year}/{name}/versions".format_map({"name": "base"} | body)
        self.accepted = {}
        """Each job's note, by its id."""

    def run(self, jobs, fault=None, after=1):
        """Submit at least so many, strike `after` some of them, and give the seconds from then until all have ended."""
        before, struck = len(self.accepted), threading.Event()
        with ThreadPoolExecutor(1) as pool:
            stream = pool.submit(self._stream, before + jobs, struck)
            try:
                wait_for(lambda: len(self.accepted) >= before + after or stream.done(), "the first jobs", pause=0.005)
                start = wait_for(lambda: self._strike(fault, struck), "a running job") if fault else time.monotonic()
            finally:
                struck.set()
            stream.result()
        for job in list(self.accepted)[before:]:
            wait_for(lambda job=job: self._has_ended(job), f"job {job}", start + RECOVERY_S - time.monotonic())
        return time.monotonic() - start

    def check(self):
        """Every accepted job has exactly one version, which is its own; no number is missing, and no result differs."""
        jobs = list(self.service.items(f"/v1/jobs?stock={self.body['stock']}"))
        versions = list(self.service.items(self.versions))
        assert {job["id"]: job["error"] or job["status"] for job in jobs} == dict.fromkeys(self.accepted, "succeeded")
        assert sorted(version["version"] for version in versions) == list(range(1, len(self.accepted) + 1))
        assert {version["job"]: version["note"] for version in versions} == self.accepted
        assert {version["job"]: version["version"] for version in versions} == {j["id"]: j["version"] for j in jobs}
        whole = (self.service.get(version["links"]["self"]) for version in versions)
        first = next(whole)
        for version in whole:
            assert version["result"] == first["result"]
        return jobs

    def _stream(self, total, struck):
        while len(self.accepted) < total or not struck.wait(0.3):
            note = f"job {len(self.accepted) + 1}"
            self.accepted[post(self.client, self.body | {"note": note})["id"]] = note

    def _strike(self, fault, struck):
        """The worker is held still first, so that the fault is sure to meet a running job and a queue."""
        with frozen(self.service.parts()["worker"].pid):
            if not self._count("running"):
                return None
            wait_for(lambda: self._count("queued") >= 2, "a queue")
            start = time.monotonic()
            struck.set()
            FAULTS[fault](self.service)
            return start

    def _count(self, status):
        return len(self.service.sql("SELECT 1 FROM jobs WHERE status = %s", status))

    def _has_ended(self, job):
        return self.client.call("GET", f"/v1/jobs/{job}", params={"wait": 5})["finished_at"]
