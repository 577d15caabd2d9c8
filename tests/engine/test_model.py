import pytest

from tests.engine.spills import after, box, model


@pytest.mark.parametrize("lat", [-60, -35, -8, 8, 22, 46, 70])
def test_heavy_fuel_oil_drifts_at_the_usual_share_of_the_wind_turned_by_the_hemisphere(lat):
    sea = model(box(lat), wind=(6, 0))
    east_m, north_m = after(sea, 24).centroid()
    assert 0.030 < (east_m**2 + north_m**2) ** 0.5 / (6 * 86_400) < 0.035
    assert north_m * lat < 0
