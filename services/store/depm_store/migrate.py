"""Bring a database to the schema of this release."""

from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, select
from sqlalchemy.exc import OperationalError

from depm_store.database import make_engine
from depm_store.settings import SettingError, Settings

_SCRIPTS = Path(__file__).with_name("migrations")


def migrate(settings: Settings) -> None:
    """Safe to repeat, and to run from several processes at once."""
    engine = make_engine(settings)
    try:
        with engine.begin() as connection:
            connection.execute(select(func.pg_advisory_xact_lock(func.hashtext("depm.migrate"))))
            if (found := _revision(connection)) and found not in _revisions():
                raise SettingError(f"the database has schema {found}, from a newer release; upgrade depm")
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(_SCRIPTS).replace("%", "%%"))
            command.upgrade(config, "head")
    except OperationalError as error:
        raise SettingError(f"cannot migrate the database; check DEPM_DATABASE_URL: {error.orig}") from None
    finally:
        engine.dispose()


def is_migrated(connection: Connection) -> bool:
    return _revision(connection) == _revisions()[0]


def _revision(connection: Connection) -> str | None:
    return MigrationContext.configure(connection).get_current_revision()


@cache
def _revisions() -> list[str]:
    """Newest first."""
    return [script.revision for script in ScriptDirectory(str(_SCRIPTS)).walk_revisions()]
