"""The first schema."""

import sqlalchemy as sa
from alembic import op

from depm_store.migrations.columns import TIME, column, created_at, key_id, one_of, public_id, serial

revision = "0001"
down_revision = None

APPEND_ONLY = ["contents", "files", "readings", "revisions", "versions", "version_tables", "reviews", "verifications"]


def upgrade() -> None:
    _keys()
    _datasets()
    _jobs()
    _versions()
    _schedules()
    _webhooks()
    _guards()


def _keys() -> None:
    op.create_table(
        "keys",
        *public_id(),
        column("name", sa.Text),
        column("role", sa.Text),
        column("stocks", sa.ARRAY(sa.Text), nullable=True),
        column("secret_sha256", sa.Text, unique=True),
        created_at(),
        column("revoked_at", TIME, nullable=True),
        one_of("role", "reader", "submitter", "reviewer", "admin"),
    )
    op.create_table(
        "sign_ins",
        column("token_sha256", sa.Text, primary_key=True),
        column("kind", sa.Text),
        key_id(),
        column("expires_at", TIME),
        one_of("kind", "cookie", "link"),
    )


def _datasets() -> None:
    op.create_table("contents", column("sha256", sa.Text, primary_key=True), column("rows", sa.LargeBinary))
    op.create_table("files", column("sha256", sa.Text, primary_key=True), column("content", sa.LargeBinary))
    op.create_table(
        "readings",
        column("id", sa.Text, primary_key=True),
        column("sha256", sa.Text, sa.ForeignKey("contents.sha256")),
        column("table", sa.Text),
        column("rows", sa.Integer),
        column("skip_invalid_rows", sa.Boolean),
        *(column(name, sa.JSON) for name in ("numbers", "headers", "skipped", "ignored_columns", "warnings")),
    )
    op.create_table(
        "datasets",
        serial(),
        column("name", sa.Text, unique=True),
        column("table", sa.Text),
        column("stock", sa.Text, nullable=True),
        column("last_revision", sa.Integer),
        created_at(),
    )
    op.create_table(
        "revisions",
        serial(),
        column("dataset_id", sa.BigInteger, sa.ForeignKey("datasets.id")),
        column("number", sa.Integer),
        column("reading_id", sa.Text, sa.ForeignKey("readings.id")),
        column("file_sha256", sa.Text, sa.ForeignKey("files.sha256")),
        column("filename", sa.Text),
        column("layout", sa.JSON),
        key_id(),
        created_at(),
        sa.UniqueConstraint("dataset_id", "number"),
    )


def _jobs() -> None:
    op.create_table("batches", *public_id(), column("stocks", sa.ARRAY(sa.Text)), key_id(), created_at())
    op.create_table(
        "jobs",
        *public_id(),
        *(column(name, sa.Text) for name in ("kind", "stock", "name", "method", "status")),
        column("year", sa.Integer),
        *(column(name, sa.JSON) for name in ("request", "inputs", "readings")),
        key_id(),
        column("request_id", sa.Text, nullable=True),
        column("batch_id", sa.Uuid, sa.ForeignKey("batches.id"), nullable=True),
        column("progress", sa.Double),
        column("attempts", sa.Integer),
        column("crashes", sa.Integer),
        column("error", sa.JSON, nullable=True),
        column("version", sa.Integer, nullable=True),
        created_at(),
        *(column(name, TIME, nullable=True) for name in ("started_at", "finished_at", "lease_ends_at")),
        one_of("status", "queued", "running", "succeeded", "failed", "cancelled"),
    )
    op.create_index("jobs_status_position_idx", "jobs", ["status", "position"])
    op.create_index("jobs_batch_id_idx", "jobs", ["batch_id"])
    op.create_index("jobs_stock_position_idx", "jobs", ["stock", "position"])
    op.create_table(
        "idempotency_keys",
        key_id(primary_key=True),
        column("token", sa.Text, primary_key=True),
        column("request_sha256", sa.Text),
        column("answer", sa.JSON),
        created_at(),
    )


def _versions() -> None:
    op.create_table(
        "assessments",
        serial(),
        column("stock", sa.Text),
        column("year", sa.Integer),
        column("name", sa.Text),
        column("last_version", sa.Integer),
        sa.UniqueConstraint("stock", "year", "name"),
    )
    op.create_table(
        "versions",
        serial(),
        column("assessment_id", sa.BigInteger, sa.ForeignKey("assessments.id")),
        column("number", sa.Integer),
        column("job_id", sa.Uuid, sa.ForeignKey("jobs.id"), unique=True),
        column("method", sa.Text),
        column("engine_version", sa.Text),
        column("headline", sa.JSON, nullable=True),
        column("note", sa.Text, nullable=True),
        *(column(name, sa.JSON) for name in ("request", "inputs", "readings", "result", "table_rows", "software")),
        key_id(),
        column("submitted_at", TIME),
        created_at(),
        sa.UniqueConstraint("assessment_id", "number"),
    )
    op.create_table(
        "version_tables",
        column("version_id", sa.BigInteger, sa.ForeignKey("versions.id"), primary_key=True),
        column("name", sa.Text, primary_key=True),
        column("columns", sa.JSON),
    )
    # Random digits hardly compress, and the attempt would delay every job.
    op.execute("ALTER TABLE version_tables ALTER columns SET STORAGE EXTERNAL")
    op.create_table(
        "reviews",
        serial(),
        column("version_id", sa.BigInteger, sa.ForeignKey("versions.id")),
        column("status", sa.Text),
        column("reason", sa.Text),
        key_id(),
        created_at(),
        one_of("status", "draft", "approved", "rejected", "withdrawn"),
    )
    op.create_index("reviews_version_id_id_idx", "reviews", ["version_id", "id"])
    op.create_table(
        "verifications",
        column("job_id", sa.Uuid, sa.ForeignKey("jobs.id"), primary_key=True),
        column("version_id", sa.BigInteger, sa.ForeignKey("versions.id")),
        column("agrees", sa.Boolean),
        column("identical", sa.Boolean),
        column("differences", sa.JSON),
        column("software", sa.JSON),
    )


def _schedules() -> None:
    op.create_table(
        "schedules",
        *public_id(),
        *(column(name, sa.Text) for name in ("stock", "name", "method", "time_zone")),
        *(column(name, sa.Integer) for name in ("year", "revisions_seen", "settle_s")),
        *(column(name, sa.Boolean) for name in ("skip_unchanged", "paused")),
        column("request", sa.JSON),
        column("cron", sa.Text, nullable=True),
        column("next_due_at", TIME, nullable=True),
        column("datasets", sa.ARRAY(sa.Text)),
        key_id(),
        created_at(),
    )
    op.create_table(
        "schedule_runs",
        serial(),
        column("schedule_id", sa.Uuid, sa.ForeignKey("schedules.id", ondelete="CASCADE")),
        column("trigger", sa.Text),
        column("due_at", TIME, nullable=True),
        column("outcome", sa.Text),
        column("job_id", sa.Uuid, sa.ForeignKey("jobs.id"), nullable=True),
        column("fingerprint", sa.Text, nullable=True),
        column("error", sa.JSON, nullable=True),
        created_at(),
        one_of("trigger", "cron", "revision", "manual"),
        one_of("outcome", "submitted", "unchanged", "refused"),
        sa.UniqueConstraint("schedule_id", "due_at"),
    )
    op.create_index("schedule_runs_schedule_id_id_idx", "schedule_runs", ["schedule_id", "id"])


def _webhooks() -> None:
    op.create_table(
        "webhooks",
        *public_id(),
        *(column(name, sa.Text) for name in ("url", "secret")),
        column("events", sa.ARRAY(sa.Text)),
        column("stocks", sa.ARRAY(sa.Text), nullable=True),
        column("note", sa.Text, nullable=True),
        column("paused", sa.Boolean),
        key_id(),
        created_at(),
    )
    op.create_table(
        "deliveries",
        *public_id(),
        column("webhook_id", sa.Uuid, sa.ForeignKey("webhooks.id", ondelete="CASCADE")),
        *(column(name, sa.Text) for name in ("type", "body", "status")),
        column("attempts", sa.JSON),
        column("next_attempt_at", TIME, nullable=True),
        created_at(),
        one_of("status", "pending", "delivered", "failed"),
    )
    for columns in (["webhook_id", "position"], ["webhook_id", "next_attempt_at"], ["created_at"]):
        op.create_index(f"deliveries_{'_'.join(columns)}_idx", "deliveries", columns)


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
