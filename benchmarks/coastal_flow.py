"""Does the solver bring coarse currents closer to the truth near the coast than interpolation does?

The truth is each twin's synthetic shallow-water current. The forcing is its mean over 8 km cells.
"""

import numpy as np
import shapely
from scipy import ndimage

from scem.app.demo.cases import CASES, Case
from scem.app.demo.ocean import METRES_PER_DEGREE, Field, Ocean
from scem.app.formats.coastline import world_coast
from scem.engine.domain import default_grid
from scem.engine.flow.history import FlowHistory
from scem.engine.forcing.fields import Layer
from scem.engine.forcing.regrid import Target
from scem.engine.forcing.sampler import Sampler
from scem.engine.oil.properties import Oil
from scem.engine.scenario import Release, Scenario

FORCING_CELL_M, NEAR_COAST_M, HOURS = 8000.0, 5000.0, 24


def coarsened(truth: Field) -> Layer:
    cells = round(FORCING_CELL_M / METRES_PER_DEGREE / (truth.lat[1] - truth.lat[0]))
    size = (1, cells | 1, cells | 1, 1)
    wet = ndimage.uniform_filter(np.isfinite(truth.values[:1]).astype(np.float32), size)
    mean = ndimage.uniform_filter(np.nan_to_num(truth.values), size) / np.where(wet > 0.5, wet, np.nan)
    coarse = truth._replace(values=mean).thinned(1, cells)
    return Layer(coarse.lon, coarse.lat, coarse.time_s, coarse.values)


def errors_m_s(case: Case) -> np.ndarray:
    """The mean error near the coast, of interpolation and of the solver."""
    coast = world_coast(case.bbox)
    truth = Ocean(case, coast, HOURS).true_current()
    release = Release(shapely.Point(case.lon, case.lat), 0.0, 0.0, 1.0, Oil(density_kg_m3=950))
    forcing, calm = (coarsened(truth),), (Layer.constant(0, 0),)
    scenario = Scenario(case.bbox, *default_grid(case.bbox), coast, (release,), forcing, calm)
    flow, grid = FlowHistory(scenario), scenario.grid
    shore_m = ndimage.distance_transform_edt(flow.water, (grid.dy_m, grid.dx_m))
    sampler = Sampler("currents", forcing, Target(scenario.frame, grid, shore_m))
    near = flow.water & (shore_m < NEAR_COAST_M)
    lon, lat = (axis[near] for axis in scenario.frame.to_lonlat(*np.meshgrid(grid.x_m, grid.y_m)))
    misses = []
    for step in range(0, 4 * HOURS, 4):
        block, time_s = flow.block(step), step * scenario.step_s
        estimates = np.array([sampler.values(np.array([time_s]))[0], block.current[step - block.first_step]])
        misses.append(np.linalg.norm(estimates[:, near] - truth.at(time_s, lon, lat), axis=-1))
    return np.nanmean(misses, axis=(0, 2))


if __name__ == "__main__":
    for name, case in CASES.items():
        print("{}: interpolated {:.3f} m/s, solved {:.3f} m/s".format(name, *errors_m_s(case)))
