"""Backups, which are PostgreSQL's own archives. The database holds everything, uploaded files included."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import IO

import psycopg
from psycopg.conninfo import make_conninfo

from depm_cli.stack import StackError
from depm_cli.stack.postgres import installation
from depm_cli.stack.servers import only_database
from depm_store.database import connection_settings

_TABLES = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"


def back_up(database_url: str, archive: Path) -> None:
    """Write one moment's state, while the service runs or not. The file appears only when it is whole."""
    if archive.exists():
        raise StackError(f"{archive} exists already; give a new name, or remove it")
    server = _Server(database_url)
    if "alembic_version" not in server.tables:
        raise StackError("this database holds no depm tables; check --data-dir or DEPM_DATABASE_URL")
    try:
        with tempfile.TemporaryDirectory(prefix=".depm-backup-", dir=archive.parent) as folder:
            draft = Path(folder, "archive")
            draft.touch(mode=0o600)
            server.run("pg_dump", "--format=custom", "--dbname", server.address, "--file", draft)
            draft.rename(archive)
    except OSError as error:
        raise StackError(f"cannot write {archive}: {error.strerror}; give another path") from None


def restore(archive: Path, database_url: str) -> None:
    """Fill an empty database, wholly or not at all."""
    server = _Server(database_url)
    if server.tables:
        raise StackError(
            "this database is not empty, and a restore overwrites nothing; give a new --data-dir, or set "
            "DEPM_DATABASE_URL to a new database"
        )
    if b" alembic_version " not in server.run("pg_restore", "--list", archive.absolute()):
        raise StackError(f"{archive} holds no depm tables; give a file that `depm backup` wrote")
    with tempfile.TemporaryDirectory(prefix="depm-restore-") as folder:
        script = Path(folder, "restore.sql")
        server.run("pg_restore", "--no-owner", "--no-privileges", "--file", script, archive.absolute())
        with script.open("r+b") as file:
            _drop_newer_setting(file)
        options = ["--no-psqlrc", "--quiet", "--single-transaction", "--set=ON_ERROR_STOP=1"]
        server.run("psql", *options, "--dbname", server.address, "--file", script, "--command=ANALYZE")


def _drop_newer_setting(script: IO[bytes]) -> None:
    """pg_restore always sets this, and servers before 17 refuse it; without it, they take the same script."""
    head = script.read(4096)
    script.seek(0)
    script.write(head.replace(b"\nSET transaction_timeout", b"\n--- transaction_timeout"))


class _Server:
    """A database, and PostgreSQL's client programs to reach it with."""

    def __init__(self, url: str) -> None:
        settings = connection_settings(only_database(url))
        try:
            with psycopg.connect(**settings) as connection:
                self.tables = [name for (name,) in connection.execute(_TABLES)]
                self._encrypted = connection.pgconn.ssl_in_use
        except psycopg.OperationalError as error:
            raise StackError(f"cannot reach the database; check DEPM_DATABASE_URL.\n{error}") from None
        # Not among the arguments, which every user of the machine can see.
        password = settings.pop("password", None)
        self._environment = os.environ | ({"PGPASSWORD": str(password)} if password else {})
        self.address = make_conninfo("", **settings)

    def run(self, name: str, *arguments: str | Path) -> bytes:
        done = subprocess.run([self._program(name), *arguments], env=self._environment, capture_output=True)
        if done.returncode:
            raise StackError(f"nothing was changed, because {name} failed:\n{done.stderr.decode(errors='replace')}")
        return done.stdout

    def _program(self, name: str) -> Path:
        if not self._encrypted and (installed := installation()):  # the wheel's programs were built without TLS
            return installed / "bin" / name
        if found := shutil.which(name):
            return Path(found)
        raise StackError(f"{name} is not on PATH; install PostgreSQL's client programs, as new as the server or newer")
