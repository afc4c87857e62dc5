"""`depm restore`: a backup into an empty database."""

from pathlib import Path
from typing import Annotated

import typer

from depm_cli.options import DataDir


def command(
    file: Annotated[Path, typer.Argument(help="A file that `depm backup` wrote.", exists=True, dir_okay=False)],
    data_dir: DataDir = None,
) -> None:
    """Load a backup into a new data directory or an empty database."""
    from depm_cli.stack.backup import restore
    from depm_cli.stack.servers import database

    with database(data_dir, create=True) as url:
        restore(file, url)
    print(f"Restored {file}.")
