"""Particles over time as CF trajectories."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from scem.app.formats.cf_output import HDF5_LOCK, create
from scem.engine.grid import Frame

_STATUSES = ("surface", "submerged", "stranded", "outside")
_LOCATED = {"coordinates": "time lat lon depth"}
_VARIABLES: dict[str, tuple[str, dict[str, Any]]] = {
    "lon": ("f8", {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"}),
    "lat": ("f8", {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"}),
    "depth": ("f4", {"standard_name": "depth", "long_name": "depth", "units": "m", "positive": "down"}),
    "volume": ("f8", {"long_name": "volume of oil in the particle", "units": "m3"} | _LOCATED),
    "status": (
        "i1",
        {
            "long_name": "where the particle is",
            "flag_values": np.arange(len(_STATUSES), dtype="i1"),
            "flag_meanings": " ".join(_STATUSES),
        }
        | _LOCATED,
    ),
}


def write_trajectories(
    path: Path | str,
    frame: Frame,
    times_s: Sequence[float] | np.ndarray,
    clouds: Iterable[Any],
    attributes: Mapping[str, object],
) -> None:
    """Write one cloud for each time, holding one at once. A particle is missing until it is released."""
    with create(path, times_s, {**attributes, "featureType": "trajectory"}) as dataset:
        for index, (_, cloud) in enumerate(zip(times_s, clouds, strict=True)):
            lon, lat = frame.to_lonlat(cloud.x_m, cloud.y_m)
            columns = (lon, lat, cloud.depth_m, cloud.volume_m3, cloud.status)
            unreleased = ~np.isin(cloud.status, range(len(_STATUSES)))
            with HDF5_LOCK:
                if index == 0:
                    _define(dataset, len(lon))
                for name, column in zip(_VARIABLES, columns, strict=True):
                    dataset[name][: len(lon), index] = np.ma.array(column, mask=unreleased)


def _define(dataset: netCDF4.Dataset, count: int) -> None:
    dataset.createDimension("trajectory", count)
    identifier = dataset.createVariable("trajectory", "i4", ("trajectory",))
    identifier.setncatts({"cf_role": "trajectory_id", "long_name": "particle number"})
    identifier[:] = np.arange(count)
    for name, (kind, attributes) in _VARIABLES.items():
        fill = -1 if kind == "i1" else np.nan
        variable = dataset.createVariable(
            name, kind, ("trajectory", "time"), fill_value=fill, chunksizes=(count, 1)
        )
        variable.setncatts(attributes)
        # Each chunk is written once, so a cache would only hold memory.
        variable.set_var_chunk_cache(size=1)
