"""Shortest paths over a quadtree of open squares: fine beside obstacles and coarse away from them."""

import numpy as np
import shapely
from scipy import sparse, spatial
from scipy.sparse import csgraph

from scem.engine.grid import Grid

LEVELS = 6
"""The largest square is 2**LEVELS raster cells wide."""
KEPT_SEARCHES = 8


class Mesh:
    """A graph of the squares that touch neither a `closed` cell nor the `zones`."""

    def __init__(self, grid: Grid, closed: np.ndarray, zones: shapely.Geometry) -> None:
        self._grid = grid
        level, row, column = _open_squares(grid, closed, zones)
        order = np.argsort(_key(level, row, column))
        level, row, column = level[order], row[order], column[order]
        self._keys = _key(level, row, column)
        self.centres = np.column_stack(_corner(grid, level, row + 0.5, column + 0.5))
        self._graph = self._join(row << level, column << level, 1 << level)
        self.regions = csgraph.connected_components(self._graph, directed=False)[1]
        self._tree = spatial.KDTree(self.centres, balanced_tree=False)
        self._searches: dict[int, np.ndarray] = {}

    def square_at(self, xy: np.ndarray) -> np.ndarray:
        """The square that holds each point, or -1."""
        x_m, y_m = xy.T
        return np.where(self._grid.contains(x_m, y_m), self._locate(*self._grid.cell(x_m, y_m)), -1)

    def nearest(self, point: np.ndarray, count: int) -> np.ndarray:
        """The squares whose centres are nearest, in order."""
        found = self._tree.query(point, count)[1]
        return found[found < len(self.centres)]

    def chain(self, first: int, last: int) -> np.ndarray | None:
        """Centres of the squares along the shortest way, or None if there is no way."""
        if self.regions[first] != self.regions[last]:
            return None
        if last in self._searches and self._searches[last][first] >= 0:
            return self._trace(last, first)
        if first != last and (first not in self._searches or self._searches[first][last] < 0):
            self._search(first, last)
        return self._trace(first, last)[::-1]

    def _search(self, root: int, target: int) -> None:
        # Most ways are under twice the straight line, and a bounded search skips the far coast.
        for limit_m in (2 * np.linalg.norm(self.centres[root] - self.centres[target]) + 5000, np.inf):
            before = csgraph.dijkstra(self._graph, indices=root, return_predecessors=True, limit=limit_m)[1]
            if before[target] >= 0:
                break
        self._searches[root] = before
        if len(self._searches) > KEPT_SEARCHES:
            del self._searches[next(iter(self._searches))]

    def _trace(self, root: int, square: int) -> np.ndarray:
        chain = [square]
        while chain[-1] != root:
            chain.append(int(self._searches[root][chain[-1]]))
        return self.centres[chain]

    def _locate(self, row: np.ndarray, column: np.ndarray) -> np.ndarray:
        found = np.full(len(row), -1)
        for level in range(LEVELS + 1 if len(self._keys) else 0):
            keys = _key(level, row >> level, column >> level)
            index = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
            found = np.where(self._keys[index] == keys, index, found)
        return found

    def _join(self, row: np.ndarray, column: np.ndarray, size: np.ndarray) -> sparse.csr_array:
        """Link squares that share a side. The smaller of each pair always finds the larger."""
        beside = [(row, column - 1), (row, column + size), (row - 1, column), (row + size, column)]
        other = np.concatenate([self._locate(*cell) for cell in beside])
        own, other = np.tile(np.arange(len(row)), 4)[other >= 0], other[other >= 0]
        length_m = np.linalg.norm(self.centres[own] - self.centres[other], axis=1)
        graph = sparse.csr_array((length_m, (own, other)), shape=(len(row), len(row)))
        return graph.maximum(graph.T)


def _key(level: np.ndarray | int, row: np.ndarray, column: np.ndarray) -> np.ndarray:
    return (level << 48) + (row << 24) + column


def _corner(
    grid: Grid, level: np.ndarray | int, row: np.ndarray, column: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    return grid.x0_m + column * (1 << level) * grid.dx_m, grid.y0_m + row * (1 << level) * grid.dy_m


def _open_squares(grid: Grid, closed: np.ndarray, zones: shapely.Geometry) -> np.ndarray:
    """Level, row and column of each open square, splitting the squares that are partly open."""
    padded = np.pad(closed, [(0, -n % (1 << LEVELS)) for n in closed.shape], constant_values=True)
    some, every = [padded], [padded]
    for _ in range(LEVELS):
        some.append(_halve(some[-1], np.logical_or))
        every.append(_halve(every[-1], np.logical_and))
    row, column = np.indices(some[-1].shape).reshape(2, -1)
    found = []
    for level in range(LEVELS, -1, -1):
        touched, covered = some[level][row, column], every[level][row, column]
        if not zones.is_empty:
            low, high = _corner(grid, level, row, column), _corner(grid, level, row + 1, column + 1)
            boxes, (west, south, east, north) = np.stack([*low, *high]), zones.bounds
            near = (
                ~covered & (boxes[0] <= east) & (boxes[1] <= north) & (boxes[2] >= west) & (boxes[3] >= south)
            )
            squares = shapely.box(*boxes[:, near])
            touched[near] |= shapely.intersects(zones, squares)
            covered[near] |= shapely.contains(zones, squares)
        found.append(np.stack([np.full(len(row), level), row, column])[:, ~touched])
        row = (2 * row[touched & ~covered, None] + np.array([0, 0, 1, 1])).ravel()
        column = (2 * column[touched & ~covered, None] + np.array([0, 1, 0, 1])).ravel()
    return np.concatenate(found, axis=1)


def _halve(cells: np.ndarray, combine: np.ufunc) -> np.ndarray:
    rows = combine(cells[::2], cells[1::2])
    return combine(rows[:, ::2], rows[:, 1::2])
