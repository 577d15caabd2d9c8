"""What sensors report, as the estimator takes it. Times are seconds since 1970 UTC."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import shapely

ABSENT = math.nan

BONN_INTERVALS_UM = {1: (0.04, 0.3), 2: (0.3, 5.0), 3: (5.0, 50.0), 4: (50.0, 200.0), 5: (200.0, math.inf)}


class Measurement(NamedTuple):
    """One report. A reading that it lacks is NaN, and so is a sigma that the sensor did not state."""

    platform: str
    id: str
    time_s: float
    lon: float
    lat: float
    current_east_m_s: float = ABSENT
    current_north_m_s: float = ABSENT
    current_sigma_m_s: float = ABSENT
    wind_east_m_s: float = ABSENT
    wind_north_m_s: float = ABSENT
    wind_sigma_m_s: float = ABSENT
    wind_height_m: float = 10.0
    wave_height_m: float = ABSENT
    wave_period_s: float = ABSENT
    wave_from_deg: float = ABSENT
    # Equal for a measured thickness, both zero for clean water, and a Bonn code's interval otherwise.
    oil_least_um: float = ABSENT
    oil_most_um: float = ABSENT
    oil_sigma_um: float = ABSENT
    oil_radius_m: float = ABSENT


@dataclass(frozen=True)
class Drifter:
    """A free-floating object. `windage` is the share of the wind that it adds to the water's speed."""

    windage: float = 0.0
    depth_m: float = 0.5


@dataclass(frozen=True)
class Outline:
    """A sighted slick, in degrees. With no `surveyed` area, it is taken to be the whole slick.

    An empty `geometry` says that the surveyed area was clean.
    """

    id: str
    time_s: float
    geometry: shapely.Geometry
    surveyed: shapely.Geometry | None = None
    bonn_code: int | None = None
