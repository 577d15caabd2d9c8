"""The sea and the air: how each one's forcing, obstacles and bounds are put to the solver."""

import math
from typing import NamedTuple

import numpy as np

from scem.engine.flow.projection import LONGEST_REACH_M, CoastalFlow, to_faces
from scem.engine.forcing.regrid import METRES_PER_DEGREE
from scem.engine.forcing.sampler import Sampler
from scem.engine.grid import Grid
from scem.engine.scenario import Scenario

EKMAN_TIME_S = 6 * 3600.0
FINEST_WIND_CELL_M = 4000.0
USUAL_WIND_CELLS = 700


def wind_grid(scenario: Scenario) -> Grid:
    """As coarse as the wind and wave data allow, since the wind crosses a fine cell many times in a step."""
    grid = scenario.grid
    spacings_m = [
        float(np.median(np.diff(layer.lat))) * METRES_PER_DEGREE
        for layer in scenario.wind + scenario.waves
        if layer.lat.size > 1
    ]
    cell_m = min([math.sqrt(grid.width_m * grid.height_m / USUAL_WIND_CELLS), *(0.6 * s for s in spacings_m)])
    cell_m = max(cell_m, FINEST_WIND_CELL_M)
    nx = min(grid.nx, max(2, round(grid.width_m / cell_m)))
    ny = min(grid.ny, max(2, round(grid.height_m / cell_m)))
    return Grid.over(scenario.bbox, nx, ny)


def ekman_mean(start: np.ndarray, wind: np.ndarray, step_s: float) -> np.ndarray:
    """The wind that the Ekman current has caught up with: dW/dt = (wind − W) / 6 h, from `start`."""
    mean = np.empty_like(wind)
    mean[0] = start
    share = np.float32(-math.expm1(-step_s / EKMAN_TIME_S))
    for k, middle in enumerate((wind[1:] + wind[:-1]) / 2):
        mean[k + 1] = mean[k] + share * (middle - mean[k])
    return mean


class Sea:
    def __init__(self, scenario: Scenario, water: np.ndarray, forcing: Sampler) -> None:
        self._forcing = forcing
        reach_m = np.minimum(forcing.spacing_m(scenario.start_s), LONGEST_REACH_M)
        self._coastal = CoastalFlow(scenario.grid, water, reach_m)

    def start(self) -> np.ndarray:
        return np.zeros(self._coastal.open_faces.size)

    def run(self, state: np.ndarray, time_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        forcing = self._forcing.values(time_s)
        return self._coastal.fill.centres(forcing, self._coastal.turning(to_faces(forcing))), state


class AirState(NamedTuple):
    ekman_wind: np.ndarray


class Air:
    def __init__(self, scenario: Scenario, forcing: Sampler) -> None:
        self._scenario, self._forcing = scenario, forcing

    def start(self) -> AirState:
        day_before = self._forcing.values(self._scenario.start_s + 3600.0 * np.arange(-24, 1))
        return AirState(ekman_mean(day_before[0], day_before, 3600.0)[-1])

    def run(self, state: AirState, time_s: np.ndarray) -> tuple[np.ndarray, np.ndarray, AirState]:
        wind = self._forcing.values(time_s)
        ekman_wind = ekman_mean(state.ekman_wind, wind, self._scenario.step_s)
        return wind, ekman_wind, AirState(ekman_wind[-1].copy())
