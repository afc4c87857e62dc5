import json
import re
import signal
import socket
import stat
from pathlib import Path

import httpx
import psutil
import pytest
from psycopg.conninfo import conninfo_to_dict

from depm_cli.stack import StackError, postgres
from depm_cli.stack.home import Home
from depm_cli.stack.orphans import Started
from depm_cli.stack.servers import servers
from tests.harness import Service, environment, refusal
from tests.support import EXAMPLES, SHARED, needs_real_data


def test_the_demo_is_printed_and_is_still_there_after_ctrl_c(tmp_path):
    with Service(tmp_path, "--demo") as service:
        (job,) = service.items("/v1/jobs")
        version = service.get(job["links"]["version"])
        assert f"biomass: {version['result']['biomass']['value']:,.0f} t" in service.output()
        assert f"Serving at {service.url}" in service.output()
        assert service.key not in service.output()
        address, _, token = re.search(r"http\S+#link=\S+", service.output())[0].partition("#link=")
        page = httpx.post(address, data={"link": token}, follow_redirects=True, trust_env=False)
        assert f"{version['result']['biomass']['value']:,.0f} t" in page.text
        assert stat.S_IMODE(service.home.key_file.stat().st_mode) == 0o600

        processes = [Started.of(each.pid) for each in psutil.Process(service.process.pid).children(recursive=True)]
        sockets = Path(conninfo_to_dict(service.serving.database_url)["host"])
        assert service.stop(signal.SIGINT) == 0
        assert [process for process in processes if process.is_running()] == []
        assert not sockets.exists()
        assert "database system is shut down" in service.home.log("postgres").read_text()

        key = service.key
        assert service.start().key == key
        assert service.get(job["links"]["version"]) == version
        assert [each["version"] for each in service.items(version["links"]["versions"])] in ([1, 2], [2, 1])
        assert service.stop(signal.SIGTERM) == 0


@needs_real_data
def test_the_real_mackerel_files_give_versions_on_servers_of_ones_own(tmp_path, database_url, redis_url):
    settings = {"DEPM_DATABASE_URL": database_url, "DEPM_REDIS_URL": redis_url, "DEPM_ADMIN_KEY": "a-key-of-my-own"}
    request = SHARED / "cases" / "mackerel-real.request.json"
    with Service(tmp_path, **settings) as service:
        assert set(service.parts()) == {"api", "worker", "scheduler"}
        assert not service.home.key_file.exists()
        first = json.loads(service.depm("submit", request, "--json").stdout)
        second = service.depm("submit", request).stdout
    biomass = first["result"]["biomass"]
    assert first["version"] == 1
    assert biomass["low"] < biomass["value"] == pytest.approx(3.6e6, rel=0.02)
    assert biomass["value"] < biomass["high"]
    adults = first["inputs"]["adults"]
    assert "version 2" in second
    assert f"row {adults['skipped'][0]['row']}" in second.partition("Skipped rows")[2]


def test_a_directory_in_use_is_refused(service):
    message = refusal("serve", "--data-dir", service.home.path, env=service.env)
    assert f"in use by the service at {service.url}" in message
    assert all(part.is_running() for part in service.parts().values())


def test_a_port_in_use_is_refused(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        message = refusal("serve", "--port", taken.getsockname()[1], env=environment(tmp_path))
    assert "give another --port" in message


@pytest.mark.parametrize(
    ("command", "settings", "named"),
    [
        ("serve", {"DEPM_LEASE_S": "soon"}, "DEPM_LEASE_S"),
        ("migrate", {}, "DEPM_DATABASE_URL"),
        ("worker", {"DEPM_DATABASE_URL": "postgresql:///depm", "DEPM_REDIS_URL": "localhost"}, "DEPM_REDIS_URL"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, command, settings, named):
    assert named in refusal(command, env=environment(tmp_path, **settings))


def test_a_platform_with_no_embedded_servers_is_asked_for_the_urls(tmp_path, monkeypatch):
    monkeypatch.delenv("DEPM_DATABASE_URL", raising=False)
    monkeypatch.setattr(postgres, "installation", lambda: None)
    with pytest.raises(StackError, match="set DEPM_DATABASE_URL and DEPM_REDIS_URL"), servers(Home(tmp_path)):
        pass


def test_a_key_made_at_the_command_line_has_its_role_and_stocks(service):
    key = service.depm("create-key", "Survey team", "--role", "submitter", "--stock", "anchovy").stdout.strip()
    headers = {"Authorization": f"Bearer {key}"}
    assert service.http.get("/v1/jobs", headers=headers).status_code == 200
    assert service.http.get("/v1/keys", headers=headers).status_code == 403
    body = service.uploaded(EXAMPLES / "sardine-annual" / "request.json")
    assert service.http.post("/v1/assessments", json=body, headers=headers).status_code == 403
