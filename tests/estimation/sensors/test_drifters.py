import numpy as np
import pytest

from benchmarks import real_drifters
from scem.estimation.measurements import Drifter
from tests.engine import spills
from tests.engine.spills import HOUR, START
from tests.estimation.sea import BOX, FRAME, Tide, current_at, estimated, incident, report

SEA = Tide()
NO_WAVES = spills.INERT | {"ekman": False, "stokes": False}


def fixes(hours, path=SEA.centre_m):
    return [report("drifter", each, path(each)) for each in hours]


def test_irregular_gappy_fixes_recover_the_tide_and_predict_the_track():
    hours = np.sort(np.random.default_rng(1).uniform(0, 18, 60))
    estimate = estimated(18, fixes([*hours[(hours < 7) | (hours > 10)], 18]), drifters={"drifter": Drifter()})
    track = estimate.track(*FRAME.to_lonlat(*SEA.centre_m(18)), estimate.now_s, estimate.end_s, Drifter())
    miss_m = np.linalg.norm(FRAME.to_xy(track.lon[-1], track.lat[-1]) - SEA.centre_m(24))
    assert track.time_s[-1] == estimate.end_s
    assert miss_m < min(1000, 3 * track.sigma_m[-1])
    assert track.sigma_m[0] == 0 < track.sigma_m[4] < track.sigma_m[-1]


def test_a_drifter_that_the_wind_pushes_is_not_taken_for_a_current():
    pushed = fixes(np.arange(0, 2.1, 0.25), lambda hours: np.array([0.03 * 10 * hours * HOUR, 0]))
    currents = [
        current_at(
            estimated(2, pushed, incident(wind=(10, 0), physics=NO_WAVES), drifters={"drifter": kind}),
            2,
            (2000, 0),
        )
        for kind in (Drifter(windage=0.03), Drifter(windage=0.0))
    ]
    assert currents[0][0] == pytest.approx(0, abs=0.02)
    assert currents[1][0] == pytest.approx(0.3, abs=0.05)


def test_a_deep_drogue_feels_less_of_the_wind_than_a_shallow_one():
    estimate = estimated(0, scenario=incident(wind=(10, 0)))
    shallow, deep = (
        estimate.track(FRAME.lon, FRAME.lat, START, START + 3 * HOUR, Drifter(0, depth_m))
        for depth_m in (0.2, 15)
    )
    assert shallow.lon[-1] > 2 * abs(deep.lon[-1])


@pytest.mark.parametrize("wild_at", [0, 4])
def test_a_wild_fix_is_left_out_even_if_it_comes_first(wild_at):
    track = fixes(np.arange(0, 2.1, 0.25), lambda hours: np.array([0.2 * hours * HOUR, 0]))
    track[wild_at] = report("drifter", wild_at / 4, (25_000, 25_000))
    estimate = estimated(2, track, drifters={"drifter": Drifter()})
    assert current_at(estimate, 2, (1400, 0)) == pytest.approx([0.2, 0], abs=0.02)
    assert estimate.verdicts(track[wild_at or 1])["position"].status == "rejected"


def test_fixes_from_a_steered_platform_measure_nothing():
    track = fixes([0, 0.25, 0.5])
    estimate = estimated(0.5, track)
    assert not estimate.corrected
    assert estimate.verdicts(track[1]) == {}


def test_a_track_ends_at_the_shore():
    estimate = estimated(0, scenario=incident(wind=(0, 10), coast=spills.coast(BOX, lambda x, y: y > 2000)))
    track = estimate.track(FRAME.lon, FRAME.lat, START, START + 6 * HOUR, Drifter(windage=0.04))
    assert track.stranded
    assert FRAME.to_xy(track.lon[-1], track.lat[-1])[1] == pytest.approx(1900, abs=100)


def test_real_drifters_are_forecast_better_than_by_their_last_velocity(shared):
    drifters = real_drifters.Drifters(shared / "data" / "kiel_2023")
    _, rule_km, scem_km, _ = real_drifters.forecasts_km(drifters)
    assert scem_km < rule_km
