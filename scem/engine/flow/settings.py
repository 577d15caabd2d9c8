"""The flow solver's settings."""

from pydantic import BaseModel, ConfigDict, Field


class FlowSettings(BaseModel):
    """The flow solver."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    depth_m: float = Field(
        50.0, ge=1, le=11_000, description="Depth of the sea wherever no bathymetry gives it"
    )
