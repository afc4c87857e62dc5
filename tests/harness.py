"""The service as real processes, started as a user starts it. Tests and benchmarks share this."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psycopg

from depm_cli.client import Client
from depm_cli.stack.home import Home
from depm_cli.stack.supervisor import recorded
from depm_cli.submission import upload_files
from depm_io.local import load_request

DEPM = Path(sys.executable).with_name("depm")


def wait_for(condition, what, seconds=120, pause=0.05):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(pause)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def environment(folder, **settings):
    """One in which no command can find the user's own service or data."""
    dropped = ("DEPM_", "XDG_", "PYTHONDONTWRITEBYTECODE")  # with the last, each process takes seconds more to start
    kept = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
    return kept | {"HOME": str(folder)} | {name: str(value) for name, value in settings.items()}


def depm(*arguments, env, check=True, cwd=None):
    """Run a command to its end."""
    done = subprocess.run([DEPM, *map(str, arguments)], env=env, cwd=cwd, capture_output=True, text=True, timeout=280)
    assert not (check and done.returncode) and "Traceback" not in done.stderr, done.stderr  # noqa: PT018
    return done


def refusal(*arguments, env):
    """The message of a command that must fail."""
    done = depm(*arguments, env=env, check=False)
    assert (done.returncode != 0, done.stdout) == (True, "")
    return done.stderr


@contextmanager
def background(command, env, log):
    with log.open("ab") as output:
        process = subprocess.Popen(command, env=env, stdout=output, stderr=output, start_new_session=True)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


@contextmanager
def frozen(leader):
    """Meanwhile, a program and its children are stopped where they stand."""
    os.killpg(leader, signal.SIGSTOP)
    try:
        yield
    finally:
        with suppress(ProcessLookupError):
            os.killpg(leader, signal.SIGCONT)


class Service:
    """`depm serve`, with all its files in `folder`. `settings` are environment variables.

    Once started it has `url`, the admin's `key`, and `http`, a client that sends that key. `depm(...)` runs a command
    that finds this service by itself, and `env` lets any other program do so.
    """

    def __init__(self, folder, *arguments, program=DEPM, **settings):
        self.folder, self.command = Path(folder), [program, "serve", *arguments]
        self.home = Home(self.folder / "depm data")
        self.env = environment(folder, **settings)
        self.port, self.process = 0, None

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.stop()
            raise

    def __exit__(self, *_):
        self.stop()

    def start(self):
        """On the same port as before, if it ran before."""
        command = [*self.command, "--port", str(self.port), "--data-dir", self.home.path]
        with (self.folder / "serve.log").open("wb") as log:
            self.process = subprocess.Popen(
                command, env=self.env, cwd=self.folder, stdout=log, stderr=log, start_new_session=True
            )
        wait_for(lambda: "Ctrl-C" in self.output() or self.process.poll() is not None, "the service", 280)
        assert self.process.poll() is None, self.output()
        self.serving = self.home.serving()
        self.url, self.port = self.serving.url, httpx.URL(self.serving.url).port
        self.key = self.env.get("DEPM_ADMIN_KEY") or self.home.key_file.read_text().strip()
        headers = {"Authorization": f"Bearer {self.key}"}
        self.http = httpx.Client(base_url=self.url, headers=headers, timeout=120, trust_env=False)
        return self

    def stop(self, how=signal.SIGTERM):
        """The exit status."""
        if self.process.poll() is None:
            self.process.send_signal(how)
        return self.process.wait(90)

    def output(self):
        return (self.folder / "serve.log").read_text()

    def depm(self, *arguments, **options):
        return depm(*arguments, env=self.env, **options)

    def get(self, path, **params):
        return self.http.get(path, params=params or None).raise_for_status().json()

    def items(self, path):
        """Every page of a list."""
        while path:
            response = self.http.get(path).raise_for_status()
            yield from response.json()["items"]
            path = response.links.get("next", {}).get("url")

    def uploaded(self, request):
        """The body to post for the request in a file, once its tables have been uploaded."""
        with Client(self.url, self.key) as client:
            return upload_files(client, load_request(request))

    def finished(self, job):
        """The job, once it has succeeded."""
        wait_for(lambda: job.update(self.get(job["links"]["self"], wait=30)) or job["finished_at"], "a job", 280)
        assert job["status"] == "succeeded", job
        return job

    def sql(self, query, *values):
        with psycopg.connect(self.serving.database_url) as connection:
            return connection.execute(query, values or None).fetchall()

    def parts(self):
        """The supervised processes, by name."""
        return recorded(self.home.processes)

    @contextmanager
    def worker(self):
        """Meanwhile, one more worker takes jobs."""
        urls = {"DEPM_DATABASE_URL": self.serving.database_url, "DEPM_REDIS_URL": self.serving.redis_url}
        log = self.home.log("other-workers")
        with background([DEPM, "worker"], self.env | urls, log) as worker:
            wait_for(lambda: f"depm-{worker.pid}@" in log.read_text(), "the worker to be ready")
            yield worker
