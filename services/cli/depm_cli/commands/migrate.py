"""`depm migrate`: one role of a deployment."""

import os


def command() -> None:
    """Bring the database at DEPM_DATABASE_URL to this release's schema."""
    from depm_cli.stack.servers import only_database
    from depm_store.migrate import migrate

    migrate(only_database(os.environ.get("DEPM_DATABASE_URL")))
    print("The database is up to date.")
