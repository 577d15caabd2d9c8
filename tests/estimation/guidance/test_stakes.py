import numpy as np
import shapely

from scem.estimation.guidance.value import Value
from scem.estimation.log import Log
from scem.estimation.tracker import Tracker
from tests.engine import spills
from tests.engine.spills import HOUR, START


def test_a_site_draws_measurements_to_the_slick_that_threatens_it_and_a_far_one_changes_nothing():
    bbox = spills.box(half_km=40)
    places = np.array([(-20_000.0, 0.0), (20_000.0, 0.0)])
    releases = tuple(spills.release(bbox, shapely.Point(place)) for place in places)
    scenario = spills.scenario(bbox, current=(0, 0.2), releases=releases, particles=600, horizon_s=6 * HOUR)
    estimate = Tracker(scenario).update(Log(START, 900.0), START)

    def east_over_west(*stakes):
        west, east = Value(estimate, 6 * HOUR, stakes).gains(places, START + 900, frozenset({"current"})).gain
        return east / west

    plain = east_over_west()
    assert east_over_west((shapely.box(19_500, 3000, 20_500, 4000), 3.0)) > 1.3 * plain
    assert east_over_west((shapely.box(0, -39_000, 500, -38_000), 3.0)) == plain
