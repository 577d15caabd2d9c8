"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _required(kind: type[sa.types.TypeEngine], *names: str) -> list[sa.Column]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _owned(table: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(["incident"], ["incidents.id"], f"fk_{table}_incident", ondelete="CASCADE")


def upgrade() -> None:
    op.create_table(
        "incidents",
        *_required(sa.Text, "id", "body", "status"),
        sa.Column("reason", sa.Text),
        *_required(sa.Double, "clock_s"),
        *_required(sa.BigInteger, "revision"),
        sa.Column("plan", sa.Text),
        *_required(sa.Double, "created_s"),
        sa.PrimaryKeyConstraint("id", name="pk_incidents"),
    )
    op.create_table(
        "measurements",
        sa.Column(
            "seq", sa.BigInteger().with_variant(sa.Integer, "sqlite"), autoincrement=False, nullable=False
        ),
        *_required(sa.Text, "incident", "platform", "id", "body"),
        *_required(sa.Double, "received_s"),
        sa.Column("withdrawn_s", sa.Double),
        sa.PrimaryKeyConstraint("seq", name="pk_measurements"),
        sa.UniqueConstraint("incident", "platform", "id", name="uq_measurements_incident_platform_id"),
        _owned("measurements"),
    )
    op.create_index("ix_measurements_incident_seq", "measurements", ["incident", "seq"])
    op.create_table(
        "records",
        *_required(sa.Text, "incident", "kind", "id", "body"),
        *_required(sa.Double, "created_s"),
        sa.PrimaryKeyConstraint("incident", "kind", "id", name="pk_records"),
        _owned("records"),
    )
    op.create_table(
        "forecasts",
        *_required(sa.Text, "incident"),
        *_required(sa.BigInteger, "revision"),
        *_required(sa.Double, "time_s", "issued_s", "recorded_s"),
        *_required(sa.BigInteger, "step"),
        *_required(sa.Text, "body"),
        sa.Column("bound", sa.Text),
        sa.PrimaryKeyConstraint("incident", "revision", "time_s", name="pk_forecasts"),
        _owned("forecasts"),
    )
    op.create_index("ix_forecasts_incident_step_revision", "forecasts", ["incident", "step", "revision"])
    op.create_table(
        "files",
        *_required(sa.Text, "id", "kind", "body"),
        *_required(sa.Double, "created_s"),
        sa.PrimaryKeyConstraint("id", name="pk_files"),
    )
    op.create_table(
        "tokens",
        *_required(sa.Text, "id", "hash", "role", "name"),
        sa.Column("incident", sa.Text),
        sa.Column("platform", sa.Text),
        *_required(sa.Double, "created_s"),
        sa.PrimaryKeyConstraint("id", name="pk_tokens"),
        sa.UniqueConstraint("hash", name="uq_tokens_hash"),
        _owned("tokens"),
    )
