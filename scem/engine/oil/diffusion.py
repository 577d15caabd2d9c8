"""Horizontal turbulence, as a random walk."""

import math
from typing import Any, NamedTuple

import numpy as np

from scem.engine import chance
from scem.engine.rules import OilRules
from scem.engine.sea.lattice import Frozen, Spot, around, blend
from scem.kernels import inline, single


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


@inline
def diffuse(
    frozen: Frozen, spot: Spot, limits: Mixing, span_s: float, bits: chance.Bits
) -> tuple[float, float]:
    """A stride of variance 2Dt on each axis, and the drift ∇D that keeps a mixed cloud mixed."""
    nodes = around(frozen, spot)
    sw, se = (
        diffusivity_m2_s(nodes[0].diffusivity_m2_s, limits),
        diffusivity_m2_s(nodes[1].diffusivity_m2_s, limits),
    )
    nw, ne = (
        diffusivity_m2_s(nodes[2].diffusivity_m2_s, limits),
        diffusivity_m2_s(nodes[3].diffusivity_m2_s, limits),
    )
    scale = nodes[0].scale
    twist = ne - nw - se + sw
    east_m_s = (se - sw + spot.up * twist) * frozen.lattice.per_dx * scale
    north_m_s = (nw - sw + spot.across * twist) * frozen.lattice.per_dy * scale
    stride_m = np.sqrt(single(2) * blend(spot, sw, se, nw, ne) * span_s)
    return (
        east_m_s * span_s + stride_m * chance.stride(bits, 0),
        north_m_s * span_s + stride_m * chance.stride(bits, 1),
    )
