"""Incidents, and the records that belong to them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from scem.app.storage.database import Database
from scem.app.storage.tables import incidents, records

IMPORTING = "importing"
"""The status of an incident until its archive is all in. One left by a crash is deleted."""


class IncidentRow(NamedTuple):
    id: str
    body: str
    status: str
    reason: str | None
    clock_s: float
    revision: int
    plan: str | None
    created_s: float


def add(database: Database, row: IncidentRow) -> None:
    with database.write() as connection:
        connection.execute(incidents.insert().values(row._asdict()))


def every(database: Database) -> list[IncidentRow]:
    with database.read() as connection:
        rows = connection.execute(sa.select(incidents).order_by(incidents.c.created_s))
        return [IncidentRow(*row) for row in rows]


def update(database: Database, incident: str, **columns: Any) -> None:
    with database.write() as connection:
        connection.execute(incidents.update().where(incidents.c.id == incident).values(columns))


def delete(database: Database, incident: str) -> None:
    with database.write() as connection:
        connection.execute(incidents.delete().where(incidents.c.id == incident))


def records_of(database: Database, incident: str) -> Sequence[sa.Row]:
    query = sa.select(records).where(records.c.incident == incident)
    with database.read() as connection:
        return connection.execute(query.order_by(records.c.created_s, records.c.id)).all()


def put_record(database: Database, incident: str, kind: str, id: str, body: str, now_s: float) -> None:
    with database.write() as connection:
        if not connection.execute(
            records.update().where(_record(incident, kind, id)).values(body=body)
        ).rowcount:
            connection.execute(
                records.insert().values(incident=incident, kind=kind, id=id, body=body, created_s=now_s)
            )


def delete_record(database: Database, incident: str, kind: str, id: str) -> None:
    with database.write() as connection:
        connection.execute(records.delete().where(_record(incident, kind, id)))


def _record(incident: str, kind: str, id: str) -> sa.ColumnElement[bool]:
    return sa.and_(records.c.incident == incident, records.c.kind == kind, records.c.id == id)
