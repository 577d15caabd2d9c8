"""Turns an open-water flow round the coast.

The flow that would cross the coast is removed by a pressure φ with ∇·(k∇φ) − φ/L² = ∇·(blocked flow).
Obstacles smaller than the reach L are passed as in potential flow. Against a longer coast the water
slows over L instead, as it does when the sea level rises, so no false jet runs along the shore.
"""

import numpy as np
from scipy import ndimage

from scem.engine.coast import Coast
from scem.engine.flow.poisson import Poisson, either_side, factorise, project
from scem.engine.grid import Grid
from scem.kernels import hot, kernel

LONGEST_REACH_M = 5000.0
FEWEST_BASIN_CELLS = 6


def water_mask(coast: Coast, grid: Grid) -> np.ndarray:
    """The cells that are at least half water, less pools too small for a flow to be solved in them."""
    land_fraction = coast.land_fraction(grid)
    basins, _ = ndimage.label(land_fraction <= max(0.5, land_fraction.min()))
    sizes = np.bincount(basins.ravel())
    sizes[0] = 0
    return sizes[basins] >= min(FEWEST_BASIN_CELLS, sizes.max())


def follow_coast(grid: Grid, water: np.ndarray, fields: np.ndarray) -> np.ndarray:
    """Open-water flows `[n, row, column, east or north]`, turned round the coast. It is linear in them."""
    coastal = CoastalFlow(grid, water, np.full(water.shape, LONGEST_REACH_M))
    fields = np.ascontiguousarray(fields, np.float32)
    turned = np.empty_like(fields)
    for first in range(0, len(fields), 32):
        batch = slice(first, first + 32)
        turned[batch] = coastal.fill.centres(fields[batch], coastal.turning(to_faces(fields[batch])))
    return turned


class ShoreFill:
    """Gives land cells beside the sea its values, so that interpolation does not stall off the beach.

    Cells further inland keep the forcing, which is the best guess for creeks that the grid cannot see.
    """

    def __init__(self, water: np.ndarray) -> None:
        distance, nearest = ndimage.distance_transform_edt(~water, return_indices=True)
        self._shore = np.flatnonzero(~water & (distance < 1.5) & water.any())
        self._sea = np.ravel_multi_index(tuple(nearest), water.shape, mode="clip").ravel()[self._shore]
        self._water = water

    def centres(self, forcing: np.ndarray, change: np.ndarray) -> np.ndarray:
        """Cell-centred forcing plus a change on the faces."""
        flow = forcing.copy()
        _add_faces(flow, change, self._water)
        vectors = flow.view(np.complex64).reshape(len(flow), -1)
        vectors[:, self._shore] = vectors[:, self._sea]
        return flow


class CoastalFlow:
    def __init__(self, grid: Grid, water: np.ndarray, reach_m: np.ndarray) -> None:
        self.reach_m = np.maximum(reach_m, max(grid.dx_m, grid.dy_m) / 2)
        self.open_faces = np.logical_and(*either_side(water))
        self.fill = ShoreFill(water)
        # Friction in a passage narrower than the reach keeps it from carrying a whole coast's blocked flow.
        conductance = np.minimum(1, _passage_widths_m(grid, self.open_faces) / either_side(self.reach_m)[0])
        self._poisson = None if water.all() else factorise(grid, water, conductance, self.reach_m**-2.0)

    def turning(self, faces: np.ndarray) -> np.ndarray:
        """What must be added to flows `[n, face]` so that they do not cross the coast."""
        if self._poisson is None:
            return np.zeros_like(faces)
        change = faces * np.where(self.open_faces, 0.0, -1.0)
        _project_each(self._poisson, change, *np.empty((2, self.reach_m.size)))
        return change


def _passage_widths_m(grid: Grid, open_faces: np.ndarray) -> np.ndarray:
    """The width of the unbroken line of open faces that each face is part of."""
    east, north = np.split(open_faces, [grid.ny * (grid.nx + 1)])

    def widths_m(lines: np.ndarray, spacing_m: float) -> np.ndarray:
        runs, _ = ndimage.label(lines, [[0, 0, 0], [1, 1, 1], [0, 0, 0]])
        lengths_m = np.bincount(runs.ravel()) * spacing_m
        lengths_m[runs[:, [0, -1]]] = np.inf
        lengths_m[0] = 0
        return lengths_m[runs]

    return np.append(
        widths_m(east.reshape(grid.ny, -1).T, grid.dy_m).T, widths_m(north.reshape(-1, grid.nx), grid.dx_m)
    )


@kernel
def to_faces(flows: np.ndarray) -> np.ndarray:
    """Cell-centred `[n, row, column, east or north]` as `[n, face]`."""
    count, ny, nx, _ = flows.shape
    north = ny * (nx + 1)
    faces = np.empty((count, north + (ny + 1) * nx))
    for n in range(count):
        for j in range(ny):
            row, u = flows[n, j], faces[n, j * (nx + 1) :]
            u[0], u[nx] = row[0, 0], row[nx - 1, 0]
            for i in range(nx - 1):
                u[i + 1] = 0.5 * (row[i, 0] + row[i + 1, 0])
        for j in range(ny + 1):
            below, above, v = flows[n, max(j - 1, 0)], flows[n, min(j, ny - 1)], faces[n, north + j * nx :]
            for i in range(nx):
                v[i] = 0.5 * (below[i, 1] + above[i, 1])
    return faces


@hot
def _add_faces(flows: np.ndarray, faces: np.ndarray, water: np.ndarray) -> None:
    count, ny, nx, _ = flows.shape
    for n in range(count):
        for j in range(ny):
            row, u, v = flows[n, j], faces[n, j * (nx + 1) :], faces[n, ny * (nx + 1) + j * nx :]
            above = v[nx:]
            for i in range(nx):
                half = 0.5 * water[j, i]
                row[i, 0] += half * (u[i] + u[i + 1])
                row[i, 1] += half * (v[i] + above[i])


@hot
def _project_each(poisson: Poisson, faces: np.ndarray, pressure: np.ndarray, work: np.ndarray) -> None:
    for n in range(len(faces)):
        project(poisson, faces[n], pressure, work)
