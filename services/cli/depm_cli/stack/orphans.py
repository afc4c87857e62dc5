"""Stopping programs in order, even when their supervisor was killed.

Run as a script, this is the supervisor's guard: it reads a line for each program started and, when the pipe closes,
stops those that still run.
"""

import json
import os
import signal
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import psutil

PATIENCE_S = 10.0


class Started(NamedTuple):
    pid: int
    created: float
    """Tells the process from a later one with the same id."""
    stop_signal: int

    @classmethod
    def of(cls, pid: int, stop_signal: int = signal.SIGTERM) -> "Started":
        return cls(pid, psutil.Process(pid).create_time(), stop_signal)

    def is_running(self) -> bool:
        try:
            process = psutil.Process(self.pid)
            # The time is reckoned from that of booting, which moves a little when the clock is adjusted.
            return abs(process.create_time() - self.created) < 2 and process.status() != psutil.STATUS_ZOMBIE
        except psutil.Error:
            return False


def stop(programs: Sequence[Started]) -> None:
    """Ask each to stop, the last first, and kill what does not."""
    for program in reversed(programs):
        if not program.is_running():
            continue
        with suppress(ProcessLookupError):
            os.kill(program.pid, program.stop_signal)
        deadline = time.monotonic() + PATIENCE_S
        while program.is_running() and time.monotonic() < deadline:
            time.sleep(0.02)
        kill_group(program.pid)


def kill_group(leader: int) -> None:
    """Kill a program and the children that it left behind."""
    with suppress(ProcessLookupError, PermissionError):  # macOS refuses a group of nothing but zombies
        os.killpg(leader, signal.SIGKILL)


if __name__ == "__main__":
    stop(list({name: Started(*started) for name, started in map(json.loads, sys.stdin)}.values()))
