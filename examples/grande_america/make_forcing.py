"""Writes synthetic currents and wind for the Bay of Biscay, beside this file or in a folder that is named.

They have the size and the rhythm of a stormy March. They are not the weather of March 2019.
"""

import sys
from pathlib import Path

import numpy as np
import xarray as xr

START = np.datetime64("2019-03-11T12:00")
DAYS = 14
EDDIES, EDDY_SPEED_M_S = 12, 0.08
TIDE_M_S, TIDE_H = 0.06, 12.42


def axes(spacing_deg: float, every_h: int) -> tuple[np.ndarray, ...]:
    lon, lat = np.arange(-10, -0.7, spacing_deg), np.arange(43, 47.8, spacing_deg)
    return np.ix_(np.arange(0.0, 24 * DAYS + 1, every_h), lat, lon)


def kilometres(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """East + i north, from the wreck."""
    return 78.2 * (lon + 5.78) + 111.2j * (lat - 46.07)


def currents(hour: np.ndarray, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Slow eddies 80 to 250 km across, and a rotating tide that grows toward the shelf."""
    random, place = np.random.default_rng(2019), kilometres(lon, lat)
    tide = TIDE_M_S * (1 + np.exp(np.minimum(place.real + place.imag, 300) / 200))
    flow = tide * np.exp(-2j * np.pi * (hour / TIDE_H - place.real / 4000))
    for _ in range(EDDIES):
        heading, phase = np.exp(2j * np.pi * random.random()), random.random()
        cycles = (place / heading).real / random.uniform(80, 250) + hour / random.uniform(400, 1200) + phase
        flow += 1j * heading * EDDY_SPEED_M_S * np.sqrt(2 / EDDIES) * np.cos(2 * np.pi * cycles)
    return flow


def wind(hour: np.ndarray, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """A week of westerly gales with a front every 60 hours, veering to a moderate north-easterly."""
    local_h = hour - kilometres(lon, lat).real / 50
    settled = 1 / (1 + np.exp((150 - local_h) / 20))
    front = np.exp(-2j * np.pi * local_h / 60)
    return (1 - settled) * (10 - 2.5j + 4.5 * front) + settled * (-4 - 3j + 1.5 * front)


def write(path: Path, flow: np.ndarray, grid: tuple[np.ndarray, ...], names: dict[str, str]) -> None:
    hour, lat, lon = (axis.ravel() for axis in grid)
    variables = {
        name: (("time", "lat", "lon"), part.astype("f4"), {"standard_name": standard, "units": "m s-1"})
        for (name, standard), part in zip(names.items(), (flow.real, flow.imag), strict=True)
    }
    coordinates = {
        "time": ("time", START + hour.astype("timedelta64[h]"), {"standard_name": "time"}),
        "lat": ("lat", lat, {"standard_name": "latitude", "units": "degrees_north"}),
        "lon": ("lon", lon, {"standard_name": "longitude", "units": "degrees_east"}),
    }
    about = {"Conventions": "CF-1.11", "title": "Synthetic forcing: neither observed nor forecast"}
    xr.Dataset(variables, coordinates, about).to_netcdf(path)


def main(folder: Path) -> None:
    sea, air = axes(1 / 8, 1), axes(1 / 4, 3)
    names = {"uo": "eastward_sea_water_velocity", "vo": "northward_sea_water_velocity"}
    write(folder / "synthetic_currents.nc", currents(*sea), sea, names)
    write(folder / "synthetic_wind.nc", wind(*air), air, {"u10": "eastward_wind", "v10": "northward_wind"})


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
