"""Drifts given particles with OpenDrift. It runs in OpenDrift's own environment, and imports nothing of SCEM.

The job comes as JSON in the file named first, and hourly positions go as JSON to the second.
"""

import json
import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import xarray as xr
from opendrift.models.oceandrift import OceanDrift
from opendrift.readers import reader_netCDF_CF_generic

STANDARD_NAMES = {
    "uo": "eastward_sea_water_velocity",
    "vo": "northward_sea_water_velocity",
    "water_u": "eastward_sea_water_velocity",
    "water_v": "northward_sea_water_velocity",
    "U10M": "eastward_wind",
    "V10M": "northward_wind",
    "air_u": "eastward_wind",
    "air_v": "northward_wind",
}


def reader(paths: list[str]) -> reader_netCDF_CF_generic.Reader:
    """The files' surface values as one series, with the CF attributes that they lack."""
    data = xr.concat([xr.load_dataset(path) for path in paths], "time", data_vars="minimal")
    data = data[[name for name in STANDARD_NAMES if name in data]].isel(
        depth=0, drop=True, missing_dims="ignore"
    )
    data = data.convert_calendar("standard", use_cftime=False).sortby("lat").drop_encoding()
    for name in data.data_vars:
        data[name].attrs = {"standard_name": STANDARD_NAMES[name], "units": "m s-1"}
    data.lon.attrs = {"standard_name": "longitude", "units": "degrees_east"}
    data.lat.attrs = {"standard_name": "latitude", "units": "degrees_north"}
    data.time.attrs = {"standard_name": "time"}
    return reader_netCDF_CF_generic.Reader(data)


def drift(job: dict) -> dict:
    model = OceanDrift(loglevel=50, seed=1)
    model.add_reader([reader(job["currents"]), reader(job["wind"])])
    model.set_config("drift:advection_scheme", "runge-kutta")
    model.set_config("drift:stokes_drift", False)
    model.set_config("drift:vertical_mixing", False)
    model.set_config("environment:constant:horizontal_diffusivity", job["diffusivity_m2_s"])
    model.set_config("general:coastline_action", "stranding")
    start = datetime.fromisoformat(job["start"]).replace(tzinfo=None)
    model.seed_elements(
        np.array(job["lon"]), np.array(job["lat"]), time=start, wind_drift_factor=job["windage"]
    )
    model.run(duration=timedelta(hours=job["hours"]), time_step=900, time_step_output=3600)
    return {name: model.result[name].values.tolist() for name in ("lon", "lat")}


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(json.dumps(drift(json.loads(Path(sys.argv[1]).read_text()))))
