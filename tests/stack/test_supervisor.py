import os
import signal
import subprocess
import sys

import psutil
import pytest

from depm_cli.stack import StackError, orphans, supervisor
from depm_cli.stack.home import Home
from depm_cli.stack.orphans import Started
from depm_cli.stack.program import Program
from depm_cli.stack.supervisor import Supervisor, recorded
from tests.harness import wait_for


@pytest.fixture
def record(tmp_path):
    return tmp_path / "processes.json"


@pytest.fixture
def script(tmp_path):
    """A program that runs a shell script, and is ready once that has written to its log."""

    def program(name, text):
        log = tmp_path / f"{name}.log"
        return Program(name, ["sh", "-c", text], log, is_ready=lambda: "ready" in log.read_text(), directory=tmp_path)

    return program


def test_programs_stop_in_reverse_order(record, script, tmp_path):
    text = "trap 'echo {} >>stopped; exit' TERM; echo ready; sleep 300 & wait"
    with Supervisor(record) as running:
        running.start(*(script(name, text.format(name)) for name in ("database", "worker", "api")))
    assert (tmp_path / "stopped").read_text().split() == ["api", "worker", "database"]
    assert not record.exists()


def test_one_that_will_not_stop_is_killed(record, script, monkeypatch):
    monkeypatch.setattr(orphans, "PATIENCE_S", 0.1)
    with Supervisor(record) as running:
        running.start(script("deaf", "trap '' TERM; echo ready; sleep 300"))
        deaf = recorded(record)["deaf"]
    assert not deaf.is_running()


def test_one_that_dies_is_restarted_without_its_children(record, script):
    reports = []
    with Supervisor(record, reports.append) as running, running.watching():
        running.start(script("worker", "sleep 300 & echo ready; wait"))
        first = recorded(record)["worker"]
        child = Started.of(psutil.Process(first.pid).children()[0].pid)
        os.kill(first.pid, signal.SIGKILL)
        wait_for(lambda: recorded(record)["worker"] != first and not child.is_running(), "a restart")
        assert recorded(record)["worker"].is_running()
    assert reports[0].startswith("worker was ended by signal 9; restarting it")


def test_a_failed_start_quotes_the_log_and_leaves_nothing_running(record, script):
    with Supervisor(record) as running:
        with pytest.raises(StackError, match=r"(?s)api stopped as it was starting.*no room on the disk"):
            running.start(script("worker", "sleep 300"), script("api", "echo no room on the disk; exit 1"))
        worker = recorded(record)["worker"]
    assert not worker.is_running()


def test_a_long_log_is_rotated(record, script, tmp_path, monkeypatch):
    monkeypatch.setattr(supervisor, "LARGEST_LOG_BYTES", 3)
    with Supervisor(record) as running:
        running.start(script("api", "echo ready; sleep 300"))
        with running.watching():
            wait_for(lambda: not (tmp_path / "api.log").read_text(), "the log to be emptied")
    assert (tmp_path / "api.1.log").read_text() == "ready\n"


KILLED_SUPERVISOR = """
import os, psutil, sys
from pathlib import Path
from depm_cli.stack.program import Program
from depm_cli.stack.supervisor import Supervisor

with Supervisor(Path("processes.json")) as supervisor:
    (guard,) = psutil.Process().children()
    supervisor.start(Program("worker", ["sleep", "300"], Path("worker.log")))
    if "guard" in sys.argv:
        guard.kill()
    os.kill(os.getpid(), 9)
"""


def test_programs_do_not_outlive_a_killed_supervisor(record, tmp_path):
    assert subprocess.run([sys.executable, "-c", KILLED_SUPERVISOR], cwd=tmp_path).returncode == -9
    wait_for(lambda: not recorded(record)["worker"].is_running(), "the guard to stop the worker")


def test_the_next_start_stops_what_outlived_the_guard_too(record, tmp_path):
    subprocess.run([sys.executable, "-c", KILLED_SUPERVISOR, "guard"], cwd=tmp_path)
    orphan = recorded(record)["worker"]
    assert orphan.is_running()
    with Home(tmp_path).locked():
        assert not orphan.is_running()


def test_a_later_process_with_a_recorded_id_is_left_alone():
    with subprocess.Popen(["sleep", "300"], start_new_session=True) as other:
        started = Started.of(other.pid)
        orphans.stop([started._replace(created=started.created - 60)])
        assert other.poll() is None
        other.kill()
