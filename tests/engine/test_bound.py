import numpy as np
import pytest
import shapely

from scem.engine.bound import bound
from scem.engine.oil.particles import STRANDED
from tests.engine.spills import cloud_at, model

SEA = model().scenario.coast


def held(region, cloud):
    return shapely.contains_xy(region, cloud.x_m, cloud.y_m).mean()


@pytest.mark.parametrize("members", [1, 32])
def test_the_bound_of_a_gaussian_cloud_is_its_90_percent_ellipse(members):
    random = np.random.default_rng(1)
    clouds = [cloud_at(random.normal(size=(3000, 2)) @ [[2000, 1000], [-200, 400]]) for _ in range(members)]
    region = bound(clouds, SEA)
    assert region.is_valid and shapely.count_coordinates(region) < 300
    assert region.area == pytest.approx(np.pi * -2 * np.log(0.1) * 1e6, rel=0.08)


def test_tight_clouds_far_apart_give_a_region_that_holds_one_more_nine_times_in_ten():
    random = np.random.default_rng(2)

    def member(count):
        return cloud_at(random.normal(size=2) * [9000, 3000] + random.normal(size=(count, 2)) * 100)

    regions = [bound([member(100) for _ in range(32)], SEA) for _ in range(30)]
    assert 0.86 < np.mean([held(region, member(10)) for region in regions for _ in range(40)]) < 0.95


def test_the_bound_follows_volume_and_not_the_count_of_particles():
    random = np.random.default_rng(3)
    cloud = cloud_at(random.normal(size=(2000, 2)) * 300 + np.repeat([[0, 0], [20_000, 0]], 1000, axis=0))
    region = bound([cloud._replace(volume_m3=np.repeat([1.0, 0.01], 1000))], SEA)
    assert shapely.contains_xy(region, [0, 20_000], [0, 0]).tolist() == [True, False]


def test_one_point_has_a_small_bound_and_stranded_oil_has_none():
    cloud = cloud_at(np.full((50, 2), 7.0))
    assert held(bound([cloud] * 4, SEA), cloud) == 1 and bound([cloud], SEA).area < 1e4
    assert bound([cloud._replace(status=np.full(50, STRANDED, np.uint8))], SEA).is_empty
