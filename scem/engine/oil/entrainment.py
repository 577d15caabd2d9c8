"""Breaking waves push oil under as droplets, which mix and rise again.

Each particle's dives are events in continuous time, and its depth follows a walk that keeps the
equilibrium profile exactly. Neither depends on the length of the step.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from scem.engine import chance
from scem.engine.oil.particles import SUBMERGED, SURFACE, Particles
from scem.engine.rules import GRAVITY_M_S2, OilRules
from scem.kernels import inline, single

DISPERSED_M = 70e-6
DISPERSAL_S = 6 * 3600.0
"""The time that droplets too small to resurface take to mix away from the slick."""
MOST_DIVES = 400
STILL_WAVENUMBERS = 6.0
"""Waves mix no deeper than this many times 1/k."""

_SIZES = (10 ** (0.38 * ndtri((np.arange(1024) + 0.5) / 1024))).astype(np.float32)


class Breakup(NamedTuple):
    """The oil's factors in the entrainment rate and the droplets' size, and how they rise."""

    rate: float
    median_m: float
    largest_m: float
    stokes_s_m: float  # d²/w for a small droplet
    drag: float  # √d/w for a large one
    dispersed_m: float


@inline
def breakup(patch: Any, oil: Any, rules: OilRules, tkalich: bool) -> Breakup:
    """Li, Spaulding and French-McCay (2017), for waves 1 m high.

    The rate is 4.604·10⁻¹⁰ We^1.805 Oh^−1.023 times the share of the sea that breaks each second,
    and the median droplet by volume is 1.791 d₀ (1 + 10 Oh)^0.46 We^−0.518.
    """
    excess_kg_m3 = oil.water_density_kg_m3 - patch.density_kg_m3
    largest_m = 4 * math.sqrt(oil.tension_n_m / (excess_kg_m3 * GRAVITY_M_S2))
    log_weber = math.log(oil.water_density_kg_m3 * GRAVITY_M_S2 * largest_m / oil.tension_n_m)
    ohnesorge = 1e-6 * patch.viscosity_cst * math.sqrt(patch.density_kg_m3 / (oil.tension_n_m * largest_m))
    rate = 1.0 if tkalich else 4.604e-10 * math.exp(1.805 * log_weber - 1.023 * math.log(ohnesorge))
    buoyancy = GRAVITY_M_S2 * excess_kg_m3 / oil.water_density_kg_m3
    return Breakup(
        single(rate if rules.entrainment else 0.0),
        single(1.791 * largest_m * math.exp(0.46 * math.log(1 + 10 * ohnesorge) - 0.518 * log_weber)),
        single(largest_m),
        single(18 * oil.water_viscosity_m2_s / buoyancy),
        single(1 / math.sqrt(8 / 3 * buoyancy)),
        single(DISPERSED_M if rules.dispersion else 0.0),
    )


@inline
def rise_m_s(droplet_m: float, oil: Breakup) -> float:
    """Stokes' law for small droplets, passing to form drag for large ones."""
    if droplet_m < oil.dispersed_m:
        return 0.0
    return 1 / (oil.stokes_s_m / droplet_m**2 + oil.drag / math.sqrt(droplet_m))


@inline
def surface_mixing_m2_s(node: Any) -> float:
    """Vertical diffusivity is this, 0.028 H²/T, times exp(−2kz)."""
    return 0.028 * node.wave_height_m**2 / node.wave_period_s


@inline
def intrusion_m(node: Any) -> float:
    return min(1.35 * node.wave_height_m, node.seabed_m)


@inline
def layer_m(node: Any, rise: float) -> float:
    """How deep a layer droplets fill: to their intrusion depth, and on while mixing beats their rise."""
    k, top_m = node.peak_wavenumber, intrusion_m(node)
    mixing_m2_s = surface_mixing_m2_s(node) * np.exp(single(-2 * k * top_m))
    return min(top_m + np.log(single(1 + 2 * k * mixing_m2_s / rise)) / (2 * k), node.seabed_m)


@inline
def mix_down(node: Any, depth_m: float, rise: float, span_s: float, bits: chance.Bits) -> float:
    """One Metropolis step of vertical diffusion and rise, which keeps their equilibrium at any span.

    In s = exp(kz) the walk has even strides. The factor s/s′ on acceptance is the ∂D/∂z drift.
    """
    k, mixing_m2_s = node.peak_wavenumber, surface_mixing_m2_s(node)
    floor = min(k * node.seabed_m, STILL_WAVENUMBERS)
    if k * depth_m > floor:
        return max(min(depth_m, node.seabed_m) - rise * span_s, floor / k)
    here, source = np.exp(single(k * depth_m)), np.exp(single(min(k * intrusion_m(node), floor)))
    there = 1 + abs(here - 1 + k * math.sqrt(2 * mixing_m2_s * span_s) * chance.stride(bits, 0))
    log_there = np.log(single(there))
    against_rise = rise * (max(there, source) ** 2 - max(here, source) ** 2) / (2 * k * mixing_m2_s)
    if log_there > floor or chance.exponential(bits, 2) < log_there - k * depth_m + against_rise:
        return depth_m
    return log_there / k


@inline
def dive(
    particles: Particles, i: int, node: Any, oil: Breakup, span_s: float, key: chance.Bits
) -> tuple[float, float]:
    """Take one particle through a span's dives. Returns its time under water, and its depth meanwhile."""
    under, patience = particles.status[i] == SUBMERGED, float(particles.patience[i])
    depth_m, droplet_m = float(particles.depth_m[i]), float(particles.droplet_m[i])
    left_s, under_s, dive_s, rise = span_s, 0.0, 0.0, 0.0
    for event in range(1, MOST_DIVES):
        if under:
            rise = rise_m_s(droplet_m, oil)
            rate = rise / max(layer_m(node, rise), depth_m / 2) if rise > 0 else 0.0
        else:
            rate = float(oil.rate * node.breaking)
        last = rate * left_s <= patience
        wait_s = left_s if last else patience / rate
        left_s, patience = left_s - wait_s, patience - rate * wait_s
        if under:
            under_s, dive_s = under_s + wait_s, wait_s
        if last:
            break
        bits = chance.branch(key, event)
        under, patience = not under, float(chance.exponential(bits, 0))
        if under:
            size = _SIZES[chance.quarter(bits, 1) >> 6]
            droplet_m = min(oil.median_m * node.droplet_factor * size, oil.largest_m)
            deepest_m = min((1 + 0.7 * chance.uniform(bits, 2)) * node.wave_height_m, node.seabed_m)
            depth_m = deepest_m * chance.uniform(bits, 3)
    if under:
        depth_m = mix_down(node, depth_m, rise, dive_s, chance.branch(key, 0))
    particles.status[i] = SUBMERGED if under else SURFACE
    particles.patience[i], particles.droplet_m[i] = max(patience, 0.0), droplet_m if under else 0.0
    particles.depth_m[i] = max(depth_m, 1e-3) if under else 0.0
    return under_s, depth_m
