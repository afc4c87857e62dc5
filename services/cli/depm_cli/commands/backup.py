"""`depm backup`: everything in one file."""

from pathlib import Path
from typing import Annotated

import typer

from depm_cli.options import DataDir


def command(file: Annotated[Path, typer.Argument(help="The file to write.")], data_dir: DataDir = None) -> None:
    """Save the whole database in one file. The service may be running."""
    from depm_cli.stack.backup import back_up
    from depm_cli.stack.servers import database

    with database(data_dir) as url:
        back_up(url, file)
    print(f"Saved {file} ({file.stat().st_size:,} bytes).")
