import numpy as np
import xarray as xr

from tests.app.serving import START


def write_currents(path, east_m_s, north_m_s, hours=(0, 24), west=113.5):
    """A uniform current over a degree of sea, hourly."""
    times = np.datetime64(START.replace(tzinfo=None)) + np.arange(hours[0], hours[1] + 1) * np.timedelta64(
        1, "h"
    )
    axes = {
        "time": times,
        "lat": ("lat", np.linspace(21.5, 22.5, 11), {"units": "degrees_north"}),
        "lon": ("lon", np.linspace(west, west + 1, 11), {"units": "degrees_east"}),
    }
    fields = {
        name: (
            tuple(axes),
            np.full((len(times), 11, 11), value),
            {"standard_name": standard, "units": "m s-1"},
        )
        for name, standard, value in (
            ("uo", "eastward_sea_water_velocity", east_m_s),
            ("vo", "northward_sea_water_velocity", north_m_s),
        )
    }
    xr.Dataset(fields, axes).to_netcdf(path)
    return path
