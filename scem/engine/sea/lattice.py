"""Water columns on a lattice of nodes, each worked out only in the steps when oil is beside it."""

import math
from typing import Any, NamedTuple

import numpy as np

from scem.engine.correction import Correction
from scem.engine.grid import Grid
from scem.engine.sea.column import fill_column
from scem.engine.sea.fields import Moment, Sea, clamp
from scem.kernels import double, inline, outlined, single, unsigned

MOST_NODES = 400_000


class Lattice(NamedTuple):
    """Nodes in rows from the south-west. The flow grid's cell centres are among them."""

    x0_m: float
    y0_m: float
    per_dx: float
    per_dy: float
    nx: int
    ny: int

    @classmethod
    def for_flow(cls, grid: Grid, correction: Correction) -> "Lattice":
        """The flow grid, divided as finely as the correction's modes need."""
        spacings_m = [modes.grid.dx_m for modes in (correction.regional, correction.local) if modes.size]
        wanted = math.ceil(grid.dx_m / min(spacings_m, default=grid.dx_m) - 0.3)
        parts = max(1, min(wanted, math.isqrt(MOST_NODES // (grid.nx * grid.ny))))
        rim = (parts + 1) // 2  # nodes outside the outer centres, which reach the edge of the box
        dx_m, dy_m = grid.dx_m / parts, grid.dy_m / parts
        return cls(
            single(grid.x0_m + grid.dx_m / 2 - rim * dx_m),
            single(grid.y0_m + grid.dy_m / 2 - rim * dy_m),
            single(1 / dx_m),
            single(1 / dy_m),
            unsigned((grid.nx - 1) * parts + 1 + 2 * rim),
            unsigned((grid.ny - 1) * parts + 1 + 2 * rim),
        )


class Nodes(NamedTuple):
    """Columns belong to the step whose stamp they bear, so nothing is ever cleared."""

    lattice: Lattice
    columns: np.ndarray
    stamp: int


class Spots(NamedTuple):
    """Points, by the node to the south-west of each and its place in that cell from 0 to 1."""

    node: np.ndarray
    across: np.ndarray
    up: np.ndarray

    @classmethod
    def empty(cls, count: int) -> "Spots":
        return cls(np.empty(count, np.uint32), np.empty(count, np.float32), np.empty(count, np.float32))


@outlined
def survey(
    sea: Sea, moment: Moment, nodes: Nodes, x_m: np.ndarray, y_m: np.ndarray, spots: Spots, n: int
) -> None:
    """Locate the first `n` points, and see that the four nodes round each are ready."""
    lattice, columns = nodes.lattice, nodes.columns
    _locate(lattice, x_m, y_m, spots, n)
    k = _first_unready(nodes, spots.node, unsigned(0), n)
    while k < n:
        row, first = divmod(unsigned(spots.node[k]), lattice.nx)
        for corner in range(4):
            j, i = row + unsigned(corner >> 1), first + unsigned(corner & 1)
            column = columns[j * lattice.nx + i]
            if column.stamp != nodes.stamp:
                column.stamp = nodes.stamp
                x, y = lattice.x0_m + i / lattice.per_dx, lattice.y0_m + j / lattice.per_dy
                fill_column(column, sea, moment, double(x), double(y))
        columns[spots.node[k]].cell_stamp = nodes.stamp
        k = _first_unready(nodes, spots.node, k, n)


@inline
def _locate(lattice: Lattice, x_m: np.ndarray, y_m: np.ndarray, spots: Spots, n: int) -> None:
    last_x, last_y = single((lattice.nx - 1.0) * (1 - 1e-6)), single((lattice.ny - 1.0) * (1 - 1e-6))
    for k in range(n):
        x = clamp((x_m[k] - lattice.x0_m) * lattice.per_dx, single(0), last_x)
        y = clamp((y_m[k] - lattice.y0_m) * lattice.per_dy, single(0), last_y)
        i, j = np.floor(x), np.floor(y)
        spots.node[k], spots.across[k], spots.up[k] = np.int32(j * single(lattice.nx) + i), x - i, y - j


@inline
def _first_unready(nodes: Nodes, south_west: np.ndarray, k: int, n: int) -> int:
    while k < n and nodes.columns[south_west[k]].cell_stamp == nodes.stamp:
        k += unsigned(1)
    return k


@inline
def around(nodes: Nodes, spots: Spots, k: int) -> tuple[Any, Any, Any, Any]:
    """The columns to the south-west, south-east, north-west and north-east of a point."""
    columns, below, above = nodes.columns, unsigned(spots.node[k]), spots.node[k] + nodes.lattice.nx
    return columns[below], columns[below + unsigned(1)], columns[above], columns[above + unsigned(1)]


@inline
def closest(nodes: Nodes, spots: Spots, k: int) -> Any:
    east, north = unsigned(spots.across[k] > single(0.5)), unsigned(spots.up[k] > single(0.5))
    return nodes.columns[spots.node[k] + east + north * nodes.lattice.nx]


@inline
def blend(across: float, up: float, sw: float, se: float, nw: float, ne: float) -> float:
    below, above = sw + across * (se - sw), nw + across * (ne - nw)
    return below + up * (above - below)
