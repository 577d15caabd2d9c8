"""Takes one layer's maps to the model grid, and says how far each cell is from real data."""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage, sparse

from scem.engine.forcing.fields import Layer
from scem.engine.grid import EARTH_RADIUS_M, Frame, Grid, wrap_lon

METRES_PER_DEGREE = math.radians(EARTH_RADIUS_M)

# Distances from the nearest value, in the layer's own spacings.
COVERED_SPACINGS = 0.75
OPEN_SEA_FILL_SPACINGS = 1.5
COASTAL_FILL_SPACINGS = 3.0

LEAST_DOUBT = 0.1
DOUBT_DISTANCE_M = 25_000.0


class Target(NamedTuple):
    """The grid to sample onto, and each cell's distance from land."""

    frame: Frame
    grid: Grid
    shore_m: np.ndarray


class Coverage(NamedTuple):
    """What one pattern of missing values means for each cell of the target, flattened."""

    weights: sparse.csr_array
    distance_m: np.ndarray
    filled: np.ndarray
    doubt: np.ndarray


class _Axis(NamedTuple):
    below: np.ndarray
    above: np.ndarray
    share: np.ndarray
    beyond_deg: np.ndarray


class Regridder:
    """Bilinear interpolation, after each missing value has taken the nearest one that is present."""

    def __init__(self, layer: Layer, target: Target, needed_components: int) -> None:
        self.layer, self._target = layer, target
        self._needed = needed_components
        self.is_station = layer.lon.size == layer.lat.size == 1
        self._east_m_per_deg = METRES_PER_DEGREE * math.cos(math.radians(target.frame.lat))
        lon_step, lat_step = _spacing(layer.lon), _spacing(layer.lat)
        self._spacings_m = (
            (lat_step or lon_step or 1.0) * METRES_PER_DEGREE,
            (lon_step or lat_step or 1.0) * self._east_m_per_deg,
        )
        self.spacing_m = math.inf if self.is_station else max(self._spacings_m)

        self._examples: list[int] = []
        self.pattern = self._number_patterns()
        self.coverage = functools.lru_cache(maxsize=8)(self._coverage)
        # A radar's holes move every hour, and each forecast asks about all of its hours.
        self.quality = functools.lru_cache(maxsize=256)(self._quality)
        self.map = functools.lru_cache(maxsize=8)(self._map)

    def _present(self, index: int) -> np.ndarray:
        finite = np.isfinite(self.layer.values[index])
        return finite[..., 0] & finite[..., self._needed - 1]

    def _number_patterns(self) -> np.ndarray:
        """For each time, the number of its pattern of missing values, or -1 if all are missing."""
        numbers: dict[bytes, int] = {}
        pattern = np.full(len(self.layer.values), -1)
        for index in range(len(pattern)):
            present = self._present(index)
            if present.any():
                pattern[index] = numbers.setdefault(np.packbits(present).tobytes(), len(numbers))
                if len(numbers) > len(self._examples):
                    self._examples.append(index)
        return pattern

    def _map(self, index: int) -> np.ndarray:
        """`[cell, component]` at one of the layer's times."""
        values = self.layer.values[index]
        return self.coverage(self.pattern[index]).weights @ values.reshape(-1, values.shape[-1])

    def _quality(self, pattern: int) -> tuple[np.ndarray, np.ndarray]:
        coverage = self.coverage(pattern)
        return coverage.doubt, coverage.filled

    def beyond_m(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """How far points lie outside the layer's extent."""
        columns, rows = self._axes(lon, lat)
        distance_m = np.hypot(columns.beyond_deg * self._east_m_per_deg, rows.beyond_deg * METRES_PER_DEGREE)
        return distance_m * (not self.is_station)

    def _axes(self, lon: np.ndarray, lat: np.ndarray) -> tuple[_Axis, _Axis]:
        nodes = np.asarray(self.layer.lon, float)
        if nodes[-1] - nodes[0] < 360 <= nodes[-1] - nodes[0] + 1.01 * _spacing(nodes):
            nodes = np.append(nodes, nodes[0] + 360)
        middle = (nodes[0] + nodes[-1]) / 2
        columns = _locate(nodes, middle + wrap_lon(lon - middle))
        count = self.layer.lon.size
        wrapped = columns._replace(below=columns.below % count, above=columns.above % count)
        return wrapped, _locate(self.layer.lat, lat)

    def _coverage(self, pattern: int) -> Coverage:
        frame, grid, shore_m = self._target
        lon, lat = (a.ravel() for a in frame.to_lonlat(*np.meshgrid(grid.x_m, grid.y_m)))
        present = self._present(self._examples[pattern])
        hole_m, nearest = ndimage.distance_transform_edt(~present, self._spacings_m, return_indices=True)
        columns, rows = self._axes(lon, lat)
        j = np.column_stack([rows.below, rows.below, rows.above, rows.above])
        i = np.column_stack([columns.below, columns.above, columns.below, columns.above])
        east, north = columns.share, rows.share
        shares = np.column_stack(
            [(1 - east) * (1 - north), east * (1 - north), (1 - east) * north, east * north]
        )
        nodes = np.ravel_multi_index(tuple(nearest), present.shape)[j, i]
        weights = sparse.csr_array(
            (shares.astype(np.float32).ravel(), nodes.ravel(), np.arange(0, shares.size + 1, 4)),
            shape=(lon.size, present.size),
        )

        inside_m, beyond_m = (hole_m[j, i] * shares).sum(axis=1), self.beyond_m(lon, lat)
        coastal = shore_m.ravel() <= COASTAL_FILL_SPACINGS * self.spacing_m
        reach_m = np.where(coastal, COASTAL_FILL_SPACINGS, OPEN_SEA_FILL_SPACINGS) * self.spacing_m
        trusted = (inside_m <= reach_m) & (beyond_m <= COVERED_SPACINGS * self.spacing_m)
        distance_m = inside_m + beyond_m
        filled = distance_m > 0.5 * min(self._spacings_m)
        doubt = np.where(trusted, 0.0, rising_doubt(distance_m / DOUBT_DISTANCE_M))
        return Coverage(weights, distance_m, filled, doubt.astype(np.float32))


def rising_doubt(distance: np.ndarray) -> np.ndarray:
    """Doubt in a fallback at a distance from the data, given in units of the field's memory."""
    return 1 - (1 - LEAST_DOUBT) * np.exp(-distance)


def _spacing(nodes: np.ndarray) -> float:
    return float(np.median(np.diff(nodes))) if nodes.size > 1 else 0.0


def _locate(nodes: np.ndarray, points: np.ndarray) -> _Axis:
    place = np.interp(points, nodes, np.arange(nodes.size))
    below = place.astype(np.intp)
    beyond = np.maximum(0, np.maximum(nodes[0] - points, points - nodes[-1]))
    return _Axis(below, np.minimum(below + 1, nodes.size - 1), place - below, beyond)
