"""Who may do what."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from scem.app.schemas.base import Body, Text

Role = Literal["admin", "operator", "viewer", "platform"]


class TokenRequest(Body):
    model_config = ConfigDict(json_schema_extra={"examples": [{"role": "viewer", "name": "Bridge display"}]})

    role: Literal["admin", "operator", "viewer"]
    name: Text = Field(description="Who holds it.")


class TokenInfo(BaseModel):
    id: str
    role: Role
    name: str
    incident: str | None = None
    platform: str | None = None
    created: datetime


class NewToken(TokenInfo):
    token: str = Field(description="Shown only here: the server keeps a hash.")


class Ticket(BaseModel):
    ticket: str = Field(description="Opens one socket, as `?ticket=` in its URL.")
    expires_in_s: float
