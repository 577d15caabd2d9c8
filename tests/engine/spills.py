"""Small scenarios for the oil model's tests."""

import functools

import numpy as np
import shapely

from scem.engine.coast import Coast
from scem.engine.forcing.fields import Layer
from scem.engine.grid import Frame, Grid
from scem.engine.model import Model
from scem.engine.oil.properties import Oil
from scem.engine.scenario import Release, Scenario
from scem.engine.settings import Physics

START = 1_700_000_000.0
HOUR = 3600.0
INERT = {
    "spreading": False,
    "entrainment": "off",
    "evaporation": False,
    "emulsification": False,
}


def box(lat=45.0, half_km=100.0, lon=0.0):
    north = half_km / 111.195
    east = north / np.cos(np.radians(lat))
    return (lon - east, lat - north, lon + east, lat + north)


def steady(east, north):
    return (Layer.constant(east, north),)


def field(bbox, velocity, points=81):
    """A steady layer from a function of frame metres."""
    lon, lat = np.linspace(bbox[0], bbox[2], points), np.linspace(bbox[1], bbox[3], points)
    x, y = Frame.around(bbox).to_xy(*np.meshgrid(lon, lat))
    values = np.stack(np.broadcast_arrays(*velocity(x, y)), axis=-1)
    return (Layer(lon, lat, np.zeros(0), values[None].astype(np.float32), "synthetic"),)


def coast(bbox, is_land, cells=400):
    grid = Grid.over(bbox, cells, cells)
    return Coast(grid, is_land(*np.meshgrid(grid.x_m, grid.y_m)))


def release(bbox, where=None, oil="heavy_fuel_oil", volume_m3=100.0, start_h=0.0, hours=0.0, **more):
    """`where` is in frame metres."""
    geometry = Frame.around(bbox).unproject(shapely.Point(0, 0) if where is None else where)
    start_s = START + start_h * HOUR
    return Release(geometry, start_s, start_s + hours * HOUR, volume_m3, Oil.model_validate(oil), **more)


def scenario(bbox=None, wind=(0, 0), current=(0, 0), physics=None, cells=20, spill=None, **more):
    bbox = bbox or box()
    defaults = {
        "coast": Coast.open_sea(bbox),
        "releases": (release(bbox, **(spill or {})),),
        "currents": steady(*current),
        "wind": wind if isinstance(wind[0], Layer) else steady(*wind),
        "physics": Physics(**(physics or {})),
    }
    return Scenario(bbox=bbox, nx=cells, ny=cells, **(defaults | more))


def model(*args, **kwargs):
    return Model(scenario(*args, **kwargs))


def after(model, hours, member=0, **more):
    parameters, start_s = model.draw(member), model.scenario.start_s
    return model.advance(model.seed(parameters), start_s, START + hours * HOUR, parameters, **more)


def shares(model, particles):
    budget = model.budget(particles)
    return {name: volume / budget["released"] for name, volume in budget.items()}


def same(a, b):
    return all(x.tobytes() == y.tobytes() for x, y in zip(a, b, strict=True))


@functools.cache
def _seeder():
    return model()


def cloud_at(xy_m):
    """100 m³ of surface oil, shared between these places."""
    x_m, y_m = np.array(xy_m, np.float32).T.copy()
    return _seeder().seed(count=len(x_m))._replace(x_m=x_m, y_m=y_m)
