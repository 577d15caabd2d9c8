"""What the model needs to know of an oil."""

from pydantic import Field

from scem.engine.settings import Settings


class Oil(Settings):
    density_kg_m3: float = Field(ge=600, le=1100, description="Fresh, at 15 °C")
