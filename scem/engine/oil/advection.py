"""Drift with the surface flow, by the midpoint rule."""

import math

from scem.engine.sea.lattice import Frozen, Spot, around, blend, visit
from scem.kernels import inline, outlined, single

Pair = tuple[float, float]

MOST_SUB_STEPS = 24
_HALF = single(0.5)
_MOST_CELLS = single(2.0)
_MOST_BEND = single(0.07)
_HARMLESS_M = single(10.0)


@inline
def drift(frozen: Frozen, spot: Spot) -> Pair:
    sw, se, nw, ne = around(frozen, spot)
    return (
        blend(spot, sw.drift.real, se.drift.real, nw.drift.real, ne.drift.real),
        blend(spot, sw.drift.imag, se.drift.imag, nw.drift.imag, ne.drift.imag),
    )


@inline
def advect(frozen: Frozen, spot: Spot, x_m: float, y_m: float, span_s: float) -> Pair:
    """The move in frame metres. One that bends or crosses many cells is taken in parts."""
    u, v = drift(frozen, spot)
    east_m, north_m = u * span_s, v * span_s
    u, v = drift(frozen, visit(frozen, x_m + _HALF * east_m, y_m + _HALF * north_m))
    reach_m = max(abs(east_m), abs(north_m))
    bend_m = max(abs(u * span_s - east_m), abs(v * span_s - north_m))
    allowed_m = _HARMLESS_M + _MOST_BEND * reach_m
    cells = reach_m * frozen.lattice.per_dx
    if bend_m > allowed_m or cells > _MOST_CELLS:
        parts = min(max(bend_m / allowed_m, cells / _MOST_CELLS), single(MOST_SUB_STEPS))
        return _in_parts(frozen, x_m, y_m, span_s, math.ceil(parts))
    return u * span_s, v * span_s


@outlined
def _in_parts(frozen: Frozen, x_m: float, y_m: float, span_s: float, parts: int) -> Pair:
    part_s = span_s / single(parts)
    east_m = north_m = single(0)
    for _ in range(parts):
        u, v = drift(frozen, visit(frozen, x_m + east_m, y_m + north_m))
        half_s = _HALF * part_s
        u, v = drift(frozen, visit(frozen, x_m + east_m + u * half_s, y_m + north_m + v * half_s))
        east_m, north_m = east_m + u * part_s, north_m + v * part_s
    return east_m, north_m
