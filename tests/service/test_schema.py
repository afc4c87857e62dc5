from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from depm_store.database import Store
from depm_store.migrate import is_migrated, migrate
from depm_store.models import Base
from depm_store.settings import Settings


def test_the_migration_makes_the_tables_of_the_models(database_url):
    settings = Settings(database_url=database_url)
    store = Store(settings)
    with store.engine.connect() as connection:
        assert not is_migrated(connection)
    migrate(settings)
    migrate(settings)
    with store.engine.connect() as connection:
        assert is_migrated(connection)
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, Base.metadata) == []
    store.close()
