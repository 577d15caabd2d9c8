"""The flow solver's settings."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

Share = Annotated[float, Field(ge=0, le=1)]
Viscosity = Annotated[float, Field(ge=0, le=1000, description="Horizontal eddy viscosity")]
Error = Annotated[
    float,
    Field(ge=0, le=10, description="How far each component may stray in open water; 0 holds it exactly"),
]
Relaxation = Annotated[
    Annotated[float, Field(ge=0.01, le=1000)] | None,
    Field(description="Time in which wakes fade back to the forcing; null for never"),
]


class _Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class MediumSettings(_Settings):
    viscosity_m2_s: Viscosity
    error_m_s: Error
    relaxation_h: Relaxation
    edges: Literal["open", "dirichlet"] = Field(
        "open", description="Whether wakes leave the box freely, or its edges are held to the forcing"
    )
    courant: float = Field(0.9, ge=0.05, le=1, description="The most cells crossed in a sub-step")


class CurrentSettings(MediumSettings):
    """The solver for the water."""

    viscosity_m2_s: Viscosity = 10.0
    error_m_s: Error = 0.05
    relaxation_h: Relaxation = 3.0
    slip: Share = Field(0.5, description="Along the coast: 0 is no slip, 0.5 semi-slip and 1 free slip")


class ObstructionMap(_Settings):
    """The share of the ground that is obstructed at a height of 10 m."""

    bbox: tuple[float, float, float, float] = Field(description="West, south, east, north")
    density: tuple[tuple[Share, ...], ...] = Field(
        min_length=1, description="Rows of equal cells from south to north, each from west to east"
    )

    @model_validator(mode="after")
    def _is_a_raster(self) -> Self:
        west, south, east, north = self.bbox
        if not (-90 <= south < north <= 90 and (east - west) % 360 > 0):
            raise ValueError("bbox must be west, south, east, north, and enclose an area")
        if len({len(row) for row in self.density}) > 1 or not self.density[0]:
            raise ValueError("every row of density must have the same number of cells, at least one")
        return self


class WindSettings(MediumSettings):
    """The solver for the wind."""

    viscosity_m2_s: Viscosity = 100.0
    error_m_s: Error = 0.5
    relaxation_h: Relaxation = 0.5
    land_coefficient: Share = Field(
        0.7, description="Cap on the wind over land, as a share of the strongest wind in the box"
    )
    obstruction: ObstructionMap | None = Field(
        None, description="Replaces land_coefficient where it has cells"
    )


class FlowSettings(_Settings):
    """The flow solver."""

    depth_m: float = Field(
        50.0, ge=1, le=11_000, description="Depth of the sea wherever no bathymetry gives it"
    )
    current: CurrentSettings = Field(default_factory=CurrentSettings)
    wind: WindSettings = Field(default_factory=WindSettings)
