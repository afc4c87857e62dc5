"""`depm serve`: the whole service on this machine."""

import time
from typing import Annotated

import typer

from depm_cli.options import Concurrency, DataDir


def command(
    demo: Annotated[bool, typer.Option("--demo", help="Also assess a simulated sardine survey.")] = False,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help="By default 8000 or the next that is free; 0 for any."),
    ] = None,
    data_dir: DataDir = None,
    concurrency: Concurrency = 2,
) -> None:
    """Run the whole service on this machine, until Ctrl-C.

    PostgreSQL and Redis are started too, unless DEPM_DATABASE_URL and DEPM_REDIS_URL name servers of your own.
    """
    from depm_cli.stack.signals import until_stopped

    with until_stopped():
        from depm_cli.demo import run_demo
        from depm_cli.stack.home import Home
        from depm_cli.stack.service import running_service

        home = Home.at(data_dir)
        with running_service(home, port, concurrency) as (url, key):
            if demo:
                run_demo(url, key)
            kept = "is DEPM_ADMIN_KEY" if home.key_is_given() else f"is in {home.key_file}"
            print(f"Serving at {url}, with the API's reference at {url}/docs")
            print(f"The admin key {kept}\nData and logs are in {home.path}\nPress Ctrl-C to stop.", flush=True)
            while True:
                time.sleep(3600)
