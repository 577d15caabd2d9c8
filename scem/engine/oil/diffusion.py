"""Horizontal turbulence, as a random walk."""

import math
from typing import Any, NamedTuple

import numpy as np

from scem.engine import chance
from scem.engine.oil.batch import Batch
from scem.engine.rules import OilRules
from scem.engine.sea.lattice import Nodes, Spots, around, blend
from scem.kernels import inline, outlined, single

_SCALE, _LOCAL, _EAST_SLOPE, _NORTH_SLOPE, _EAST_STRIDE, _NORTH_STRIDE = range(6)


class Mixing(NamedTuple):
    """The limits on Smagorinsky's diffusivity for one patch, and the member's factor on the result."""

    least_m2_s: float
    most_m2_s: float
    factor: float


@inline
def okubo_m2_s(scale_m: float) -> float:
    """The diffusivity that dye patches of a size show: 0.0103 ℓ^1.15 in centimetres and seconds."""
    return 0.0103e-4 * (100 * scale_m) ** 1.15


@inline
def mixing(patch: Any, rules: OilRules) -> Mixing:
    """Eddies larger than a slick move it whole, so its size limits its diffusivity."""
    radial_m2 = 2 * patch.mixed_m2 + (patch.round_m**2 + patch.downwind_m**2) / 4
    most = min(
        max(okubo_m2_s(3 * math.sqrt(radial_m2)), rules.min_diffusivity_m2_s), rules.max_diffusivity_m2_s
    )
    return Mixing(single(rules.min_diffusivity_m2_s), single(most), single(rules.diffusivity_factor))


@inline
def diffusivity_m2_s(smagorinsky_m2_s: float, limits: Mixing) -> float:
    return min(max(smagorinsky_m2_s, limits.least_m2_s), limits.most_m2_s) * limits.factor


@outlined
def diffuse(
    nodes: Nodes, batch: Batch, spots: Spots, n: int, limits: Mixing, key: int, rows: np.ndarray
) -> None:
    """Add a stride of variance 2Dt on each axis, and the drift ∇D that keeps a mixed cloud mixed.

    The moves so far are in true metres. They leave here in frame metres.
    """
    _sample(nodes, spots, n, limits.most_m2_s > limits.least_m2_s, rows)
    for k in range(n):
        bits = chance.branch(key, batch.particle[k])
        rows[_EAST_STRIDE, k], rows[_NORTH_STRIDE, k] = chance.stride(bits, 0), chance.stride(bits, 1)
    for k in range(n):
        local, scale, span_s = rows[_LOCAL, k], rows[_SCALE, k], batch.span_s[k]
        unlimited = (local > limits.least_m2_s) & (local < limits.most_m2_s)
        slope_s = limits.factor * scale * span_s if unlimited else single(0)
        stride_m = np.sqrt(single(2) * diffusivity_m2_s(local, limits) * span_s)
        east_m = rows[_EAST_SLOPE, k] * slope_s + rows[_EAST_STRIDE, k] * stride_m
        north_m = rows[_NORTH_SLOPE, k] * slope_s + rows[_NORTH_STRIDE, k] * stride_m
        batch.east_m[k], batch.north_m[k] = (
            (batch.east_m[k] + east_m) * scale,
            (batch.north_m[k] + north_m) * scale,
        )


@inline
def _sample(nodes: Nodes, spots: Spots, n: int, varies: bool, rows: np.ndarray) -> None:
    if not varies:
        for k in range(n):
            rows[_SCALE, k] = nodes.columns[spots.node[k]].scale
            rows[_LOCAL, k] = rows[_EAST_SLOPE, k] = rows[_NORTH_SLOPE, k] = 0
        return
    for k in range(n):
        corners, across, up = around(nodes, spots, k), spots.across[k], spots.up[k]
        sw, se = corners[0].diffusivity_m2_s, corners[1].diffusivity_m2_s
        nw, ne = corners[2].diffusivity_m2_s, corners[3].diffusivity_m2_s
        twist = ne - nw - se + sw
        rows[_SCALE, k], rows[_LOCAL, k] = corners[0].scale, blend(across, up, sw, se, nw, ne)
        rows[_EAST_SLOPE, k] = (se - sw + up * twist) * nodes.lattice.per_dx
        rows[_NORTH_SLOPE, k] = (nw - sw + across * twist) * nodes.lattice.per_dy
