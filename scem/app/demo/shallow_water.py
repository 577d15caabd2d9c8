"""Linear shallow-water flow at one frequency, on a C grid.

    (iω + r/h)·u + f·k×u + g·∇η = push        iω·η + ∇·(h·u) = 0

The push stands for the sea's slope outside the box, and η is given just beyond the open edges.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

GRAVITY_M_S2 = 9.81
FRICTION_M_S = 1.5e-3


class ShallowWater:
    """`depth_m[row, column]` is zero on land. Cells are square, and all water must reach an edge."""

    def __init__(self, depth_m: np.ndarray, cell_m: float, coriolis_per_s: float) -> None:
        ny, nx = self._shape = depth_m.shape
        wet = depth_m.ravel() > 0

        def to_faces(before: float, after: float) -> list[sparse.csr_array]:
            x, y = (sparse.diags_array([after, before], offsets=[0, -1], shape=(n + 1, n)) for n in (nx, ny))
            return [sparse.kron(sparse.eye_array(ny), x, "csr"), sparse.kron(y, sparse.eye_array(nx), "csr")]

        means, differences = to_faces(0.5, 0.5), to_faces(-1 / cell_m, 1 / cell_m)
        is_open = [mean @ ~wet == 0 for mean in means]
        east, north = (mean[keep] for mean, keep in zip(means, is_open, strict=True))
        self._means = sparse.block_diag([east, north], "csr")
        self._gradient = sparse.vstack(
            [d[keep] for d, keep in zip(differences, is_open, strict=True)], "csc"
        )[:, wet]
        self._depth_m = self._means @ np.tile(depth_m.ravel(), 2) / self._means.sum(axis=1)
        self._coriolis = coriolis_per_s * sparse.block_array(
            [[None, -east @ north.T], [north @ east.T, None]]
        )
        self._is_east = np.arange(self._depth_m.size) < east.shape[0]

    def responses(self, frequency_rad_s: float) -> np.ndarray:
        """Complex `[cause, row, column, east or north]` for a unit push east, one north, and a 1 m tide."""
        momentum = sparse.diags_array(1j * frequency_rad_s + FRICTION_M_S / self._depth_m) + self._coriolis
        faces, cells = self._gradient.shape
        outflow = -self._gradient.T @ sparse.diags_array(self._depth_m)
        matrix = sparse.block_array(
            [
                [momentum, GRAVITY_M_S2 * self._gradient],
                [outflow, 1j * frequency_rad_s * sparse.eye_array(cells)],
            ],
            format="csc",
        )
        causes = np.zeros((faces + cells, 3), complex)
        causes[:faces] = np.column_stack(
            [self._is_east, ~self._is_east, GRAVITY_M_S2 * self._gradient.sum(axis=1)]
        )
        velocities = splu(matrix).solve(causes)[:faces]
        return (self._means.T @ velocities).reshape(2, *self._shape, 3).transpose(3, 1, 2, 0)
