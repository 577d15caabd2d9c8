"""What the child process does with forcing files."""

from typing import Any

import cftime
import netCDF4
import numpy as np

from scem.errors import InputError

_NAMES = {
    "currents": (("uo", "water_u", "utotal"), ("vo", "water_v", "vtotal")),
    "wind": (("u10", "u10m", "air_u"), ("v10", "v10m", "air_v")),
}


def _fields(path: str) -> dict[str, dict[str, Any]]:
    with netCDF4.Dataset(path) as dataset:
        named = {name.lower(): variable for name, variable in dataset.variables.items()}
        lon, lat = (named[a if a in named else b] for a, b in (("lon", "longitude"), ("lat", "latitude")))
        time = named["time"]
        dates = cftime.num2date(time[:], time.units.replace("Hour", "hours"), time.calendar)
        time_s = np.array([np.datetime64(d.isoformat(), "s") for d in dates]).astype(float)
        order = np.argsort(lat[:])
        found = {}
        for field, components in _NAMES.items():
            pair = [named[name] for names in components for name in names if name in named]
            if len(pair) == 2:
                index = (slice(None), 0) if pair[0].ndim == 4 else slice(None)
                values = np.stack([np.ma.filled(v[index].astype("f4"), np.nan) for v in pair], axis=-1)
                axes = {"lon": np.array(lon[:], float), "lat": np.array(lat[:], float)[order]}
                found[field] = axes | {"time_s": time_s, "values": values[:, order]}
    if not found:
        raise InputError("file", "It holds no currents or wind.", "Use a CF NetCDF file that does.")
    return found


def summarise(path: str, mapping: dict[str, str]) -> dict[str, Any]:
    fields = _fields(path)
    first = next(iter(fields.values()))
    return {
        "provides": list(fields),
        "bbox": [first["lon"][0], first["lat"][0], first["lon"][-1], first["lat"][-1]],
        "start": first["time_s"][0],
        "end": first["time_s"][-1],
        "max_speed_m_s": {k: np.nanmax(np.linalg.norm(v["values"], axis=-1)) for k, v in fields.items()},
        "assumptions": [],
    }


def read(requests: list[list], bbox: list[float], start_s: float, end_s: float | None) -> list[list[dict]]:
    layers = []
    for path, field, _, name in requests:
        fields = _fields(path)
        if field not in fields:
            raise InputError(field, f"{name} holds no {field}.", "Use a file that does.")
        layers.append([fields[field] | {"name": name}])
    return layers
