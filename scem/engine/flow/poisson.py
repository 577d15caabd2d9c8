"""The pressure equation on a staggered grid, factorised once.

Values on faces are one flat array: the `[ny, nx + 1]` east components, then the `[ny + 1, nx]` north ones.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from scem.engine.grid import Grid
from scem.kernels import hot, inline


class Poisson(NamedTuple):
    """L·D·Lᵀ of (screening − ∇·conductance∇). Pressure is zero just outside a conducting edge."""

    grid: Grid
    conductance: np.ndarray
    cells: np.ndarray
    starts: np.ndarray
    rows: np.ndarray
    lower: np.ndarray
    inverse_diagonal: np.ndarray


def either_side(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each face, the values of the cells before and after it. Past the edges, the edge continues."""
    across, along = np.pad(cells, ((0, 0), (1, 1)), "edge"), np.pad(cells, ((1, 1), (0, 0)), "edge")
    return np.append(across[:, :-1], along[:-1]), np.append(across[:, 1:], along[1:])


def factorise(
    grid: Grid, fluid: np.ndarray, conductance: np.ndarray, screening_per_m2: np.ndarray
) -> Poisson:
    def difference(count: int, spacing_m: float) -> sparse.dia_array:
        return sparse.diags_array([1.0, -1.0], offsets=[0, -1], shape=(count + 1, count)) / spacing_m

    cells = np.flatnonzero(fluid)
    gradient = sparse.vstack(
        [
            sparse.kron(sparse.eye_array(grid.ny), difference(grid.nx, grid.dx_m)),
            sparse.kron(difference(grid.ny, grid.dy_m), sparse.eye_array(grid.nx)),
        ],
        format="csc",
    )[:, cells]
    # A closed basin's pressure has no level of its own: a trace of screening gives it one.
    screening = screening_per_m2.ravel()[cells] + 1e-11 / (grid.dx_m * grid.dy_m)
    matrix = gradient.T @ sparse.diags_array(conductance) @ gradient + sparse.diags_array(screening)
    factors = splu(
        sparse.csc_array(matrix), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )
    lower = sparse.tril(factors.L, -1, format="csc")
    return Poisson(
        grid,
        conductance,
        cells[np.argsort(factors.perm_c)].astype(np.uint32),
        lower.indptr.astype(np.uint32),
        lower.indices.astype(np.uint32),
        lower.data,
        1 / factors.U.diagonal(),
    )


@inline
def _substitute(poisson: Poisson, x: np.ndarray) -> None:
    starts, rows, lower = poisson.starts, poisson.rows, poisson.lower
    count = poisson.cells.size
    for column in range(count):
        value = x[column]
        for entry in range(starts[column], starts[column + 1]):
            x[rows[entry]] -= lower[entry] * value
    for column in range(count - 1, -1, -1):
        value = x[column] * poisson.inverse_diagonal[column]
        for entry in range(starts[column], starts[column + 1]):
            value -= lower[entry] * x[rows[entry]]
        x[column] = value


@hot
def project(poisson: Poisson, faces: np.ndarray, pressure: np.ndarray, work: np.ndarray) -> None:
    """Take from `faces` the pressure gradient that removes its divergence. The rest is scratch."""
    nx, ny = poisson.grid.nx, poisson.grid.ny
    per_dx, per_dy = 1 / poisson.grid.dx_m, 1 / poisson.grid.dy_m
    north = ny * (nx + 1)
    for j in range(ny):
        u, v, row = faces[j * (nx + 1) :], faces[north + j * nx :], pressure[j * nx :]
        above = v[nx:]
        for i in range(nx):
            row[i] = (u[i] - u[i + 1]) * per_dx + (v[i] - above[i]) * per_dy
    for k in range(poisson.cells.size):
        work[k] = pressure[poisson.cells[k]]
    _substitute(poisson, work)
    for k in range(nx * ny):
        pressure[k] = 0.0
    for k in range(poisson.cells.size):
        pressure[poisson.cells[k]] = work[k]

    for j in range(ny):
        u, conductance, row = faces[j * (nx + 1) :], poisson.conductance[j * (nx + 1) :], pressure[j * nx :]
        u[0] -= conductance[0] * row[0] * per_dx
        for i in range(nx - 1):
            u[i + 1] -= conductance[i + 1] * (row[i + 1] - row[i]) * per_dx
        u[nx] += conductance[nx] * row[nx - 1] * per_dx
    v, conductance = faces[north:], poisson.conductance[north:]
    for k in range(nx * ny):
        v[k] -= conductance[k] * pressure[k] * per_dy
    v, conductance = v[nx:], conductance[nx:]
    for k in range(nx * ny):
        v[k] += conductance[k] * pressure[k] * per_dy
