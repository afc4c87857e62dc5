"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

DataDir = Annotated[
    Path | None,
    typer.Option(
        envvar="DEPM_DATA_DIR",
        metavar="DIR",
        help="Where `depm serve` keeps its database, key and logs. By default ~/.local/share/depm on Linux.",
    ),
]
Concurrency = Annotated[
    int, typer.Option(envvar="DEPM_CONCURRENCY", min=1, metavar="N", help="How many jobs the worker runs at once.")
]
