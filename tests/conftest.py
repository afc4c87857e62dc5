"""Real servers for the tests, from the launchers of `depm serve`. Each starts when a test first asks for it."""

import itertools
from contextlib import contextmanager

import psycopg
import pytest
import redis
from hypothesis import HealthCheck, settings

from depm_cli.stack.postgres import embedded_postgres, ensure_database
from depm_cli.stack.redis import embedded_redis
from depm_cli.stack.supervisor import Supervisor
from tests.harness import Service

settings.register_profile(
    "repeatable", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def new_database(tmp_path_factory):
    """A function that returns a context manager for an empty database's URL, for fixtures that outlast a test."""
    numbers = itertools.count()
    home = tmp_path_factory.mktemp("postgres")
    with (
        embedded_postgres(home, home / "postgres.log", durable=False) as (program, server_url),
        Supervisor(home / "processes.json") as supervisor,
    ):
        supervisor.start(program)

        @contextmanager
        def database():
            name = f"test_{next(numbers)}"
            try:
                yield ensure_database(server_url, name)
            finally:
                with psycopg.connect(server_url, autocommit=True) as connection:
                    connection.execute(f"DROP DATABASE {name} WITH (FORCE)")

        yield database


@pytest.fixture
def database_url(new_database):
    with new_database() as url:
        yield url


@pytest.fixture(scope="session")
def redis_server_url(tmp_path_factory):
    home = tmp_path_factory.mktemp("redis")
    with embedded_redis(home / "redis.log") as (program, url), Supervisor(home / "processes.json") as supervisor:
        supervisor.start(program)
        yield url


@pytest.fixture
def redis_url(redis_server_url):
    """The one Redis, emptied."""
    with redis.Redis.from_url(redis_server_url) as client:
        client.flushall()
    return redis_server_url


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """A running `depm serve`, which tests share: use a stock name of your own, and do not stop it."""
    with Service(tmp_path_factory.mktemp("service")) as running:
        yield running
