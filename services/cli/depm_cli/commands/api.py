"""`depm api`: one role of a deployment."""

from typing import Annotated

import typer


def command(
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, metavar="N")] = 8000,
) -> None:
    """Serve the API and the pages, on DEPM_DATABASE_URL and DEPM_REDIS_URL."""
    from depm_api.main import run_api

    run_api(host, port)
