"""Starting programs in order, restarting those that die, and stopping them in reverse."""

import json
import os
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from depm_cli.stack import StackError, orphans
from depm_cli.stack.orphans import Started
from depm_cli.stack.program import Program

START_TIMEOUT_S = 300.0
LARGEST_LOG_BYTES = 50_000_000
LONGEST_PAUSE_S = 10.0
STEADY_S = 10.0
"""A program that ran for this long is restarted at once; one that did not, after a pause that doubles."""


@dataclass
class _Child:
    program: Program
    process: subprocess.Popen[bytes]
    started: Started
    since: float
    pause_s: float
    restart_at: float | None = None


class Supervisor:
    """`record` is a file that names the running programs, so that any that outlive it can be found."""

    def __init__(self, record: Path, report: Callable[[str], None] = lambda _: None) -> None:
        self._record, self._report = record, report
        self._children: dict[str, _Child] = {}

    def __enter__(self) -> Self:
        self._guard = subprocess.Popen(
            [sys.executable, "-P", orphans.__file__], stdin=subprocess.PIPE, bufsize=0, start_new_session=True
        )
        return self

    def __exit__(self, *_: object) -> None:
        orphans.stop([child.started for child in self._children.values()])
        for child in self._children.values():
            child.process.wait()
        self._record.unlink(missing_ok=True)
        self._guard.communicate()

    def start(self, *programs: Program) -> None:
        """Start them together, and return when all are ready."""
        children = [self._launch(program) for program in programs]
        deadline = time.monotonic() + START_TIMEOUT_S
        for child in children:
            while not child.program.is_ready():
                for started in children:
                    if started.process.poll() is not None:
                        raise _failure(started.program, "stopped as it was starting")
                if time.monotonic() > deadline:
                    raise _failure(child.program, f"was not ready after {START_TIMEOUT_S:.0f} s")
                time.sleep(0.05)

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Meanwhile, restart what dies."""
        done = threading.Event()

        def watch() -> None:
            while not done.wait(0.1):
                try:
                    self._revive()
                except OSError as error:  # a full disk, say, which may not stay so
                    self._report(f"could not restart a process: {error}")
                    done.wait(LONGEST_PAUSE_S)

        watcher = threading.Thread(target=watch, name="watcher")
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()

    def _revive(self) -> None:
        now = time.monotonic()
        for name, child in list(self._children.items()):
            _rotate(child.program.log)
            if child.restart_at is None and (status := child.process.poll()) is not None:
                orphans.kill_group(child.process.pid)
                steady = now - child.since > STEADY_S
                child.pause_s = 0 if steady else min(2 * child.pause_s or 0.25, LONGEST_PAUSE_S)
                child.restart_at = now + child.pause_s
                how = f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"
                self._report(f"{name} {how}; restarting it (see {child.program.log})")
            if child.restart_at is not None and now >= child.restart_at:
                self._launch(child.program, child.pause_s)

    def _launch(self, program: Program, pause_s: float = 0) -> _Child:
        with open(program.log, "ab", opener=lambda path, flags: os.open(path, flags, 0o600)) as log:
            process = program.launch(log)
        started = Started.of(process.pid, program.stop_signal)
        child = self._children[program.name] = _Child(program, process, started, time.monotonic(), pause_s)
        assert self._guard.stdin
        with suppress(BrokenPipeError):  # without the guard, the record still serves
            self._guard.stdin.write(json.dumps([program.name, started]).encode() + b"\n")
        draft = self._record.with_suffix(".new")
        draft.write_text(json.dumps({name: each.started for name, each in self._children.items()}))
        draft.replace(self._record)
        return child


def recorded(record: Path) -> dict[str, Started]:
    try:
        return {name: Started(*started) for name, started in json.loads(record.read_text()).items()}
    except (FileNotFoundError, ValueError):  # a power cut can leave the file empty, and leaves no process
        return {}


def _rotate(log: Path) -> None:
    """Copied and emptied, not renamed, because its program holds it open."""
    with suppress(OSError):
        if log.stat().st_size > LARGEST_LOG_BYTES:
            shutil.copy(log, log.with_suffix(".1.log"))
            os.truncate(log, 0)


def _failure(program: Program, what: str) -> StackError:
    with program.log.open("rb") as log:
        log.seek(max(0, program.log.stat().st_size - 4000))
        ending = "\n".join(log.read().decode(errors="replace").splitlines()[-12:])
    return StackError(f"{program.name} {what}. {program.log} ends:\n{ending}")
