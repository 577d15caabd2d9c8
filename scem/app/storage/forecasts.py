"""The record of issued forecasts: what was known when."""

import json
import math
from collections.abc import Iterator, Sequence

import sqlalchemy as sa

from scem.app.schemas.base import moment
from scem.app.schemas.forecasts import PastForecast
from scem.app.storage.database import Database
from scem.app.storage.tables import forecasts as table
from scem.app.storage.tables import incidents

_CHUNK = 500


def add(database: Database, incident: str, step_s: float, issued: Sequence[PastForecast]) -> None:
    rows = [
        {
            "incident": incident,
            "revision": forecast.revision,
            "time_s": forecast.time.timestamp(),
            "issued_s": forecast.issued.timestamp(),
            "recorded_s": forecast.recorded.timestamp(),
            "step": math.floor(forecast.issued.timestamp() / step_s),
            "body": forecast.model_dump_json(exclude={"bound_90", "recorded"}),
            "bound": forecast.bound_90 and json.dumps(forecast.bound_90, separators=(",", ":")),
        }
        for forecast in issued
    ]
    with database.write() as connection:
        # The incident may have been deleted while the forecast was being worked out.
        if connection.scalar(sa.select(incidents.c.id).where(incidents.c.id == incident)):
            connection.execute(database.insert_new(table), rows)


def page(
    database: Database,
    incident: str,
    after: tuple[int, float] | None,
    limit: int,
    revision: int | None = None,
) -> list[PastForecast]:
    """Forecasts by revision and then by valid time, from just after a revision and a time."""
    query = sa.select(table).where(table.c.incident == incident)
    if after is not None:
        query = query.where(sa.tuple_(table.c.revision, table.c.time_s) > after)
    if revision is not None:
        query = query.where(table.c.revision == revision)
    with database.read() as connection:
        rows = connection.execute(query.order_by(table.c.revision, table.c.time_s).limit(limit)).all()
    return [
        PastForecast(
            **json.loads(row.body), bound_90=json.loads(row.bound or "null"), recorded=moment(row.recorded_s)
        )
        for row in rows
    ]


def every(database: Database, incident: str) -> Iterator[PastForecast]:
    after = None
    while found := page(database, incident, after, _CHUNK):
        yield from found
        after = found[-1].revision, found[-1].time.timestamp()


def revision_as_of(database: Database, incident: str, time_s: float) -> int | None:
    """The last revision issued by a time on the incident's clock."""
    query = sa.select(sa.func.max(table.c.revision)).where(
        table.c.incident == incident, table.c.issued_s <= time_s
    )
    with database.read() as connection:
        return connection.scalar(query)


def thin(database: Database, incident: str, recorded_before_s: float, from_step: int | None) -> int | None:
    """Cut each old revision that was superseded within its step down to one summary, without a bound.

    Returns the step that the next call can begin from.
    """
    mine = table.c.incident == incident
    old = sa.and_(mine, table.c.recorded_s < recorded_before_s)
    if from_step is not None:
        old &= table.c.step >= from_step
    other = table.alias()
    sibling = other.c.incident == incident
    superseded = sa.exists().where(sibling, other.c.step == table.c.step, other.c.revision > table.c.revision)
    not_earliest = sa.exists().where(
        sibling, other.c.revision == table.c.revision, other.c.time_s < table.c.time_s
    )
    with database.write() as connection:
        connection.execute(table.delete().where(old, not_earliest, superseded))
        connection.execute(
            table.update().where(old, table.c.bound.is_not(None), superseded).values(bound=None)
        )
        last = connection.scalar(sa.select(sa.func.max(table.c.step)).where(old))
    return from_step if last is None else last
