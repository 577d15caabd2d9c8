"""The time step: the oil's part of Algorithm 1 in Hodgson et al. (2019)."""

import math
from typing import Any, NamedTuple

import numpy as np

from scem.engine import chance
from scem.engine.oil import diffusion, entrainment, shore, spreading, weathering
from scem.engine.oil.advection import advect
from scem.engine.oil.particles import OUTSIDE, STRANDED, SUBMERGED, SURFACE, Particles
from scem.engine.rules import OilRules
from scem.engine.sea.fields import Moment, Sea, set_coefficients
from scem.engine.sea.lattice import Frozen, Lattice, closest, visit
from scem.engine.sea.profiles import length, water_velocity
from scem.kernels import hot, inline, outlined, single, unsigned

PATCH_SAMPLES = 4


class Spill(NamedTuple):
    """One member's oil, with all that acts on it but the sea."""

    particles: Particles
    oils: np.ndarray  # by release
    disc: np.ndarray
    shore: shore.Shore
    rules: OilRules
    key: chance.Bits


class Scratch(NamedTuple):
    """Working memory. Rows belong to the step whose stamp they bear, so nothing is ever cleared."""

    nodes: np.ndarray
    loads: np.ndarray
    first_stamp: int


class Steps(NamedTuple):
    """A run of steps within one block of flow."""

    origin_s: float  # the scenario's start
    step_s: float
    first: int
    number: int
    direction: int  # −1 runs backwards
    last_share: float  # of the final step to take


class Step(NamedTuple):
    end_s: float  # after the scenario's start
    span_s: float
    direction: int
    key: chance.Bits
    loads: shore.Loads


@hot
def run(spill: Spill, sea: Sea, lattice: Lattice, scratch: Scratch, steps: Steps) -> None:
    """Advance the particles in place."""
    for n in range(steps.number):
        k, stamp = steps.first + n * steps.direction, scratch.first_stamp + n
        share = steps.last_share if n == steps.number - 1 else 1.0
        set_coefficients(sea, steps.origin_s + (k + share / 2) * steps.step_s)
        frozen = Frozen(sea, Moment(k - sea.block.first_step, share / 2), lattice, scratch.nodes, stamp)
        loads = shore.Loads(scratch.loads, stamp, spill.rules.shore_capacity_m3_m)
        key = chance.branch(chance.branch(spill.key, 0), k)
        step = Step((k + share) * steps.step_s, share * steps.step_s, steps.direction, key, loads)
        for index in range(len(spill.particles.patches)):
            _step_patch(spill, spill.particles.patches[index], frozen, step)


@inline
def _step_patch(spill: Spill, patch: Any, frozen: Frozen, step: Step) -> None:
    particles, rules, oil = spill.particles, spill.rules, spill.oils[patch.release]
    first_fresh = patch.next
    _release(particles, patch, step.end_s)
    if patch.next == patch.first:
        return
    age_s = step.end_s - patch.born_s
    span_s = min(step.span_s, age_s)
    mixing = diffusion.mixing(patch, rules)
    wind, diffusivity_m2_s = _conditions(particles, patch, frozen, mixing)
    patch.mixed_m2 += 2 * diffusivity_m2_s * span_s

    # Half the weathering goes before the rest and half after, since fresh oil changes within a step.
    _weather(spill, patch, length(wind), age_s - span_s / 2, span_s / 2)
    breakup = entrainment.breakup(patch, oil, rules, frozen.sea.rules.tkalich)
    growth = (
        spreading.spread(patch, oil, wind, age_s, span_s)
        if rules.spreading
        else spreading.stretch(0, 0, wind)
    )
    grown = spreading.stretch(patch.round_m, patch.downwind_m, wind)
    _move(spill, patch, patch.first, first_fresh, frozen, step, Motion(mixing, breakup, growth))
    _move(spill, patch, first_fresh, patch.next, frozen, step, Motion(mixing, breakup, grown))
    _weather(spill, patch, length(wind), age_s, span_s / 2)


class Motion(NamedTuple):
    """What the particles of a patch share in one step."""

    mixing: diffusion.Mixing
    breakup: entrainment.Breakup
    stretch: spreading.Stretch


@outlined
def _move(
    spill: Spill, patch: Any, first: int, stop: int, frozen: Frozen, step: Step, motion: Motion
) -> None:
    particles = spill.particles
    for i in range(first, stop):
        bits = chance.branch(step.key, i)
        if particles.status[i] > SUBMERGED and not _refloats(spill, i, step, bits):
            continue
        x_m, y_m = particles.x_m[i], particles.y_m[i]
        span_s = min(single(step.span_s), single(step.end_s) - particles.released_s[i])
        spot = visit(frozen, x_m, y_m)
        node = closest(frozen, spot)

        hazard = motion.breakup.rate * node.breaking * span_s
        if particles.status[i] == SURFACE and hazard <= particles.patience[i]:
            particles.patience[i] -= hazard
            own_east_m, own_north_m = spreading.stretched(motion.stretch, spill.disc[0, i], spill.disc[1, i])
        else:
            own_east_m, own_north_m = _submerge(
                particles, patch, i, node, frozen.sea.rules, motion.breakup, span_s, bits
            )

        drift_east_m, drift_north_m = advect(frozen, spot, x_m, y_m, span_s * single(step.direction))
        walk_east_m, walk_north_m = diffusion.diffuse(frozen, spot, motion.mixing, span_s, bits)
        east_m = drift_east_m + node.scale * (walk_east_m + own_east_m)
        north_m = drift_north_m + node.scale * (walk_north_m + own_north_m)
        shore.move(spill.shore, step.loads, particles, i, east_m, north_m, step.end_s)


@outlined
def _submerge(
    particles: Particles,
    patch: Any,
    i: int,
    node: Any,
    rules: Any,
    breakup: Any,
    span_s: float,
    bits: chance.Bits,
) -> tuple[float, float]:
    """Take a particle through its dives, and return how far they leave it from the surface drift."""
    under_s, depth_m = entrainment.dive(particles, i, node, breakup, float(span_s), bits)
    if 0 < particles.droplet_m[i] < breakup.dispersed_m:
        lost_m3 = particles.volume_m3[i] * -math.expm1(-under_s / entrainment.DISPERSAL_S)
        particles.volume_m3[i] -= lost_m3
        patch.dispersed_m3 += lost_m3
    lag_m = (water_velocity(node, depth_m, rules) - node.surface) * under_s
    return single(lag_m.real), single(lag_m.imag)


@inline
def _refloats(spill: Spill, i: int, step: Step, bits: chance.Bits) -> bool:
    particles = spill.particles
    if particles.status[i] != STRANDED:
        return False
    particles.patience[i] -= spill.rules.refloat_per_s * step.span_s
    if particles.patience[i] >= 0:
        return False
    particles.status[i], particles.patience[i] = SURFACE, chance.exponential(chance.branch(bits, -1), 0)
    return True


@inline
def _release(particles: Particles, patch: Any, until_s: float) -> None:
    """New oil joins its patch as weathered as the rest of it."""
    while patch.next < patch.stop and particles.released_s[patch.next] <= until_s:
        volume_m3 = particles.volume_m3[patch.next]
        patch.released_m3 += volume_m3
        patch.evaporated_m3 += volume_m3 * patch.evaporated_share
        particles.volume_m3[patch.next] = volume_m3 * (1 - patch.evaporated_share)
        particles.status[patch.next] = SURFACE
        patch.next += unsigned(1)


@inline
def _conditions(
    particles: Particles, patch: Any, frozen: Frozen, mixing: diffusion.Mixing
) -> tuple[complex, float]:
    """The mean wind and diffusivity at a few of a patch's particles."""
    wind, diffusivity_m2_s = 0j, 0.0
    for sample in range(PATCH_SAMPLES):
        i = patch.first + (patch.next - patch.first) * unsigned(sample) // unsigned(PATCH_SAMPLES)
        node = closest(frozen, visit(frozen, particles.x_m[i], particles.y_m[i]))
        wind += node.wind
        diffusivity_m2_s += diffusion.diffusivity_m2_s(node.diffusivity_m2_s, mixing)
    return wind * (1 / PATCH_SAMPLES), diffusivity_m2_s / PATCH_SAMPLES


@outlined
def _weather(spill: Spill, patch: Any, wind_m_s: float, age_s: float, span_s: float) -> None:
    status, volume_m3 = spill.particles.status, spill.particles.volume_m3
    under = 0
    for i in range(patch.first, patch.next):
        under += status[i] == SUBMERGED
    aired = 1 - under / (patch.next - patch.first)
    left = weathering.weather(patch, spill.oils[patch.release], spill.rules, wind_m_s, aired, age_s, span_s)
    if left < 1:
        lost_m3 = 0.0
        for i in range(patch.first, patch.next):
            loss_m3 = volume_m3[i] * (1 - left) * (status[i] != OUTSIDE)
            volume_m3[i] -= loss_m3
            lost_m3 += loss_m3
        patch.evaporated_m3 += lost_m3
