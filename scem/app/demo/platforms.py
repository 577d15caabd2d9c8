"""Simulated aircraft, which measure a twin's truth and fly the routes that the service sends them."""

import math
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from scem.app.demo.ocean import METRES_PER_DEGREE
from scem.app.demo.twin import CYCLE_S, PARTICLES, Twin
from scem.client import Client

SPEED_M_S = 22.35  # The paper's 50 mph.
CURRENT_SIGMA_M_S, WIND_SIGMA_M_S, THICKNESS_LOG_SIGMA = 0.03, 0.5, 0.3
FOOTPRINT_M, VISIBLE_UM = 400.0, 0.04


def cycle_time(twin: Twin, cycle: int) -> datetime:
    return twin.case.start + timedelta(seconds=cycle * CYCLE_S)


def offset_m(lon: Any, lat: Any, from_lon: float, from_lat: float) -> np.ndarray:
    """East and north, over distances short enough for the sea to be flat."""
    narrowing = math.cos(math.radians(from_lat))
    return METRES_PER_DEGREE * np.array([np.subtract(lon, from_lon) * narrowing, np.subtract(lat, from_lat)])


class Aircraft:
    def __init__(self, twin: Twin, client: Client, lon: float, lat: float, number: int) -> None:
        self._twin, self.client = twin, client
        self._lon, self._lat = lon, lat
        self._rng = np.random.default_rng([twin.case.seed, 3, number])

    def report(self, cycle: int) -> None:
        """Send what its noisy sensors see. Over land they see only the wind."""
        twin, lon, lat = self._twin, self._lon, self._lat
        readings = {"id": str(cycle), "time": cycle_time(twin, cycle), "lon": lon, "lat": lat}
        sensors = (("current", twin.current, CURRENT_SIGMA_M_S), ("wind", twin.wind, WIND_SIGMA_M_S))
        for name, field, sigma_m_s in sensors:
            east, north = self._rng.normal(
                field.at(cycle * CYCLE_S, np.array([lon]), np.array([lat]))[0], sigma_m_s
            )
            if math.isfinite(east + north):
                readings[name] = {"east_m_s": east, "north_m_s": north, "sigma_m_s": sigma_m_s}
        if "current" in readings:
            readings["oil"] = {"thickness_um": self._thickness_um(cycle), "radius_m": FOOTPRINT_M}
        self.client.send(readings)

    def fly(self, cycle: int) -> None:
        """Head for the next waypoint for one cycle, or hold position if there is none."""
        route = self.client.route
        if waypoint := route and route.next_waypoint(cycle_time(self._twin, cycle)):
            distance_m = math.hypot(*offset_m(waypoint.lon, waypoint.lat, self._lon, self._lat))
            share = min(1, SPEED_M_S * CYCLE_S / max(distance_m, 1))
            self._lon += share * (waypoint.lon - self._lon)
            self._lat += share * (waypoint.lat - self._lat)

    def _thickness_um(self, cycle: int) -> float:
        lon, lat, afloat = (column[cycle] for column in self._twin.slick)
        seen = afloat & (np.hypot(*offset_m(lon, lat, self._lon, self._lat)) < FOOTPRINT_M)
        thickness_um = 1e6 * self._twin.case.volume_m3 * seen.sum() / PARTICLES / (math.pi * FOOTPRINT_M**2)
        thickness_um *= self._rng.lognormal(0, THICKNESS_LOG_SIGMA)
        return thickness_um if thickness_um >= VISIBLE_UM else 0.0
