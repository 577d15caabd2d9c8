import numpy as np
import pyproj
import pytest
import shapely

from scem.engine.grid import EARTH_RADIUS_M, Frame, Grid


@pytest.mark.parametrize("lat", [-55.0, 0.0, 22.0, 70.0])
def test_frame_is_a_mercator_projection(lat):
    frame = Frame(10.0, lat)
    mercator = pyproj.Proj(proj="merc", lon_0=10, lat_ts=lat, R=EARTH_RADIUS_M)
    expected = np.subtract(mercator(12.0, lat + 1.5), mercator(10.0, lat))
    assert frame.to_xy(12.0, lat + 1.5) == pytest.approx(expected, abs=0.01)
    assert frame.to_lonlat(*expected) == pytest.approx((12.0, lat + 1.5))
    assert frame.scale(expected[1]) == pytest.approx(mercator.get_factors(12.0, lat + 1.5).parallel_scale)


def test_a_box_across_180_degrees_is_the_same_grid_as_any_other():
    assert Grid.over((179.0, -17.0, -179.5, -16.0), 30, 20) == pytest.approx(
        Grid.over((9, -17, 10.5, -16), 30, 20)
    )


def test_an_area_across_180_degrees_comes_back_in_two_parts():
    frame = Frame(179.99, 0.0)
    area = frame.unproject(shapely.box(-5000, -5000, 5000, 5000))
    assert len(area.geoms) == 2
    assert frame.project(area).area == pytest.approx(1e8)


def test_sampling_is_exact_for_a_plane():
    grid = Grid(-100.0, 50.0, 10.0, 20.0, 8, 6)
    plane = 2 * grid.x_m[None, :] - 3 * grid.y_m[:, None]
    assert grid.sample(plane, [-71.0, -33.0], [99.0, 64.0]) == pytest.approx([-439.0, -258.0])
