import numpy as np
import pytest
import shapely

from tests.engine.spills import HOUR, INERT, START, after, box, coast, field, model


@pytest.mark.parametrize("step_s", [300, 3600])
def test_a_clouds_variance_grows_as_2_d_t(step_s):
    sea = model(physics=INERT | {"diffusivity_m2_s": 10.0}, particles=20_000, step_s=step_s)
    for hours in (1, 12):
        cloud = after(sea, hours)
        expected_m2 = 2 * 10 * hours * HOUR
        np.testing.assert_allclose(
            np.cov(cloud.x_m, cloud.y_m), expected_m2 * np.eye(2), atol=0.03 * expected_m2
        )


def strained():
    """10 km cells in a strain of 10⁻⁵ a second."""
    return model(box(0), currents=field(box(0), lambda x, y: (1e-5 * y, 0)), physics=INERT)


def test_smagorinskys_diffusivity_has_the_size_of_a_diffusivity():
    assert strained().conditions([0.0], [0.0], START).diffusivity_m2_s[0] == pytest.approx(50, rel=0.03)


def test_a_young_slick_does_not_feel_the_diffusivity_of_a_large_cell():
    assert after(strained(), 6).y_m.var() == pytest.approx(2 * 2.0 * 6 * HOUR, rel=0.1)


def test_a_well_mixed_cloud_stays_well_mixed_where_diffusivity_varies():
    # A current along x shears in y. Without the gradient drift, oil gathers where the shear is weak.
    small = box(0, 20)
    sea = model(
        small,
        currents=field(small, lambda x, y: (0.05 * np.sin(y * np.pi / 4000), 0), 161),
        cells=80,
        physics=INERT | {"smagorinsky": 1.0, "min_diffusivity_m2_s": 0.5},
        spill={"where": shapely.box(-5000, -19_000, 5000, 19_000)},
        particles=40_000,
    )
    parameters = sea.draw(0)._replace(diffusivity_factor=6.0)
    diffusivity = sea.conditions(0.0, np.linspace(-4000, 4000, 33), START, parameters).diffusivity_m2_s
    assert diffusivity.max() > 5 * diffusivity.min()
    y_m = sea.advance(sea.seed(), START, START + 24 * HOUR, parameters).y_m
    counts = np.histogram(y_m[abs(y_m) < 12_000] % 4000, 8, (0, 4000))[0]
    np.testing.assert_allclose(counts, counts.mean(), rtol=0.06)


def test_a_well_mixed_cloud_stays_well_mixed_beside_a_shore_that_holds_no_oil():
    small = box(0, 4)
    basin = coast(small, lambda x, y: np.maximum(abs(x), abs(y)) > 3000, 80)
    physics = INERT | {"diffusivity_m2_s": 2.0, "shore_capacity_m3_per_km": 0.0}
    spill = {"where": shapely.box(-3000, -3000, 3000, 3000)}
    cloud = after(model(small, coast=basin, physics=physics, spill=spill, particles=20_000), 24)
    np.testing.assert_allclose(np.histogram(cloud.x_m, 6, (-3000, 3000))[0], 20_000 / 6, rtol=0.08)
