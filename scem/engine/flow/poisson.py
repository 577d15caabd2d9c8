"""The pressure equation, factorised once."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from scem.engine.flow.staggered import padded
from scem.engine.grid import Grid
from scem.kernels import inline


class Poisson(NamedTuple):
    """L·D·Lᵀ of (screening − ∇·conductance ∇), with scratch space: one thread uses it at a time.

    Pressure is zero in the ghost cells, so an edge whose faces conduct is open.
    """

    grid: Grid
    conductance: np.ndarray
    places: np.ndarray
    starts: np.ndarray
    rows: np.ndarray
    lower: np.ndarray
    inverse_diagonal: np.ndarray
    unknowns: np.ndarray
    pressure: np.ndarray


def factorise(grid: Grid, fluid: np.ndarray, conductance: np.ndarray, reach_m: np.ndarray | float) -> Poisson:
    """The screening is 1 / `reach_m`². With an infinite reach the fluid is incompressible."""
    size, places = conductance.shape[1], np.flatnonzero(padded(fluid, False))
    differences = [
        sparse.diags_array([1 / spacing_m, -1 / spacing_m], offsets=[0, -offset], shape=(size, size))
        for offset, spacing_m in ((1, grid.dx_m), (grid.nx + 2, grid.dy_m))
    ]
    gradient = sparse.vstack(differences, format="csc")[:, places]
    # A closed basin's pressure has no level of its own: a trace of screening gives it one.
    screening = np.broadcast_to(reach_m, fluid.shape)[fluid] ** -2.0 + 1e-11 / (grid.dx_m * grid.dy_m)
    matrix = gradient.T @ sparse.diags_array(conductance.ravel().astype(float)) @ gradient
    matrix = sparse.csc_array(matrix + sparse.diags_array(screening))
    matrix.eliminate_zeros()
    factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    lower = sparse.tril(factors.L, -1, format="csc")
    return Poisson(
        grid,
        conductance.astype(np.float32),
        places[np.argsort(factors.perm_c)].astype(np.uint32),
        lower.indptr.astype(np.uint32),
        lower.indices.astype(np.uint32),
        lower.data,
        1 / factors.U.diagonal(),
        np.zeros(places.size),
        np.zeros(size),
    )


@inline
def _substitute(poisson: Poisson) -> None:
    starts, rows, lower, x = poisson.starts, poisson.rows, poisson.lower, poisson.unknowns
    for column in range(x.size):
        value = x[column]
        for entry in range(starts[column], starts[column + 1]):
            x[rows[entry]] -= lower[entry] * value
    for column in range(x.size - 1, -1, -1):
        value = x[column] * poisson.inverse_diagonal[column]
        for entry in range(starts[column], starts[column + 1]):
            value -= lower[entry] * x[rows[entry]]
        x[column] = value


@inline
def project(poisson: Poisson, flow: np.ndarray) -> None:
    """Take from a flow the pressure gradient that removes its divergence."""
    stride, per_dx, per_dy = poisson.grid.nx + 2, 1 / poisson.grid.dx_m, 1 / poisson.grid.dy_m
    west, east, south, north = flow[0], flow[0, 1:], flow[1], flow[1, stride:]
    for k in range(poisson.places.size):
        place = poisson.places[k]
        poisson.unknowns[k] = (west[place] - east[place]) * per_dx + (south[place] - north[place]) * per_dy
    _substitute(poisson)
    for k in range(poisson.places.size):
        poisson.pressure[poisson.places[k]] = poisson.unknowns[k]

    for axis, offset, per_m in ((0, 1, per_dx), (1, stride, per_dy)):
        velocity, conductance = flow[axis, offset:], poisson.conductance[axis, offset:]
        before, after = poisson.pressure, poisson.pressure[offset:]
        for k in range(velocity.size):
            velocity[k] -= conductance[k] * (after[k] - before[k]) * per_m
