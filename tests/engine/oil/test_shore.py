import numpy as np
import pytest
import shapely

from scem.engine.oil.particles import OUTSIDE, STRANDED
from tests.engine.spills import HOUR, INERT, START, after, box, coast, model, shares

BOX = box(0, 20)
BEACH = coast(BOX, lambda x, y: x > 3000)
WIND_ONLY = INERT | {"diffusivity_m2_s": 0.0, "ekman": False}


def test_a_long_step_strands_oil_on_the_near_shore_of_a_small_island():
    islet = coast(BOX, lambda x, y: np.hypot(x - 2050, y) < 120)
    sea = model(BOX, current=(1, 0), coast=islet, cells=4, physics=WIND_ONLY, step_s=3600, particles=10)
    cloud = after(sea, 1)
    assert (cloud.status == STRANDED).all() and cloud.x_m == pytest.approx(1900, abs=101)
    assert (cloud.stranded_s == HOUR).all()


@pytest.mark.parametrize("capacity", [0.0, 500.0])
def test_no_oil_crosses_a_diagonal_wall_one_cell_thick(capacity):
    wall = coast(BOX, lambda x, y: np.abs(x + y - 3000) < 50)
    physics = {"diffusivity_m2_s": 100.0, "shore_capacity_m3_per_km": capacity, "refloat_half_life_h": 0.5}
    sea = model(BOX, wind=(9, 9), coast=wall, cells=6, physics=physics, spill={"oil": "light_crude"})
    cloud = after(sea, 24)
    inside = cloud.status != OUTSIDE
    assert inside.mean() > 0.5 and (cloud.x_m + cloud.y_m)[inside].max() < 3001


def test_a_saturated_shore_leaves_the_rest_afloat():
    line = shapely.LineString([(0, -3000), (0, 3000)])
    physics = WIND_ONLY | {"shore_capacity_m3_per_km": 5.0}
    sea = model(BOX, wind=(8, 0), coast=BEACH, physics=physics, spill={"where": line})
    budget = sea.budget(after(sea, 12))
    assert budget["stranded"] == pytest.approx(5 * 6, rel=0.12)
    assert budget["surface"] == pytest.approx(100 - budget["stranded"])


def test_stranded_oil_refloats_with_its_half_life():
    sea = model(BOX, wind=(-3, 0), coast=BEACH, physics=WIND_ONLY | {"refloat_half_life_h": 6})
    ashore = sea.seed()._replace(status=np.full(3000, STRANDED, np.uint8))
    for hours, share in ((6, 0.5), (12, 0.25)):
        assert shares(sea, sea.advance(ashore, START, START + hours * HOUR))["stranded"] == pytest.approx(
            share, abs=0.025
        )


def test_oil_that_leaves_the_box_stops_at_its_edge_and_enters_the_budget():
    sea = model(BOX, current=(0, 1), physics=WIND_ONLY, particles=10)
    cloud = after(sea, 12)
    assert shares(sea, cloud)["outside"] == 1 and cloud.y_m == pytest.approx(20_000, abs=10)


def test_displaced_oil_hops_an_island_but_stops_short_of_a_shore_it_would_end_on():
    sea = model(BOX, coast=coast(BOX, lambda x, y: abs(x - 3000) < 1000), particles=3)
    cloud = sea.displace(sea.seed(), np.array([3000, 6000, 1e6]), 0)
    assert cloud.surface.all() and cloud.x_m == pytest.approx([2000, 6000, 20_000], abs=3)
