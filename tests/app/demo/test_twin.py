import dataclasses

import numpy as np
import pytest

from scem.app.demo import shallow_water
from scem.app.demo.cases import CASES
from scem.app.demo.ocean import Field
from scem.app.demo.shallow_water import ShallowWater
from scem.app.demo.twin import drift
from scem.engine.coast import Coast
from scem.engine.grid import Frame


def test_the_tide_in_a_closed_channel_is_a_standing_wave():
    """η = cos(kx) / cos(kL) from the closed end, with k² = ω(ω − ir/h) / gh."""
    depth_m = np.zeros((3, 101))
    depth_m[1, 1:] = 20.0
    omega, x_m = 1.4e-4, 500.0 * (np.arange(100) + 0.5)
    k = np.sqrt(omega * (omega - 1j * shallow_water.FRICTION_M_S / 20) / (9.81 * 20))
    expected = -1j * omega / (20 * k) * np.sin(k * x_m) / np.cos(k * 50_250)
    assert ShallowWater(depth_m, 500.0, 0.0).responses(omega)[2, 1, 1:, 0] == pytest.approx(
        expected, abs=1e-4
    )


@pytest.mark.parametrize("coriolis_per_s", [1e-4, -1e-4])
def test_a_steady_push_drives_water_to_the_right_in_the_north(coriolis_per_s):
    east, north = ShallowWater(np.full((41, 41), 20.0), 1000.0, coriolis_per_s).responses(0.0)[0, 20, 20].real
    assert east + 1j * north == pytest.approx(
        1 / (shallow_water.FRICTION_M_S / 20 + 1j * coriolis_per_s), rel=0.05
    )


def test_true_oil_drifts_with_current_and_windage_and_spreads_as_2dt():
    def uniform(*vector):
        axis = np.array([0.0, 1e6])
        return Field(axis, axis, axis, np.broadcast_to(vector, (2, 2, 2, 2)))

    case = dataclasses.replace(CASES["wight"], windage=0.03, diffusivity_m2_s=10.0)
    slick = drift(case, Coast.open_sea(case.bbox), uniform(0.2, 0.0), uniform(0.0, -5.0), hours=5)
    place_m = np.array(Frame(case.lon, case.lat).to_xy(slick.lon[-1], slick.lat[-1]))
    assert place_m.mean(axis=1) == pytest.approx([0.2 * 18_000, -0.15 * 18_000], abs=60)
    assert place_m.var(axis=1) == pytest.approx([2 * 10 * 18_000] * 2, rel=0.15)
