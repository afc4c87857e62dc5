"""Installed as a user installs it, outside the checkout. Only `make test-installs` runs these."""

import os
import subprocess
import sys

import pytest

from tests.harness import Service
from tests.support import ROOT
from tests.tutorial import follow_tutorial

pytestmark = [pytest.mark.installs, pytest.mark.timeout(900)]


def pip(folder, *arguments):
    subprocess.run([folder / "venv" / "bin" / "pip", "--quiet", *arguments], cwd=folder, check=True)


def built_wheel(folder):
    pip(folder, "wheel", "--no-deps", ROOT)
    (wheel,) = folder.glob("*.whl")
    return wheel


def git_url(_):
    """This installs the last commit."""
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [built_wheel, git_url])
def test_the_demo_and_the_tutorial_run(tmp_path, source):
    subprocess.run([os.environ.get("PYTHON", sys.executable), "-m", "venv", tmp_path / "venv"], check=True)
    pip(tmp_path, "install", source(tmp_path))
    with Service(tmp_path, "--demo", program=tmp_path / "venv" / "bin" / "depm") as service:
        (job,) = service.items("/v1/jobs")
        version = service.get(job["links"]["version"])
        assert f"biomass: {version['result']['biomass']['value']:,.0f} t" in service.output()
        service.http.get("/docs").raise_for_status()
        follow_tutorial(service, service.command[0], tmp_path / "tutorial")
        assert service.stop() == 0
