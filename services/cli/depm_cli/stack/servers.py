"""The database and the queue: those that the environment names, or else the embedded ones."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from depm_cli.stack import StackError
from depm_cli.stack.home import Home
from depm_cli.stack.postgres import embedded_postgres, ensure_database
from depm_cli.stack.redis import embedded_redis
from depm_cli.stack.supervisor import Supervisor
from depm_store.settings import Settings

DATABASE = "depm"


@contextmanager
def servers(home: Home, report: Callable[[str], None] = lambda _: None) -> Iterator[tuple[Supervisor, str, str]]:
    """A supervisor that has started whichever servers are needed, and the URLs of the database and of Redis."""
    database_url, redis_url = os.environ.get("DEPM_DATABASE_URL"), os.environ.get("DEPM_REDIS_URL")
    with ExitStack() as stack:
        programs = []
        if not database_url:
            postgres, server_url = stack.enter_context(embedded_postgres(home.path, home.log("postgres")))
            programs.append(postgres)
        if not redis_url:
            redis, redis_url = stack.enter_context(embedded_redis(home.log("redis")))
            programs.append(redis)
        supervisor = stack.enter_context(Supervisor(home.processes, report))
        supervisor.start(*programs)
        yield supervisor, database_url or ensure_database(server_url, DATABASE), redis_url


def only_database(url: str | None) -> Settings:
    """The settings of a command that needs nothing else, and so should not trip over the rest of the environment."""
    return Settings.model_construct(database_url=url)


@contextmanager
def database(data_dir: Path | None, *, create: bool = False) -> Iterator[str]:
    """The database's URL, for a command that needs no more. If the embedded server is stopped, it runs meanwhile."""
    if url := os.environ.get("DEPM_DATABASE_URL"):
        yield url
        return
    home = Home.at(data_dir) if create else Home.find(data_dir)
    if not create and (serving := home.serving()):
        yield serving.database_url
        return
    if not create and not os.path.exists(home.path / "postgres"):  # noqa: PTH110, as Path.exists can raise
        raise StackError(f"there is no database in {home.path}; give --data-dir, or set DEPM_DATABASE_URL")
    with (
        home.locked(),
        embedded_postgres(home.path, home.log("postgres")) as (postgres, server_url),
        Supervisor(home.processes) as supervisor,
    ):
        supervisor.start(postgres)
        yield ensure_database(server_url, DATABASE)
