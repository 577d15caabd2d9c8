"""The settings that users may change, with their units and bounds."""

from pydantic import BaseModel, ConfigDict, Field


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class FlowSettings(Settings):
    """The flow solver."""


class Physics(Settings):
    """The sea and the oil processes."""

    flow: FlowSettings = Field(default_factory=FlowSettings)


class Uncertainty(Settings):
    """The distributions that ensemble members draw from."""
