"""What to run, as whom, and how to tell that it is ready."""

import os
import signal
import subprocess
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any


@dataclass(frozen=True)
class Account:
    name: str
    uid: int
    gid: int

    def can_reach(self, path: Path) -> bool:
        """Whether it can enter a directory or run a file. Trying takes ACLs and mount options into account."""
        return subprocess.run(["/bin/sh", "-c", 'test -x "$1"', "sh", path], **run_as(self)).returncode == 0


def run_as(account: Account | None, directory: Path = Path("/")) -> dict[str, Any]:
    """Arguments for `subprocess`, which enters the directory before it changes user. None is the current user."""
    user = {"user": account.uid, "group": account.gid, "extra_groups": []} if account else {}
    return {"cwd": directory, **user}


@dataclass(frozen=True)
class Program:
    name: str
    command: Sequence[str | Path]
    log: Path
    environment: Mapping[str, str] | None = None
    account: Account | None = None
    is_ready: Callable[[], bool] = lambda: True
    stop_signal: signal.Signals = signal.SIGTERM
    directory: Path = Path()

    def launch(self, output: IO[bytes]) -> subprocess.Popen[bytes]:
        """In a session of its own, so that Ctrl-C reaches only the supervisor, which stops programs in order."""
        return subprocess.Popen(
            self.command,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
            **run_as(self.account, self.directory),
        )


@contextmanager
def socket_directory(owner: Account | None = None) -> Iterator[Path]:
    """A 0700 directory. It is in /tmp whatever TMPDIR says, as a socket's path may be only about 100 bytes long."""
    with TemporaryDirectory(prefix="depm-", dir="/tmp", ignore_cleanup_errors=True) as name:
        if owner:
            os.chown(name, owner.uid, owner.gid)
        yield Path(name)
