"""Tokens, of which only hashes are kept. They are 256 random bits, so a fast hash is enough."""

import hashlib
import secrets
import time

import sqlalchemy as sa

from scem.app.schemas.base import moment
from scem.app.schemas.tokens import NewToken, Role, TokenInfo
from scem.app.storage.database import Database
from scem.app.storage.tables import tokens as table


def digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def issue(
    database: Database, role: Role, name: str, incident: str | None = None, platform: str | None = None
) -> NewToken:
    token, now_s = f"scem_{secrets.token_urlsafe(32)}", time.time()
    row = {"id": secrets.token_hex(6), "role": role, "name": name, "incident": incident, "platform": platform}
    with database.write() as connection:
        connection.execute(table.insert().values(**row, hash=digest(token), created_s=now_s))
    return NewToken.model_validate(row | {"created": moment(now_s), "token": token})


def by_hash(database: Database) -> dict[str, TokenInfo]:
    with database.read() as connection:
        rows = connection.execute(sa.select(table).order_by(table.c.created_s)).mappings().all()
    return {
        row["hash"]: TokenInfo.model_validate({**row, "created": moment(row["created_s"])}) for row in rows
    }


def revoke(database: Database, ids: list[str]) -> None:
    with database.write() as connection:
        connection.execute(table.delete().where(table.c.id.in_(ids)))
