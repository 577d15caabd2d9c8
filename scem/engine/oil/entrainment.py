"""Breaking waves push oil under as droplets, which mix and rise again.

Each particle's dives are events in continuous time, and its depth follows a walk that keeps the
equilibrium profile exactly. Neither depends on the length of the step.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from scem.engine import chance
from scem.engine.oil.batch import Batch
from scem.engine.oil.particles import SUBMERGED, SURFACE, Particles
from scem.engine.rules import GRAVITY_M_S2, OilRules
from scem.engine.sea.column import STILL_WAVENUMBERS
from scem.engine.sea.lattice import Nodes, Spots, closest
from scem.engine.sea.profiles import water_velocity
from scem.kernels import inline, outlined, single

DISPERSED_M = 70e-6
DISPERSAL_S = 6 * 3600.0
"""The time that droplets too small to resurface take to mix away from the slick."""
MOST_DIVES = 400

_SIZES = (10 ** (0.38 * ndtri((np.arange(1024) + 0.5) / 1024))).astype(np.float32)


class Breakup(NamedTuple):
    """The oil's factors in the entrainment rate and the droplets' size, and how they rise."""

    rate: float
    median_m: float
    largest_m: float
    stokes_s_m: float  # d²/w for a small droplet
    drag: float  # √d/w for a large one
    dispersed_m: float


@outlined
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
    """Stokes' law for small droplets, passing to form drag for large ones. Dispersed ones never rise."""
    if droplet_m < oil.dispersed_m:
        return single(0)
    return single(1) / (oil.stokes_s_m / droplet_m**2 + oil.drag / np.sqrt(droplet_m))


@inline
def resurfacing_per_s(column: Any, rise: float, depth_m: float) -> float:
    """Rise over the depth of the layer that droplets fill: to their intrusion, and on while mixing wins."""
    if rise == 0:
        return single(0)
    twice_k = single(2) * column.peak_wavenumber
    mixing_m2_s = column.mixing_m2_s / column.intrusion_stretch**2
    layer_m = column.intrusion_m + np.log(single(1) + twice_k * mixing_m2_s / rise) / twice_k
    return rise / max(min(layer_m, column.seabed_m), single(0.5) * depth_m)


@inline
def mix_down(column: Any, depth_m: float, rise: float, span_s: float, bits: int) -> float:
    """One Metropolis step of vertical diffusion and rise, which keeps their equilibrium at any span.

    In s = exp(kz) the walk has even strides. The factor s/s′ on acceptance is the ∂D/∂z drift.
    """
    k, one, two = column.peak_wavenumber, single(1), single(2)
    floor = min(k * column.seabed_m, single(STILL_WAVENUMBERS))
    if k * depth_m > floor:
        return max(min(depth_m, column.seabed_m) - rise * span_s, floor / k)
    here, source = np.exp(k * depth_m), column.intrusion_stretch
    there = one + abs(here - one + k * np.sqrt(two * column.mixing_m2_s * span_s) * chance.stride(bits, 0))
    log_there = np.log(there)
    against_rise = rise * (max(there, source) ** 2 - max(here, source) ** 2) / (two * k * column.mixing_m2_s)
    if log_there > floor or chance.exponential(bits, 2) < log_there - k * depth_m + against_rise:
        return depth_m
    return log_there / k


@inline
def dive(
    particles: Particles, i: int, column: Any, oil: Breakup, span_s: float, key: int
) -> tuple[float, float]:
    """Take one particle through a span's dives. Returns its time under water, and its depth meanwhile."""
    under, patience = particles.status[i] == SUBMERGED, particles.patience[i]
    depth_m, rise, zero = particles.depth_m[i], particles.rise_m_s[i], single(0)
    left_s, under_s, wait_s = span_s, zero, zero
    for event in range(1, MOST_DIVES):
        rate = resurfacing_per_s(column, rise, depth_m) if under else oil.rate * column.breaking
        last = rate * left_s <= patience
        wait_s = left_s if last else patience / rate
        left_s, patience = left_s - wait_s, patience - rate * wait_s
        under_s += wait_s if under else zero
        if last:
            break
        bits = chance.branch(key, event)
        under, patience = not under, chance.exponential(bits, 0)
        if under:
            droplet_m = oil.median_m * column.droplet_factor * _SIZES[chance.quarter(bits, 1) >> 6]
            rise = rise_m_s(min(droplet_m, oil.largest_m), oil)
            deepest_m = (single(1) + single(0.7) * chance.uniform(bits, 2)) * column.wave_height_m
            depth_m = min(deepest_m, column.seabed_m) * chance.uniform(bits, 3)
    if under:
        depth_m = mix_down(column, depth_m, rise, wait_s, chance.branch(key, 0))
    particles.status[i] = SUBMERGED if under else SURFACE
    particles.patience[i], particles.rise_m_s[i] = max(patience, zero), rise if under else zero
    particles.depth_m[i] = max(depth_m, single(1e-3)) if under else zero
    return under_s, depth_m


@outlined
def entrain(
    particles: Particles,
    nodes: Nodes,
    batch: Batch,
    spots: Spots,
    n: int,
    oil: Breakup,
    side: float,
    key: int,
) -> float:
    """Take a batch through its dives. Returns the volume dispersed.

    A particle that spends time under water does not spread. Its move becomes its lag behind the surface.
    """
    dispersed_m3 = 0.0
    for k in range(n):
        i, column = batch.particle[k], closest(nodes, spots, k)
        patience = particles.patience[i] - oil.rate * column.breaking * batch.span_s[k]
        if patience >= 0 and particles.status[i] == SURFACE:
            particles.patience[i] = patience
            continue
        under_s, depth_m = dive(particles, i, column, oil, batch.span_s[k], chance.branch(key, i))
        if particles.status[i] == SUBMERGED and particles.rise_m_s[i] == 0:
            lost_m3 = particles.volume_m3[i] * (1 - np.exp(under_s * single(-1 / DISPERSAL_S)))
            particles.volume_m3[i] -= lost_m3
            dispersed_m3 += lost_m3
        lag_m_s = water_velocity(column, depth_m, side) - column.surface
        batch.east_m[k], batch.north_m[k] = lag_m_s.real * under_s, lag_m_s.imag * under_s
    return dispersed_m3
