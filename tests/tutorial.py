"""The commands of docs/tutorial.md, run as they are printed."""

import csv
import json
import os
import re
import shutil
import subprocess

import pytest

from tests.support import ROOT


def follow_tutorial(service, program, folder):
    if not shutil.which("curl"):
        pytest.skip("the tutorial needs curl")
    shutil.copytree(ROOT / "docs" / "tutorial", folder, dirs_exist_ok=True)
    blocks = re.findall(r"^```sh\n(.*?)^```", (ROOT / "docs" / "tutorial.md").read_text(), re.DOTALL | re.MULTILINE)
    script = "".join(blocks).replace("http://127.0.0.1:8000", service.url)
    env = service.env | {"PATH": f"{program.parent}{os.pathsep}{os.environ['PATH']}", "no_proxy": "127.0.0.1"}
    done = subprocess.run(["bash", "-euc", script], cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "The rerun agrees" in done.stderr
    assert "[eggs_at_edge]" in done.stdout

    (row,) = csv.DictReader((folder / "series.csv").read_text().splitlines())
    assert (row["year"], row["version"], row["status"]) == ("2019", "1", "approved")
    # The files are those of examples/sardine, whose boundary the automatic outline stands in for.
    assert float(row["value"]) == pytest.approx(249_520, rel=0.02)
    assert "\n2019 1 3 " in (folder / "index.dat").read_text()
    effects = json.loads((folder / "diff.json").read_text())["split"]["effects"]
    assert [effect["factor"] for effect in effects if effect["change"]] == ["p0"]
    assert "image/svg+xml" in (folder / "report.html").read_text()
