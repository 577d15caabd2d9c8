import pytest
import shapely

from scem.engine.grid import Frame
from scem.engine.scenario import Recovery
from tests.engine.spills import HOUR, INERT, START, after, box, model


def recovering(volume_m3, first_h, last_h, area, **more):
    recovery = Recovery(
        "boom", Frame.around(box()).unproject(area), START + first_h * HOUR, START + last_h * HOUR, volume_m3
    )
    return model(recoveries=(recovery,), physics=INERT | {"diffusivity_m2_s": 0.0}, **more)


def test_oil_is_recovered_at_an_even_rate_and_only_from_the_area():
    sea = recovering(
        30, 1, 4, shapely.box(0, -99, 9000, 99), spill={"where": shapely.LineString([(-999, 0), (999, 0)])}
    )
    assert [sea.budget(after(sea, hours))["recovered"] for hours in (1, 2.1, 4, 9)] == pytest.approx(
        [0, 11, 30, 30]
    )
    cloud = after(sea, 9)
    assert cloud.volume_m3[cloud.x_m < 0].sum() == pytest.approx(50, abs=0.2)
    assert sea.warnings(cloud, START + 9 * HOUR) == []


def test_a_recovery_catches_up_when_the_oil_reaches_its_area_late():
    sea = recovering(30, 0, 4, shapely.box(5000, -99, 9000, 99), current=(0.5, 0))
    assert [sea.budget(after(sea, hours))["recovered"] for hours in (2, 4)] == pytest.approx([0, 30])


@pytest.mark.parametrize("last_h", [2, 5])
def test_no_more_is_recovered_than_is_there_and_the_shortfall_is_warned_of(last_h):
    sea = recovering(150, 2, last_h, shapely.box(-99, -99, 99, 99))
    cloud = after(sea, 6)
    assert sea.budget(cloud)["recovered"] == pytest.approx(100)
    assert "states 150 m³, but the model had only 100 m³" in sea.warnings(cloud, START + 6 * HOUR)[0]
