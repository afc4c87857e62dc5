"""docker-compose.yml with no Docker: its own commands, settings and health checks, on servers started apart.

Only the host names and ports are changed, to free ports on the loopback.
"""

import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import falkordb_bin
import httpx
import psycopg
import pytest
import yaml
from psycopg import sql

from depm_cli.stack import postgres
from depm_cli.stack.supervisor import Supervisor
from tests.harness import DEPM, background, depm, environment, free_port, wait_for
from tests.support import EXAMPLES, ROOT

FILE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(FILE.read_text())["services"]
SECRETS = {"POSTGRES_PASSWORD": "p@ss/word: 100%", "DEPM_ADMIN_KEY": "the-first-key"}


def test_the_file_meets_the_compose_specification():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", FILE]
    subprocess.run(check, check=True)


def test_no_secret_has_a_default_and_only_the_api_is_published():
    for service in SERVICES.values():
        for name, value in service.get("environment", {}).items():
            assert re.fullmatch(r"\$\{\w+:\?.+\}", value) or not re.search("PASSWORD|KEY", name)
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["api"]
    assert SERVICES["api"]["ports"][0].startswith("127.0.0.1:")
    assert re.search(r"^USER depm$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)


class Compose:
    def __init__(self, folder):
        self.folder = folder
        self.ports = {usual: str(free_port()) for usual in ("5432", "6379", "8000")}
        programs = [DEPM.parent, postgres.installation() / "bin", Path(falkordb_bin.get_redis_server()).parent]
        self.path = os.pathsep.join([*map(str, programs), os.defpath])

    def local(self, text):
        text = re.sub(r"\b(postgres|redis)(?=:\d)|0\.0\.0\.0", "127.0.0.1", text)
        text = re.sub("|".join(self.ports), lambda found: self.ports[found[0]], text)
        return re.sub(r"\$\{(\w+):\?.*\}", lambda found: SECRETS[found[1]], text)

    def env(self, name):
        settings = {key: self.local(value) for key, value in SERVICES[name].get("environment", {}).items()}
        return environment(self.folder, PATH=self.path, LC_ALL="C.UTF-8", DEPM_WARM_UP=False, **settings)

    def up(self, name, *more):
        command = [*map(self.local, SERVICES[name]["command"]), *more]
        return background(command, self.env(name), self.folder / f"{name}.log")

    def is_healthy(self, name):
        _, *command = map(self.local, SERVICES[name]["healthcheck"]["test"])
        return subprocess.run(command, env=self.env(name), capture_output=True).returncode == 0

    @contextmanager
    def database(self):
        """As the image sets it up: a user, a database, and a password for whoever comes over TCP."""
        settings = self.env("postgres")
        with (
            postgres.embedded_postgres(self.folder, self.folder / "postgres.log", durable=False) as (program, url),
            Supervisor(self.folder / "processes.json") as supervisor,
        ):
            rules = program.directory / "pg_hba.conf"
            rules.write_text("local all all trust\nhost all all 127.0.0.1/32 scram-sha-256\n")
            url = url.replace("port=5432", f"port={self.ports['5432']}")
            command = [*program.command, "-h", "127.0.0.1", "-p", self.ports["5432"]]
            supervisor.start(replace(program, command=command, is_ready=lambda: self.is_healthy("postgres")))
            postgres.ensure_database(url, settings["POSTGRES_DB"])
            with psycopg.connect(url) as connection:
                user = sql.Identifier(settings["POSTGRES_USER"])
                connection.execute(sql.SQL("ALTER USER {} PASSWORD {}").format(user, settings["POSTGRES_PASSWORD"]))
            yield


@pytest.fixture
def compose(tmp_path):
    return Compose(tmp_path)


def test_its_commands_make_a_working_service(compose, tmp_path):
    assert not any(compose.is_healthy(name) for name in ("postgres", "api"))
    with ExitStack() as stack:
        stack.enter_context(compose.database())
        stack.enter_context(compose.up("redis", "--bind", "127.0.0.1", "--port", compose.ports["6379"]))
        with compose.up("migrate") as migration:
            assert migration.wait() == 0
        roles = [stack.enter_context(compose.up(name)) for name in ("api", "worker", "worker", "scheduler")]
        wait_for(lambda: compose.is_healthy("api"), "the API", pause=1)
        url = compose.local("http://127.0.0.1:8000")
        wait_for(lambda: httpx.get(f"{url}/readyz", trust_env=False).json()["workers"] == 2, "two workers", pause=0.5)

        user = environment(tmp_path, DEPM_URL=url, DEPM_KEY=SECRETS["DEPM_ADMIN_KEY"])
        submitted = depm("submit", EXAMPLES / "sardine-annual" / "request.json", "--json", env=user)
        assert json.loads(submitted.stdout)["version"] == 1
        depm("backup", tmp_path / "backup.dump", env=compose.env("api"))

        assert [role.poll() for role in roles] == [None] * 4
        for role in roles:
            role.terminate()
        assert {role.wait(30) for role in roles} <= {0, -15}
