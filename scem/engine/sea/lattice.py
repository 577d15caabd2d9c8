"""Water columns on a lattice of nodes, each worked out only in the steps when oil is beside it."""

import math
from typing import Any, NamedTuple

import numpy as np

from scem.engine.correction import Correction
from scem.engine.grid import Grid
from scem.engine.sea.column import fill_column
from scem.engine.sea.fields import Moment, Sea, clamp
from scem.kernels import inline, outlined, single, unsigned

MOST_NODES = 400_000
_ONE = unsigned(1)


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
        finest_m = min(
            (m.grid.dx_m for m in (correction.regional, correction.local) if m.size), default=grid.dx_m
        )
        most = math.isqrt(MOST_NODES // (grid.nx * grid.ny))
        parts = max(1, min(math.ceil(grid.dx_m / finest_m - 0.3), most))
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


class Frozen(NamedTuple):
    """The sea, held still at the middle of one step."""

    sea: Sea
    moment: Moment
    lattice: Lattice
    nodes: np.ndarray
    stamp: int


class Spot(NamedTuple):
    """A point, by the node to its south-west and its place in that cell from 0 to 1."""

    node: int
    across: float
    up: float


@inline
def locate(lattice: Lattice, x_m: float, y_m: float) -> Spot:
    zero, edge = single(0), single(1.001)
    x = clamp((x_m - lattice.x0_m) * lattice.per_dx, zero, single(lattice.nx) - edge)
    y = clamp((y_m - lattice.y0_m) * lattice.per_dy, zero, single(lattice.ny) - edge)
    i, j = np.int32(x), np.int32(y)
    return Spot(unsigned(j) * lattice.nx + unsigned(i), x - single(i), y - single(j))


@outlined
def _fill_cell(frozen: Frozen, south_west: int) -> None:
    lattice, nodes = frozen.lattice, frozen.nodes
    row, first = divmod(south_west, lattice.nx)
    for corner in range(4):
        j, i = row + unsigned(corner >> 1), first + unsigned(corner & 1)
        node = nodes[j * lattice.nx + i]
        if node.stamp != frozen.stamp:
            x_m, y_m = lattice.x0_m + i / lattice.per_dx, lattice.y0_m + j / lattice.per_dy
            fill_column(node, frozen.sea, frozen.moment, x_m, y_m)
            node.stamp = frozen.stamp
    nodes[south_west].cell_stamp = frozen.stamp


@inline
def visit(frozen: Frozen, x_m: float, y_m: float) -> Spot:
    """Locate a point, and see that the four nodes round it are ready."""
    spot = locate(frozen.lattice, x_m, y_m)
    if frozen.nodes[spot.node].cell_stamp != frozen.stamp:
        _fill_cell(frozen, spot.node)
    return spot


@inline
def around(frozen: Frozen, spot: Spot) -> tuple[Any, Any, Any, Any]:
    """The nodes to the south-west, south-east, north-west and north-east."""
    nodes, above = frozen.nodes, spot.node + frozen.lattice.nx
    return nodes[spot.node], nodes[spot.node + _ONE], nodes[above], nodes[above + _ONE]


@inline
def closest(frozen: Frozen, spot: Spot) -> Any:
    half = single(0.5)
    return frozen.nodes[
        spot.node + unsigned(spot.across > half) + unsigned(spot.up > half) * frozen.lattice.nx
    ]


@inline
def blend(spot: Spot, sw: float, se: float, nw: float, ne: float) -> float:
    below, above = sw + spot.across * (se - sw), nw + spot.across * (ne - nw)
    return below + spot.up * (above - below)
