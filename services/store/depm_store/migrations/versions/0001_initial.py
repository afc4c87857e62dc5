"""The first schema."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

TIME = sa.DateTime(timezone=True)
APPEND_ONLY = ["contents", "files", "readings", "revisions", "versions", "version_tables", "reviews", "verifications"]


def upgrade() -> None:
    _keys()
    _datasets()
    _jobs()
    _versions()
    _guards()


def _column(name: str, kind: Any, *more: Any, nullable: bool = False, **settings: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, *more, nullable=nullable, **settings)


def _serial() -> sa.Column[Any]:
    return _column("id", sa.BigInteger, sa.Identity(), primary_key=True)


def _public_id() -> list[sa.Column[Any]]:
    return [_column("id", sa.Uuid, primary_key=True), _column("position", sa.BigInteger, sa.Identity(), unique=True)]


def _key_id(**settings: Any) -> sa.Column[Any]:
    return _column("key_id", sa.Uuid, sa.ForeignKey("keys.id"), **settings)


def _created_at() -> sa.Column[Any]:
    return _column("created_at", TIME, server_default=sa.func.clock_timestamp())


def _one_of(column: str, *values: str) -> sa.CheckConstraint:
    return sa.CheckConstraint(f"{column} IN {values}", name=f"known_{column}")


def _keys() -> None:
    op.create_table(
        "keys",
        *_public_id(),
        _column("name", sa.Text),
        _column("role", sa.Text),
        _column("stocks", sa.ARRAY(sa.Text), nullable=True),
        _column("secret_sha256", sa.Text, unique=True),
        _created_at(),
        _column("revoked_at", TIME, nullable=True),
        _one_of("role", "reader", "submitter", "reviewer", "admin"),
    )
    op.create_table(
        "sign_ins",
        _column("token_sha256", sa.Text, primary_key=True),
        _column("kind", sa.Text),
        _key_id(),
        _column("expires_at", TIME),
        _one_of("kind", "cookie", "link"),
    )


def _datasets() -> None:
    op.create_table("contents", _column("sha256", sa.Text, primary_key=True), _column("rows", sa.LargeBinary))
    op.create_table("files", _column("sha256", sa.Text, primary_key=True), _column("content", sa.LargeBinary))
    op.create_table(
        "readings",
        _column("id", sa.Text, primary_key=True),
        _column("sha256", sa.Text, sa.ForeignKey("contents.sha256")),
        _column("table", sa.Text),
        _column("rows", sa.Integer),
        _column("skip_invalid_rows", sa.Boolean),
        *(_column(name, sa.JSON) for name in ("numbers", "headers", "skipped", "ignored_columns", "warnings")),
    )
    op.create_table(
        "datasets",
        _serial(),
        _column("name", sa.Text, unique=True),
        _column("table", sa.Text),
        _column("stock", sa.Text, nullable=True),
        _column("last_revision", sa.Integer),
        _created_at(),
    )
    op.create_table(
        "revisions",
        _serial(),
        _column("dataset_id", sa.BigInteger, sa.ForeignKey("datasets.id")),
        _column("number", sa.Integer),
        _column("reading_id", sa.Text, sa.ForeignKey("readings.id")),
        _column("file_sha256", sa.Text, sa.ForeignKey("files.sha256")),
        _column("filename", sa.Text),
        _column("layout", sa.JSON),
        _key_id(),
        _created_at(),
        sa.UniqueConstraint("dataset_id", "number"),
    )


def _jobs() -> None:
    op.create_table(
        "jobs",
        *_public_id(),
        *(_column(name, sa.Text) for name in ("kind", "stock", "name", "method", "status")),
        _column("year", sa.Integer),
        *(_column(name, sa.JSON) for name in ("request", "inputs", "readings")),
        _key_id(),
        _column("request_id", sa.Text, nullable=True),
        _column("progress", sa.Double),
        _column("attempts", sa.Integer),
        _column("crashes", sa.Integer),
        _column("error", sa.JSON, nullable=True),
        _column("version", sa.Integer, nullable=True),
        _created_at(),
        *(_column(name, TIME, nullable=True) for name in ("started_at", "finished_at", "lease_ends_at")),
        _one_of("status", "queued", "running", "succeeded", "failed", "cancelled"),
    )
    op.create_index("jobs_status_position_idx", "jobs", ["status", "position"])
    op.create_index("jobs_stock_position_idx", "jobs", ["stock", "position"])
    op.create_table(
        "idempotency_keys",
        _key_id(primary_key=True),
        _column("token", sa.Text, primary_key=True),
        _column("request_sha256", sa.Text),
        _column("answer", sa.JSON),
        _created_at(),
    )


def _versions() -> None:
    op.create_table(
        "assessments",
        _serial(),
        _column("stock", sa.Text),
        _column("year", sa.Integer),
        _column("name", sa.Text),
        _column("last_version", sa.Integer),
        sa.UniqueConstraint("stock", "year", "name"),
    )
    op.create_table(
        "versions",
        _serial(),
        _column("assessment_id", sa.BigInteger, sa.ForeignKey("assessments.id")),
        _column("number", sa.Integer),
        _column("job_id", sa.Uuid, sa.ForeignKey("jobs.id"), unique=True),
        _column("method", sa.Text),
        _column("engine_version", sa.Text),
        _column("headline", sa.JSON, nullable=True),
        _column("note", sa.Text, nullable=True),
        *(_column(name, sa.JSON) for name in ("request", "inputs", "readings", "result", "table_rows", "software")),
        _key_id(),
        _column("submitted_at", TIME),
        _created_at(),
        sa.UniqueConstraint("assessment_id", "number"),
    )
    op.create_table(
        "version_tables",
        _column("version_id", sa.BigInteger, sa.ForeignKey("versions.id"), primary_key=True),
        _column("name", sa.Text, primary_key=True),
        _column("columns", sa.JSON),
    )
    # Random digits hardly compress, and the attempt would delay every job.
    op.execute("ALTER TABLE version_tables ALTER columns SET STORAGE EXTERNAL")
    op.create_table(
        "reviews",
        _serial(),
        _column("version_id", sa.BigInteger, sa.ForeignKey("versions.id")),
        _column("status", sa.Text),
        _column("reason", sa.Text),
        _key_id(),
        _created_at(),
        _one_of("status", "draft", "approved", "rejected", "withdrawn"),
    )
    op.create_index("reviews_version_id_id_idx", "reviews", ["version_id", "id"])
    op.create_table(
        "verifications",
        _column("job_id", sa.Uuid, sa.ForeignKey("jobs.id"), primary_key=True),
        _column("version_id", sa.BigInteger, sa.ForeignKey("versions.id")),
        _column("agrees", sa.Boolean),
        _column("identical", sa.Boolean),
        _column("differences", sa.JSON),
        _column("software", sa.JSON),
    )


def _guards() -> None:
    op.execute(
        """
        CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            RAISE restrict_violation USING MESSAGE = TG_OP || ' is refused: ' || TG_TABLE_NAME || ' is append-only';
        END $$
        """
    )
    # Renaming a parent would move its versions or revisions, so only its counter may change.
    changes = dict.fromkeys(APPEND_ONLY, "UPDATE") | {
        "assessments": "UPDATE OF stock, year, name",
        "datasets": 'UPDATE OF name, "table"',
    }
    for table, change in changes.items():
        op.execute(
            f"CREATE TRIGGER append_only BEFORE {change} OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )
