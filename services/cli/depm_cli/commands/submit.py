"""`depm submit`: an assessment by the service."""

import json
from pathlib import Path
from typing import Annotated

import typer

from depm_cli.options import DataDir


def command(
    request: Annotated[Path, typer.Argument(help="The request, a JSON file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print only the version, as JSON.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Have the service assess a request, and print the new version.

    The service is the one at DEPM_URL, with the key DEPM_KEY, or else the one that `depm serve` runs on this machine.
    """
    from depm_cli.client import Client
    from depm_cli.submission import print_version, submit
    from depm_io.local import load_request

    with Client.find(data_dir) as client:
        local = load_request(request)
        version = submit(client, local)
        if as_json:
            print(json.dumps(version, indent=2))
        else:
            print_version(client, local, version)
