"""What a file of shapes holds."""

from datetime import datetime
from typing import Any

import shapely
import shapely.geometry
from pydantic import BaseModel, Field

from scem.errors import InputError


class Shape(BaseModel):
    name: str
    geometry: dict[str, Any] = Field(description="GeoJSON in WGS84, cut at 180°.")
    time: datetime | None = Field(description="When it was seen, if the file says.")
    time_problem: str | None = Field(description="Why the time that the file gives cannot be used.")
    bonn_code: int | None

    @property
    def is_area(self) -> bool:
        return self.geometry["type"].endswith("Polygon")


class Shapes(BaseModel):
    shapes: list[Shape]
    assumptions: list[str] = Field(description="Each guess that the reader made, and what it left out.")

    def areas(self) -> "Shapes":
        """The areas alone, with a note of what else there was. InputError if there are none."""
        kept = [shape for shape in self.shapes if shape.is_area]
        if not kept:
            raise InputError("file", "It holds only points or open lines.", "Draw the area as a polygon.")
        others = len(self.shapes) - len(kept)
        notes = [f"{others} point(s) or line(s) were left out, since only areas are used."] * bool(others)
        return Shapes(shapes=kept, assumptions=self.assumptions + notes)

    def union(self) -> dict[str, Any]:
        """One GeoJSON geometry for them all."""
        whole = shapely.union_all([shapely.geometry.shape(shape.geometry) for shape in self.shapes])
        return shapely.geometry.mapping(whole)
