"""`depm create-key`: a key for whoever can reach the database, even if every other key is lost."""

from contextlib import closing
from typing import Annotated

import typer

from depm_cli.options import DataDir


def command(
    name: Annotated[str, typer.Argument(help="Who holds the key. The record shows it beside all that the key does.")],
    role: Annotated[str, typer.Option(metavar="ROLE", help="reader, submitter, reviewer or admin.")],
    stock: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Limit the key to this stock. May be repeated.")
    ] = None,
    data_dir: DataDir = None,
) -> None:
    """Make a key and print it. Only its hash is stored, so it cannot be shown again."""
    from depm_cli.stack.servers import database, only_database
    from depm_engine.errors import parse
    from depm_store.database import Store
    from depm_store.keys import KeyRequest, create_key
    from depm_store.migrate import migrate

    request = parse(KeyRequest, {"name": name, "role": role, "stocks": stock or None})
    with database(data_dir) as url, closing(Store(only_database(url))) as store:
        migrate(store.settings)
        with store.transaction() as session:
            _, secret = create_key(session, request)
    print(secret)
