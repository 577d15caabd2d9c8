"""What platforms and observers report."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from scem.app.schemas.base import Body, Id, Lat, Lon, Number, Text, Time, Whole
from scem.app.schemas.geometry import Area, AreaOrNothing
from scem.errors import InputError

# These bounds only keep the arithmetic finite. Whether a value is believable is the estimator's verdict.
Speed = Annotated[Number, Field(ge=-1000, le=1000)]
SpeedSigma = Annotated[Number, Field(ge=0, le=1000)]
Thickness = Annotated[Number, Field(ge=0, le=1e6)]
BonnCode = Annotated[Whole, Field(ge=1, le=5, description="Bonn Agreement appearance code.")]


class CurrentReading(Body):
    """The surface current, pointing where the water goes."""

    east_m_s: Speed
    north_m_s: Speed
    sigma_m_s: SpeedSigma | None = None


class WindReading(CurrentReading):
    """The true wind, pointing where the air goes."""

    height_m: Number = Field(10.0, gt=0, le=10_000)


class WaveReading(Body):
    height_m: Number | None = Field(None, ge=0, le=100, description="Significant height.")
    period_s: Number | None = Field(None, gt=0, le=100, description="Peak period.")
    from_deg: Number | None = Field(None, ge=0, le=360, description="Where the waves come from, true.")

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.height_m is None and self.period_s is None and self.from_deg is None:
            raise InputError("", "The reading is empty.", "Give height_m, period_s or from_deg.")
        return self


class OilReading(Body):
    thickness_um: Thickness | None = Field(None, description="Zero means that the sensor saw clean water.")
    bonn_code: BonnCode | None = None
    sigma_um: Thickness | None = None
    radius_m: Number | None = Field(None, gt=0, le=100_000, description="Of the area that the sensor saw.")

    @model_validator(mode="after")
    def _has_one_value(self) -> Self:
        if (self.thickness_um is None) == (self.bonn_code is None):
            raise InputError("", "It needs exactly one of thickness_um and bonn_code.", "Give one of them.")
        return self


class Measurement(Body):
    """One report. With no reading it is a position fix, which from a drifter measures the current."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "id": "uav1-0042",
                    "platform": "uav1",
                    "time": "2019-01-07T20:15:00Z",
                    "lon": 114.12,
                    "lat": 22.14,
                    "current": {"east_m_s": -0.31, "north_m_s": 0.12, "sigma_m_s": 0.03},
                    "oil": {"thickness_um": 1.7, "radius_m": 400},
                }
            ]
        }
    )

    id: Text = Field(description="The sender's own, unique per platform. It makes a resend harmless.")
    platform: Id
    time: Time
    lon: Lon
    lat: Lat
    current: CurrentReading | None = None
    wind: WindReading | None = None
    waves: WaveReading | None = None
    oil: OilReading | None = None


class Verdict(BaseModel):
    status: Literal["used", "rejected", "pending", "withdrawn"]
    reason: str = ""


class LoggedMeasurement(Measurement):
    received: datetime
    withdrawn: datetime | None = None
    verdicts: dict[str, Verdict] = Field(description="What the estimator made of each reading.")


class Rejection(BaseModel):
    index: int
    reason: str


class Receipt(BaseModel):
    accepted: int
    duplicates: int
    rejected: list[Rejection]


class Slick(Body):
    """Oil that an observer saw."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "id": "overflight-1",
                    "time": "2019-01-07T21:00:00Z",
                    "geometry": {
                        "type": "Polygon",
                        "coordinates": [[[114.11, 22.14], [114.12, 22.14], [114.12, 22.15], [114.11, 22.14]]],
                    },
                    "bonn_code": 2,
                }
            ]
        }
    )

    id: Id
    time: Time
    geometry: AreaOrNothing = Field(description="An empty MultiPolygon says that `surveyed` was clean.")
    surveyed: Area | None = Field(None, description="The area seen. Without it, `geometry` is all the oil.")
    bonn_code: BonnCode | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.geometry.coordinates and self.surveyed is None:
            raise InputError("geometry", "It is empty.", "Outline the oil, or give the area surveyed.")
        return self


class StoredSlick(Slick):
    verdict: Verdict
