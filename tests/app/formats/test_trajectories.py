from types import SimpleNamespace

import numpy as np
import xarray as xr

from scem.app.formats.trajectories import write_trajectories
from scem.engine.grid import Frame


def test_trajectories_open_in_xarray_with_unreleased_particles_missing(tmp_path):
    def cloud(status):
        zeros = np.zeros(2)
        return SimpleNamespace(
            x_m=zeros, y_m=zeros, depth_m=zeros, volume_m3=zeros + 3, status=np.array(status)
        )

    write_trajectories(tmp_path / "a.nc", Frame(5, 40), [0, 3600], [cloud([0, 4]), cloud([2, 0])], {})
    with xr.open_dataset(tmp_path / "a.nc") as written:
        np.testing.assert_allclose(written.lat, [[40, 40], [np.nan, 40]])
        np.testing.assert_array_equal(written.status, [[0, 2], [np.nan, 0]])
        assert written.time[1] == np.datetime64("1970-01-01T01:00")
