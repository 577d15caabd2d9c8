"""The database's tables. Times are seconds since 1970 UTC, and each `body` is JSON as the API has it.

A change here needs a revision in `scem/migrations`.
"""

from sqlalchemy import (
    BigInteger,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


def _incident(primary_key: bool = False, nullable: bool = False) -> Column[str]:
    parent = ForeignKey("incidents.id", ondelete="CASCADE")
    return Column("incident", Text, parent, primary_key=primary_key, nullable=nullable)


incidents = Table(
    "incidents",
    metadata,
    Column("id", Text, primary_key=True),
    Column("body", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("reason", Text),
    Column("clock_s", Double, nullable=False),
    Column("revision", BigInteger, nullable=False),
    Column("plan", Text),
    Column("created_s", Double, nullable=False),
)

measurements = Table(
    "measurements",
    metadata,
    Column("seq", BigInteger().with_variant(Integer, "sqlite"), primary_key=True, autoincrement=False),
    _incident(),
    Column("platform", Text, nullable=False),
    Column("id", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("received_s", Double, nullable=False),
    Column("withdrawn_s", Double),
    UniqueConstraint("incident", "platform", "id"),
    Index(None, "incident", "seq"),
)

records = Table(
    "records",
    metadata,
    _incident(primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("body", Text, nullable=False),
    Column("created_s", Double, nullable=False),
)

forecasts = Table(
    "forecasts",
    metadata,
    _incident(primary_key=True),
    Column("revision", BigInteger, primary_key=True, autoincrement=False),
    Column("time_s", Double, primary_key=True),
    Column("issued_s", Double, nullable=False),
    Column("recorded_s", Double, nullable=False),
    Column("step", BigInteger, nullable=False),
    Column("body", Text, nullable=False),
    Column("bound", Text),
    Index(None, "incident", "step", "revision"),
)

files = Table(
    "files",
    metadata,
    Column("id", Text, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("created_s", Double, nullable=False),
)

tokens = Table(
    "tokens",
    metadata,
    Column("id", Text, primary_key=True),
    Column("hash", Text, nullable=False, unique=True),
    Column("role", Text, nullable=False),
    Column("name", Text, nullable=False),
    _incident(nullable=True),
    Column("platform", Text),
    Column("created_s", Double, nullable=False),
)
