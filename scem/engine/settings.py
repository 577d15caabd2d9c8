"""The settings that users may change, with their units and bounds."""

from pydantic import BaseModel, ConfigDict, Field

from scem.engine.flow.settings import FlowSettings


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Physics(Settings):
    """The sea and the oil processes."""

    flow: FlowSettings = Field(default_factory=FlowSettings)


class Uncertainty(Settings):
    """The distributions that ensemble members draw from."""
