"""Drift with the surface flow, by the midpoint rule. A move that bends or crosses cells is taken in parts."""

import math
from typing import NamedTuple

import numpy as np

from scem.engine.oil.batch import BATCH, Batch
from scem.engine.sea.fields import Moment, Sea
from scem.engine.sea.lattice import Nodes, Spots, around, blend, survey
from scem.kernels import inline, outlined, single, unsigned

MOST_PARTS = 24
_MOST_CELLS = single(2.0)
_MOST_BEND = single(0.07)
_HARMLESS_BEND_M = single(10.0)

_X, _Y, _START_U, _START_V, _MIDDLE_U, _MIDDLE_V, _PARTS = range(7)


class Probes(NamedTuple):
    """Working memory: where the flow is sampled, and the particles whose move needs parts."""

    rows: np.ndarray
    rough: Batch

    @classmethod
    def empty(cls) -> "Probes":
        return cls(np.empty((_PARTS + 1, BATCH), np.float32), Batch.empty())


@outlined
def advect(
    sea: Sea,
    moment: Moment,
    nodes: Nodes,
    batch: Batch,
    spots: Spots,
    n: int,
    direction: float,
    probes: Probes,
) -> None:
    """Add the drift to each particle's move. `spots` must hold where they start."""
    rows, rough = probes
    _probe_middle(nodes, batch, spots, n, direction, rows)
    survey(sea, moment, nodes, rows[_X], rows[_Y], spots, n)
    count, parts = _add_smooth(nodes, batch, spots, n, direction, rows, rough)
    for _ in range(parts):
        survey(sea, moment, nodes, rough.x_m, rough.y_m, spots, count)
        _probe_middle(nodes, rough, spots, count, direction / parts, rows)
        survey(sea, moment, nodes, rows[_X], rows[_Y], spots, count)
        _add_part(nodes, batch, spots, count, direction / parts, rows, rough)


@inline
def _sample(nodes: Nodes, spots: Spots, n: int, u: np.ndarray, v: np.ndarray) -> None:
    for k in range(n):
        sw, se, nw, ne = around(nodes, spots, k)
        across, up = spots.across[k], spots.up[k]
        east = blend(across, up, sw.drift.real, se.drift.real, nw.drift.real, ne.drift.real)
        north = blend(across, up, sw.drift.imag, se.drift.imag, nw.drift.imag, ne.drift.imag)
        u[k], v[k] = east, north


@outlined
def _probe_middle(nodes: Nodes, batch: Batch, spots: Spots, n: int, share: float, rows: np.ndarray) -> None:
    _sample(nodes, spots, n, rows[_START_U], rows[_START_V])
    half = single(share / 2)
    for k in range(n):
        rows[_X, k] = batch.x_m[k] + half * batch.span_s[k] * rows[_START_U, k]
        rows[_Y, k] = batch.y_m[k] + half * batch.span_s[k] * rows[_START_V, k]


@outlined
def _add_smooth(
    nodes: Nodes, batch: Batch, spots: Spots, n: int, direction: float, rows: np.ndarray, rough: Batch
) -> tuple[int, int]:
    """Add the moves that one part is enough for. Returns how many are left, and the parts they need."""
    _sample(nodes, spots, n, rows[_MIDDLE_U], rows[_MIDDLE_V])
    cells_per_m, sign = nodes.lattice.per_dx / _MOST_CELLS, single(direction)
    for k in range(n):
        u, v, span_s = rows[_MIDDLE_U, k], rows[_MIDDLE_V, k], batch.span_s[k]
        reach_m = np.sqrt(u * u + v * v) * span_s
        bend_m = np.sqrt((u - rows[_START_U, k]) ** 2 + (v - rows[_START_V, k]) ** 2) * span_s
        rows[_PARTS, k] = max(bend_m / (_HARMLESS_BEND_M + _MOST_BEND * reach_m), reach_m * cells_per_m)
    left = 0
    for k in range(n):
        is_rough = rows[_PARTS, k] > single(1)
        span_s = single(0) if is_rough else sign * batch.span_s[k]
        batch.east_m[k] += rows[_MIDDLE_U, k] * span_s
        batch.north_m[k] += rows[_MIDDLE_V, k] * span_s
        left += is_rough
    count, parts = unsigned(0), single(0)
    for k in range(n if left else unsigned(0)):
        if rows[_PARTS, k] > 1:
            rough.particle[count], rough.span_s[count] = k, batch.span_s[k]
            rough.x_m[count], rough.y_m[count] = batch.x_m[k], batch.y_m[k]
            count, parts = count + unsigned(1), max(parts, rows[_PARTS, k])
    return count, math.ceil(min(parts, MOST_PARTS))


@outlined
def _add_part(
    nodes: Nodes, batch: Batch, spots: Spots, n: int, share: float, rows: np.ndarray, rough: Batch
) -> None:
    _sample(nodes, spots, n, rows[_MIDDLE_U], rows[_MIDDLE_V])
    for k in range(n):
        span_s = single(share) * rough.span_s[k]
        east_m, north_m = rows[_MIDDLE_U, k] * span_s, rows[_MIDDLE_V, k] * span_s
        rough.x_m[k] += east_m
        rough.y_m[k] += north_m
        batch.east_m[rough.particle[k]] += east_m
        batch.north_m[rough.particle[k]] += north_m
