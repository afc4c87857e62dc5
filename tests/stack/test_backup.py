import shutil
import stat

import psycopg
import pytest
from psycopg import sql

from depm_cli.client import Client
from depm_cli.stack import StackError
from depm_cli.stack.backup import back_up, restore
from depm_cli.submission import submit
from depm_io.local import load_request
from tests.harness import Service, environment, refusal
from tests.support import EXAMPLES

EXAMPLE = load_request(EXAMPLES / "sardine-annual" / "request.json")


def contents(url):
    with psycopg.connect(url) as connection:
        tables = connection.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'").fetchall()
        rows = sql.SQL("SELECT md5(whole::text) FROM {} AS whole ORDER BY 1")
        return {name: connection.execute(rows.format(sql.Identifier(name))).fetchall() for (name,) in tables}


@pytest.fixture(scope="module")
def saved(service, tmp_path_factory):
    """A backup of a running service, and its newest version."""
    with Client(service.url, service.key) as client:
        version = submit(client, EXAMPLE)
    archive = tmp_path_factory.mktemp("backups") / "last night.dump"
    service.depm("backup", archive)
    return archive, version


def test_a_restored_service_carries_on_where_the_backup_ended(service, saved, tmp_path, database_url):
    archive, version = saved
    assert stat.S_IMODE(archive.stat().st_mode) == 0o600
    restored = Service(tmp_path, DEPM_WARM_UP=False)
    restored.depm("restore", archive, "--data-dir", restored.home.path)
    with restored, Client(restored.url, service.key) as client:
        assert client.call("GET", version["links"]["self"]) == version
        following = submit(client, EXAMPLE)
        assert (following["version"], following["request"]) == (version["version"] + 1, version["request"])
        with pytest.raises(psycopg.Error, match="versions"):
            restored.sql("UPDATE versions SET note = 'changed' RETURNING id")
        whole = contents(restored.serving.database_url)

    restored.depm("backup", tmp_path / "stopped.dump", "--data-dir", restored.home.path)
    restore(tmp_path / "stopped.dump", database_url)
    assert contents(database_url) == whole
    assert len(whole["versions"]) >= 2


def test_nothing_is_overwritten(service, saved):
    archive, _ = saved
    with pytest.raises(StackError, match="exists already"):
        back_up(service.serving.database_url, archive)
    with pytest.raises(StackError, match="not empty"):
        restore(archive, service.serving.database_url)


@pytest.mark.parametrize("share", [0, 0.5, 0.99])
def test_a_damaged_backup_restores_nothing(saved, database_url, tmp_path, share):
    with (damaged := shutil.copy(saved[0], tmp_path / "damaged.dump")).open("r+b") as file:
        file.truncate(int(share * damaged.stat().st_size))
    with pytest.raises(StackError, match="nothing was changed"):
        restore(damaged, database_url)
    assert contents(database_url) == {}


def test_the_wrong_database_gives_no_empty_backup(database_url, tmp_path):
    with pytest.raises(StackError, match="no depm tables"):
        back_up(database_url, tmp_path / "backup.dump")
    assert "there is no database in" in refusal("backup", tmp_path / "backup.dump", env=environment(tmp_path))
    assert list(tmp_path.iterdir()) == []
