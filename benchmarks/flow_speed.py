"""CPU time for a step of both flow solvers and the sampling, on real coasts with synthetic forcing."""

import time

import numpy as np
import shapely

from scem.app.formats.coastline import world_coast
from scem.engine.flow.history import FlowHistory
from scem.engine.forcing.fields import Layer
from scem.engine.grid import BBox, Frame
from scem.engine.oil.properties import Oil
from scem.engine.scenario import Release, Scenario

STEPS = 288 * 4
CASES = [
    ("Biscay", (-8.0, 43.5, 0.0, 47.3), 64, 42),
    ("Biscay", (-8.0, 43.5, 0.0, 47.3), 202, 133),
    ("Hong Kong", (113.3, 21.6, 114.5, 22.4), 120, 90),
]


def turning_flow(bbox: BBox, spacing_deg: float, speed_m_s: float, period_h: float) -> Layer:
    lon, lat = (np.arange(bbox[k] - 0.5, bbox[k + 2] + 0.5, spacing_deg) for k in (0, 1))
    hours = np.arange(STEPS / 4 + 9)
    angle = 2 * np.pi * hours[:, None, None] / period_h + lat[:, None] + lon
    return Layer(
        lon, lat, 3600 * hours, speed_m_s * np.stack([np.cos(angle), np.sin(angle)], -1, dtype=np.float32)
    )


def step_ms(bbox: BBox, nx: int, ny: int) -> float:
    centre = Frame.around(bbox)
    release = Release(shapely.Point(centre.lon, centre.lat), 0.0, 0.0, 1.0, Oil(density_kg_m3=950))
    currents, wind = turning_flow(bbox, 1 / 12, 0.5, 12.42), turning_flow(bbox, 0.25, 10.0, 100.0)
    flow = FlowHistory(Scenario(bbox, nx, ny, world_coast(bbox), (release,), (currents,), (wind,)))
    flow.block(0)
    began_s = time.process_time()
    flow.block(STEPS)
    return 1000 * (time.process_time() - began_s) / STEPS


if __name__ == "__main__":
    for name, bbox, nx, ny in CASES:
        print(f"{name}, {nx} × {ny} cells: {step_ms(bbox, nx, ny):.2f} ms a step")
