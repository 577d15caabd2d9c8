import pyproj
import pytest
import shapely

from scem.engine.domain import default_bbox, default_grid
from scem.engine.grid import Grid
from scem.engine.oil.properties import Oil
from scem.engine.scenario import Release


@pytest.mark.parametrize("bbox", [(113.3, 21.6, 114.5, 22.4), (178, -60, -170, -58), (0, 0, 0.05, 0.03)])
def test_default_cells_are_nearly_square_and_few(bbox):
    grid = Grid.over(bbox, *default_grid(bbox))
    assert grid.dx_m == pytest.approx(grid.dy_m, rel=0.05)
    assert 1000 < grid.nx * grid.ny <= 11_000


@pytest.mark.parametrize(("lon", "lat"), [(3.0, 37.0), (179.9, -17.0), (-0.1, 75.0)])
def test_the_default_box_has_room_for_a_days_drift_every_way(lon, lat):
    release = Release(shapely.Point(lon, lat), 0.0, 0.0, 1.0, Oil(density_kg_m3=900))
    west, south, east, north = default_bbox([release], 86_400, drift_m_s=1.0)
    distances_m = pyproj.Geod(ellps="WGS84").inv(
        [lon] * 4, [lat] * 4, [west, east, lon, lon], [lat, lat, south, north]
    )[2]
    assert distances_m == pytest.approx([86_400] * 4, rel=0.01)
    assert (west > east) == (lon > 179)
