"""Synthetic coasts and forcing for the flow and forcing tests."""

import numpy as np
import shapely

from scem.engine.coast import Coast
from scem.engine.flow.history import BLOCK_STEPS, FlowHistory
from scem.engine.flow.settings import FlowSettings
from scem.engine.forcing.fields import Layer
from scem.engine.grid import Frame, Grid
from scem.engine.oil.properties import Oil
from scem.engine.scenario import Release, Scenario
from scem.engine.settings import Physics

HOUR = 3600.0
START = 1_577_836_800.0  # 2020-01-01T00:00:00Z
BOX = (9.7, -0.3, 10.3, 0.3)
CALM = (Layer.constant(0, 0),)


def history(currents=CALM, wind=CALM, land=None, bbox=BOX, cells=64, flow=None, **others):
    """`land` is a function of kilometres east and north of the box's centre, where the release is."""
    frame, fine = Frame.around(bbox), Grid.over(bbox, 4 * cells, 4 * cells)
    coast = Coast(fine, land(*kilometres(fine))) if land else Coast.open_sea(bbox)
    release = Release(shapely.Point(frame.lon, frame.lat), START, START, 1.0, Oil(density_kg_m3=950))
    physics = Physics(flow=FlowSettings(**(flow or {})))
    return FlowHistory(
        Scenario(bbox, cells, cells, coast, (release,), currents, wind, physics=physics, **others)
    )


def kilometres(grid):
    return np.meshgrid(grid.x_m / 1000, grid.y_m / 1000)


def layer(function, hours=range(49), lon=(9.5, 10.5, 13), lat=(-0.5, 0.5, 13)):
    """`function(hour, lon, lat)` gives the components. No hours make a steady layer."""
    lon, lat, hours = np.linspace(*lon), np.linspace(*lat), np.array(hours, float)
    axes = np.meshgrid(hours if hours.size else [0.0], lat, lon, indexing="ij")
    components = np.broadcast_arrays(*function(axes[0], axes[2], axes[1]), axes[0])[:-1]
    return Layer(lon, lat, START + HOUR * hours, np.stack(components, -1).astype(np.float32))


def frame_at(flow, hour, field="current"):
    step = round(hour * 4)
    return getattr(flow.block(step), field)[step % BLOCK_STEPS]


def at(flow, hour, x_km=0.0, y_km=0.0, field="current"):
    grid = flow.grid if field == "current" else flow.wind_grid
    return grid.sample(frame_at(flow, hour, field), np.multiply(x_km, 1000), np.multiply(y_km, 1000))


def notices(flow, first_hour, last_hour, x_km=0.0):
    return flow.notices(
        START + first_hour * HOUR, START + last_hour * HOUR, np.array([x_km * 1000]), np.zeros(1)
    )


def doubt(flow, hour, x_km=0.0):
    return flow.doubt(START + hour * HOUR, np.array([x_km * 1000]), np.zeros(1))
