"""Whatever sensors send, the estimate stays finite, afloat and within its budget."""

import numpy as np
import pytest
import shapely

from scem.engine.settings import Uncertainty
from scem.estimation.guidance.fleet import Platform
from scem.estimation.guidance.planner import plan
from scem.estimation.measurements import BONN_INTERVALS_UM, Drifter, Outline
from tests.engine import spills
from tests.engine.spills import HOUR, START
from tests.estimation.sea import BOX, FRAME, estimated, incident, report


def random_place_m(rng):
    return rng.normal(0, rng.choice([1, 500, 4000, 30_000]), 2)


def random_report(rng):
    def maybe(*values):
        return rng.choice(values) if rng.random() < 0.6 else np.nan

    oil_um = [(0, 0), (1e-6, 1e-6), (3, 3), (1e5, 1e5), *BONN_INTERVALS_UM.values(), (np.nan, np.nan)][
        rng.integers(10)
    ]
    return report(
        f"p{rng.integers(5)}",
        rng.choice([0, 1, rng.uniform(-0.1, 3), rng.uniform(0, 3)]),
        random_place_m(rng),
        rng.uniform(-1, 1, 2) * maybe(0, 0.3, 2, 10),
        rng.uniform(-1, 1, 2) * maybe(0, 5, 80),
        current_sigma_m_s=maybe(0, 0.03, 10),
        wind_sigma_m_s=maybe(0, 0.5, 50),
        wind_height_m=rng.choice([0.1, 10, 1000]),
        wave_height_m=maybe(0, 1, 30),
        wave_period_s=maybe(0.1, 6, 30),
        wave_from_deg=maybe(0, 170, 360),
        oil_least_um=oil_um[0],
        oil_most_um=oil_um[1],
        oil_sigma_um=maybe(0, 1e4),
        oil_radius_m=maybe(0, 1, 400, 20_000),
    )


def random_outline(rng, id):
    centre = shapely.Point(random_place_m(rng))
    sliver = shapely.LineString([random_place_m(rng), random_place_m(rng)]).buffer(0.5)
    shape = [centre.buffer(1), centre.buffer(1500), centre.buffer(60_000), sliver, shapely.Polygon()][
        rng.integers(5)
    ]
    surveyed = FRAME.unproject(centre.buffer(rng.choice([10, 3000, 90_000])))
    whole = not shape.is_empty and rng.random() < 0.4
    code = [None, 1, 3, 5][rng.integers(4)]
    return Outline(
        id,
        START + rng.choice([0, rng.uniform(0, 3)]) * HOUR,
        FRAME.unproject(shape),
        None if whole else surveyed,
        code,
    )


def random_incident(rng):
    islands = [(*rng.normal(0, 6000, 2), rng.uniform(300, 3000)) for _ in range(rng.integers(6))]

    def is_land(x_m, y_m):
        land = [np.hypot(x_m - x, y_m - y) < radius for x, y, radius in islands]
        return np.any([y_m > 3000, *land], axis=0) & (np.hypot(x_m, y_m) > 600)

    return incident(
        coast=spills.coast(BOX, is_land),
        wind=tuple(rng.normal(0, rng.choice([0, 5, 12]), 2)),
        current=tuple(rng.normal(0, rng.choice([0, 1]), 2)),
        spill={"hours": rng.choice([0, 2]), "oil": str(rng.choice(["heavy_fuel_oil", "marine_diesel"]))},
        physics={},
        uncertainty=Uncertainty(volume_factor={"sigma": rng.choice([0, 1.0])}),
        particles=int(rng.choice([1, 30, 300])),
        members=int(rng.choice([1, 16])),
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_random_log_gives_a_sound_estimate(seed):
    rng = np.random.default_rng(seed)
    scenario, reports = random_incident(rng), [random_report(rng) for _ in range(rng.choice([3, 60]))]
    outlines = [random_outline(rng, str(index)) for index in range(rng.integers(4))]
    estimate = estimated(3, reports, scenario, outlines=outlines, drifters={"p0": Drifter(0.02, 1.0)})

    for time_s in (START + 1.1 * HOUR, START + 4 * HOUR):
        oil, forecast = estimate.particles(time_s), estimate.forecast(time_s)
        assert not scenario.coast.is_land(oil.x_m, oil.y_m)[oil.afloat].any()
        assert sum(forecast.budget_m3.values()) == pytest.approx(2 * forecast.budget_m3["released"], rel=1e-6)
        assert forecast.bound_90.is_valid
        flow = estimate.flow(FRAME.lon, FRAME.lat, time_s)
        assert np.isfinite(
            [*flow.conditions.oil_drift[0], *flow.current_sigma_m_s, *flow.wind_sigma_m_s]
        ).all()
    assert all(
        verdict.status != "pending" for each in reports for verdict in estimate.verdicts(each).values()
    )
    assert all(estimate.outline_verdict(each.id).status != "pending" for each in outlines)
    assert np.isfinite(
        [each.rms for health in estimate.health().values() for each in health.readings.values()]
    ).all()
    (route,) = plan(
        estimate, [Platform("uav", "uav", FRAME.lon, FRAME.lat, 20.0, seen_s=estimate.now_s)]
    ).routes
    assert all(0 <= waypoint.gain <= 1 for waypoint in route.waypoints)
