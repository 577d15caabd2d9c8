"""The synthetic sea that the service's benchmarks run in: Hong Kong's real coast, a tide and a turning wind.

The forcing has half of the tide that the sensors report, so every analysis has work to do.
"""

import math
import time
from datetime import UTC, datetime

import numpy as np
import xarray as xr

from tests.app.serving import Incident, Server, good, release

BBOX = [113.3, 21.6, 114.5, 22.4]
# Far enough out for the oil to be afloat on day 10, since stranded oil costs nothing to forecast.
LON, LAT = 114.2, 21.82
UAV = {"lon": LON, "lat": LAT, "max_speed_m_s": 20}
TIDE_S, WEATHER_S = 44_714.0, 2 * 86_400.0
SENSED_SHARE = {"current": 2.0, "wind": 1.0}


def iso(time_s: float) -> str:
    return datetime.fromtimestamp(time_s, UTC).isoformat()


def _forced(time_s: np.ndarray | float) -> dict[str, np.ndarray]:
    tide, weather = 2 * np.pi * time_s / TIDE_S, 2 * np.pi * time_s / WEATHER_S
    return {
        "current": np.array([0.1 * np.cos(tide), 0.03 * np.sin(tide)]),
        "wind": np.array([3 * np.cos(weather), 1.5 * np.sin(weather)]),
    }


def upload_forcing(server: Server, start_s: float) -> str:
    times_s = np.arange(start_s // 3600 - 1, time.time() // 3600 + 30) * 3600
    axes = {
        "time": times_s.astype("datetime64[s]"),
        "lat": ("lat", np.linspace(21.5, 22.5, 13), {"units": "degrees_north"}),
        "lon": ("lon", np.linspace(113.2, 114.6, 18), {"units": "degrees_east"}),
    }
    series = np.concatenate(list(_forced(times_s).values()))
    fields = {
        name: (tuple(axes), values[:, None, None] * np.ones((13, 18)), {"units": "m s-1"})
        for name, values in zip(("uo", "vo", "u10", "v10"), series, strict=True)
    }
    xr.Dataset(fields, axes).to_netcdf(server.folder / "forcing.nc")
    return good(server.http.post("/v1/forcing", content=(server.folder / "forcing.nc").read_bytes()))["id"]


def create(server: Server, forcing: str, start_s: float) -> Incident:
    """A realtime incident with the defaults: 3,000 particles, 32 members and a 24-hour horizon."""
    files = {"forcing": [forcing]}
    spill = release(start=iso(start_s), geometry={"type": "Point", "coordinates": [LON, LAT]})
    body = {"bbox": BBOX, "releases": [spill], "currents": files, "wind": files}
    return Incident(server, good(server.http.post("/v1/incidents", json=body))["id"])


def report(
    platform: str, id: object, time_s: float, seat: int, rng: np.random.Generator
) -> dict[str, object]:
    """From a platform that circles 3 km from the release."""
    angle = time_s / 600 + 1.3 * seat
    place = {"lon": LON + 0.029 * math.cos(angle), "lat": LAT - 0.01 + 0.027 * math.sin(angle)}
    readings = {}
    for (name, forced), sigma in zip(_forced(time_s).items(), (0.03, 0.5), strict=True):
        east, north = (SENSED_SHARE[name] * forced + rng.normal(0, sigma, 2)).tolist()
        readings[name] = {"east_m_s": east, "north_m_s": north, "sigma_m_s": sigma}
    oil = {"thickness_um": 0.0, "radius_m": 400}
    return {"id": str(id), "platform": platform, "time": iso(time_s), **place, **readings, "oil": oil}
