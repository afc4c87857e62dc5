"""The data directory of `depm serve`, and how other commands find a service that runs on this machine."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

import platformdirs

from depm_cli.stack import StackError, orphans
from depm_cli.stack.orphans import Started
from depm_cli.stack.supervisor import recorded


@dataclass(frozen=True)
class Serving:
    """What a running service tells other commands."""

    url: str
    database_url: str
    redis_url: str
    supervisor: Started


@dataclass(frozen=True)
class Home:
    path: Path

    @classmethod
    def at(cls, path: Path | None) -> Self:
        return cls((path or platformdirs.user_data_path("depm")).expanduser().absolute())

    @classmethod
    def find(cls, path: Path | None, port: int | None = None) -> Self:
        """The one given, or the one served on `port`; else the default, unless this user serves only from elsewhere."""
        home = cls.at(path)
        if path or (home.serving() and not port):
            return home
        linked = [cls(link.resolve()) for link in _links().glob(str(port or "*"))]
        served = {other.path: serving for other in linked if (serving := other.serving())}
        if len(served) > 1:
            choices = "".join(f"\n  {serving.url}  --data-dir '{path}'" for path, serving in served.items())
            raise StackError(f"several services are running; choose one:{choices}")
        return cls(next(iter(served), home.path))

    @property
    def key_file(self) -> Path:
        return self.path / "admin.key"

    @property
    def processes(self) -> Path:
        return self.path / "processes.json"

    def log(self, name: str) -> Path:
        return self.path / "logs" / f"{name}.log"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Make the directory if need be, and keep others out. The system frees the lock however this process ends."""
        if os.name != "posix":
            raise StackError("this needs Linux or macOS; on Windows, use WSL or docker-compose.yml")
        import fcntl

        try:
            with suppress(FileExistsError):
                self.path.mkdir(mode=0o700, parents=True)
                if os.geteuid() == 0:
                    self.path.chmod(0o711)  # lets in the user who runs PostgreSQL
            (self.path / "logs").mkdir(mode=0o700, exist_ok=True)
            lock = (self.path / "lock").open("a")
        except OSError as error:
            raise StackError(f"cannot keep data in {self.path}: {error.strerror}; give another --data-dir") from None
        with lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                user = f"the service at {serving.url}" if (serving := self.serving()) else "another depm command"
                raise StackError(f"{self.path} is in use by {user}; stop that, or give another --data-dir") from None
            orphans.stop(list(recorded(self.processes).values()))  # any that outlived a killed supervisor
            yield

    def key(self) -> str | None:
        """The first admin's key: DEPM_ADMIN_KEY, or the one that was made for this directory."""
        try:
            return os.environ.get("DEPM_ADMIN_KEY") or self.key_file.read_text().strip() or None
        except FileNotFoundError:
            return None

    @staticmethod
    def key_is_given() -> bool:
        return bool(os.environ.get("DEPM_ADMIN_KEY"))

    def keep_key(self, key: str) -> str:
        _write_private(self.key_file, key + "\n")
        return key

    def serving(self) -> Serving | None:
        try:
            said = json.loads((self.path / "service.json").read_text())
        except (OSError, ValueError):
            return None
        serving = Serving(**said | {"supervisor": Started(*said["supervisor"])})
        return serving if serving.supervisor.is_running() else None

    @contextmanager
    def announced(self, serving: Serving) -> Iterator[None]:
        notice, link = self.path / "service.json", _links() / serving.url.rpartition(":")[2]
        _write_private(notice, json.dumps(asdict(serving)))
        with suppress(OSError):  # a user with no home directory can still give --data-dir
            link.parent.mkdir(parents=True, exist_ok=True)
            link.unlink(missing_ok=True)
            link.symlink_to(self.path)
        try:
            yield
        finally:
            for path in (notice, link):
                with suppress(OSError):
                    path.unlink()


def _links() -> Path:
    """A link to each data directory that this user serves from, named after the port."""
    return platformdirs.user_state_path("depm") / "serving"


def _write_private(path: Path, text: str) -> None:
    draft = path.with_suffix(".new")
    with open(draft, "w", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(text)
    draft.replace(path)
