"""A first assessment for a newcomer, sent the way that any other is."""

from importlib.resources import as_file, files

from depm_cli.client import Client
from depm_cli.submission import print_version, submit
from depm_io.local import load_request


def run_demo(url: str, key: str) -> None:
    print("Assessing a simulated sardine survey. The first run compiles the fitting code.\n", flush=True)
    with as_file(files("depm_examples") / "sardine" / "request.json") as path, Client(url, key) as client:
        local = load_request(path)
        print_version(client, local, submit(client, local))
