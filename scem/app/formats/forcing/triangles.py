"""Finding points in triangles, and slopes over them."""

from typing import NamedTuple

import numpy as np

from scem.app.formats.forcing.meshes import Box, Window

_TESTS_AT_ONCE = 1_000_000


class Patch(NamedTuple):
    """The triangles near a box. `corners[triangle, 3]` index `lon`, `lat` and the flattened window."""

    window: Window
    lon: np.ndarray
    lat: np.ndarray
    corners: np.ndarray


def touching(patch: Patch, box: Box) -> np.ndarray:
    """Which triangles reach into a box, leaving out flat ones and those that span the far meridian."""
    x, y = patch.lon[patch.corners], patch.lat[patch.corners]
    inside = (x.max(axis=1) >= box.west) & (x.min(axis=1) <= box.east) & (np.ptp(x, axis=1) < 90)
    return inside & (y.max(axis=1) >= box.south) & (y.min(axis=1) <= box.north) & (doubled_area(x, y) != 0)


def locate(patch: Patch, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The triangle at each grid node, and its corners' weights `[3, lat, lon]`: zero outside the mesh."""
    found, weight = np.zeros((len(lat), len(lon)), int), np.zeros((3, len(lat), len(lon)))
    near = np.flatnonzero(touching(patch, Box(lon[0], lat[0], lon[-1], lat[-1])))
    x, y = patch.lon[patch.corners[near]], patch.lat[patch.corners[near]]
    left, bottom = np.searchsorted(lon, x.min(axis=1)), np.searchsorted(lat, y.min(axis=1))
    width = np.searchsorted(lon, x.max(axis=1), "right") - left
    count = width * (np.searchsorted(lat, y.max(axis=1), "right") - bottom)
    ends = np.cumsum(count)
    for first in range(0, count.sum(), _TESTS_AT_ONCE):
        test = np.arange(first, min(first + _TESTS_AT_ONCE, ends[-1]))
        which = np.searchsorted(ends, test, "right")
        up, along = np.divmod(test - (ends - count)[which], width[which])
        row, column = bottom[which] + up, left[which] + along
        dx, dy = x[which] - lon[column, None], y[which] - lat[row, None]
        areas = np.roll(dx, -1, 1) * np.roll(dy, -2, 1) - np.roll(dx, -2, 1) * np.roll(dy, -1, 1)
        shares = areas / areas.sum(axis=1, keepdims=True)
        inside = (shares > -1e-9).all(axis=1)
        found[row[inside], column[inside]] = near[which[inside]]
        weight[:, row[inside], column[inside]] = shares[inside].T
    return found, weight


def fitted_slopes(
    corners: np.ndarray, wanted: np.ndarray, x: np.ndarray, y: np.ndarray, value: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Least-squares slopes over the triangles that share a node with each of the wanted ones."""
    known = np.isfinite(value)
    nodes, x, y, value = corners[known].ravel(), x[known], y[known], value[known]

    def total(term: np.ndarray) -> np.ndarray:
        return np.bincount(nodes, term.repeat(3), wanted.max() + 1)[wanted].sum(axis=1)

    count = np.maximum(1, total(np.ones(len(x))))

    def covariance(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return total(a * b) - total(a) * total(b) / count

    xx, xy, yy, xv, yv = (covariance(*pair) for pair in ((x, x), (x, y), (y, y), (x, value), (y, value)))
    # Neighbours in a line, as in a narrow channel, tell nothing of the slope across it.
    determinant = np.where((xx * yy - xy**2 > 0.05 * xx * yy) & (count > 6), xx * yy - xy**2, np.inf)
    return (xv * yy - yv * xy) / determinant, (yv * xx - xv * xy) / determinant


def doubled_area(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return (x[:, 1] - x[:, 0]) * (y[:, 2] - y[:, 0]) - (x[:, 2] - x[:, 0]) * (y[:, 1] - y[:, 0])
