"""The staggered grid's layout in memory.

Cells are stored flat, inside a ring of ghost cells, so that every stencil is one loop at fixed offsets.
A flow is float32 `[2, place]`: the east velocity on each cell's west face, and the north on its south face.
"""

import numpy as np

from scem.kernels import hot, kernel

# Rows and columns of ghosts, before and after. The last faces are in a ghost row, and need one beyond it.
GHOSTS = ((1, 2), (1, 1))


def padded(cells: np.ndarray, outside: float | None = None) -> np.ndarray:
    """`[row, column]` as `[place]`. Ghosts take the value `outside`, or else continue the edge."""
    if outside is None:
        return np.pad(cells, GHOSTS, "edge").ravel()
    return np.pad(cells, GHOSTS, constant_values=outside).ravel()


def either_side(cells: np.ndarray, outside: float | None = None) -> np.ndarray:
    """`[before or after, 2, place]`: the values of the two cells that each face divides."""
    after = padded(cells, outside)
    return np.array([[np.roll(after, 1), np.roll(after, cells.shape[1] + 2)], [after, after]])


def open_faces(fluid: np.ndarray, open_edges: bool) -> np.ndarray:
    """The faces that fluid may cross."""
    before, after = either_side(np.ones_like(fluid), False)
    return either_side(fluid).all(axis=0) & (before | after if open_edges else before & after)


@kernel
def to_faces(flows: np.ndarray) -> np.ndarray:
    """Cell-centred `[n, row, column, east or north]` as `[n, 2, place]`. Ghosts continue the edge."""
    count, ny, nx, _ = flows.shape
    faces = np.empty((count, 2, (ny + 3) * (nx + 2)), np.float32)
    for n in range(count):
        for j in range(ny + 3):
            row, below = flows[n, min(max(j - 1, 0), ny - 1)], flows[n, min(max(j - 2, 0), ny - 1)]
            u, v = faces[n, 0, j * (nx + 2) :], faces[n, 1, j * (nx + 2) :]
            for i in range(nx - 1):
                u[i + 2] = (row[i, 0] + row[i + 1, 0]) / 2
            for i in range(nx):
                v[i + 1] = (row[i, 1] + below[i, 1]) / 2
            u[0], u[1], u[nx + 1] = row[0, 0], row[0, 0], row[nx - 1, 0]
            v[0], v[nx + 1] = v[1], v[nx]
    return faces


@hot
def add_to_centres(flows: np.ndarray, faces: np.ndarray, where: np.ndarray) -> None:
    """Add `[n, 2, place]` to cell-centred flows, in the cells `where[row, column]`."""
    count, ny, nx, _ = flows.shape
    for n in range(count):
        for j in range(ny):
            first = (j + 1) * (nx + 2) + 1
            row, u, v, above = (
                flows[n, j],
                faces[n, 0, first:],
                faces[n, 1, first:],
                faces[n, 1, first + nx + 2 :],
            )
            for i in range(nx):
                half = 0.5 * where[j, i]
                row[i, 0] += half * (u[i] + u[i + 1])
                row[i, 1] += half * (v[i] + above[i])
