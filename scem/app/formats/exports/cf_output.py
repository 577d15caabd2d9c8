"""What every NetCDF export shares."""

import contextlib
import threading
from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path

import netCDF4
import numpy as np

HDF5_LOCK = threading.Lock()
"""The library is not thread-safe: hold this round every call into it."""


@contextlib.contextmanager
def create(
    path: Path | str, times_s: Sequence[float] | np.ndarray, attributes: Mapping[str, object]
) -> Iterator[netCDF4.Dataset]:
    """A new CF dataset with its time axis. The caller takes `HDF5_LOCK` to use it."""
    source = f"SCEM {version('scem')}"
    with HDF5_LOCK:
        dataset = netCDF4.Dataset(path, "w")
    try:
        with HDF5_LOCK:
            common = {"Conventions": "CF-1.11", "source": source, "history": f"Written by {source}"}
            dataset.setncatts({"title": "Oil spill forecast"} | common | dict(attributes))
            dataset.createDimension("time", len(times_s))
            time = dataset.createVariable("time", "f8", ("time",))
            time.setncatts(
                {
                    "standard_name": "time",
                    "long_name": "valid time",
                    "units": "seconds since 1970-01-01 00:00:00",
                    "units_metadata": "leap_seconds: none",
                    "calendar": "standard",
                    "axis": "T",
                }
            )
            time[:] = np.asarray(times_s, float)
        yield dataset
    finally:
        with HDF5_LOCK:
            dataset.close()


def add_warnings(dataset: netCDF4.Dataset, warnings: list[str]) -> None:
    with HDF5_LOCK:
        dataset.setncatts({"warnings": "\n".join(warnings)} if warnings else {})
