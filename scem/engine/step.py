"""The time step: the oil's part of Algorithm 1 in Hodgson et al. (2019)."""

from typing import Any, NamedTuple

import numpy as np

from scem.engine import chance
from scem.engine.oil import diffusion, entrainment, shore, spreading, weathering
from scem.engine.oil.advection import Probes, advect
from scem.engine.oil.batch import BATCH, Batch, gather
from scem.engine.oil.particles import SURFACE, Particles
from scem.engine.rules import OilRules
from scem.engine.sea.fields import Moment, Sea, set_coefficients
from scem.engine.sea.lattice import Lattice, Nodes, Spots, closest, survey
from scem.engine.sea.profiles import hemisphere, length
from scem.kernels import hot, inline, outlined, unsigned

PATCH_SAMPLES = 4


class Spill(NamedTuple):
    """One member's oil, with all that acts on it but the sea."""

    particles: Particles
    oils: np.ndarray  # by release
    disc: np.ndarray
    shore: shore.Shore
    rules: OilRules
    key: int


class Scratch(NamedTuple):
    """Working memory."""

    columns: np.ndarray
    loads: np.ndarray
    first_stamp: int
    batch: Batch
    spots: Spots
    probes: Probes


class Steps(NamedTuple):
    """A run of steps within one block of flow."""

    origin_s: float  # the scenario's start
    step_s: float
    first: int
    number: int
    direction: int  # −1 runs backwards
    last_share: float  # of the final step to take


@hot
def run(spill: Spill, sea: Sea, lattice: Lattice, scratch: Scratch, steps: Steps) -> None:
    """Advance the particles in place. In each step the sea is held as it is half way through."""
    particles, oils, disc, coast, rules, member_key = spill
    columns, load_rows, first_stamp, batch, spots, probes = scratch
    side, direction = hemisphere(sea.rules), float(steps.direction)

    for taken in range(steps.number):
        k = steps.first + taken * steps.direction
        share = steps.last_share if taken == steps.number - 1 else 1.0
        end_s, step_s = (k + share) * steps.step_s, share * steps.step_s
        set_coefficients(sea.correction, steps.origin_s + end_s - step_s / 2, sea.coefficients)
        moment, nodes = (
            Moment(k - sea.block.first_step, share / 2),
            Nodes(lattice, columns, first_stamp + taken),
        )
        loads = shore.Loads(load_rows, nodes.stamp, rules.shore_capacity_m3_m)
        walking, diving, refloating = _keys(member_key, k)

        for index in range(len(particles.patches)):
            patch = particles.patches[index]
            oil, first_new = oils[patch.release], patch.next
            _release(particles, patch, end_s)
            if patch.next == patch.first:
                continue
            shore.refloat(particles, patch.first, patch.next, rules.refloat_per_s * step_s, refloating)

            survey(sea, moment, nodes, batch.x_m, batch.y_m, spots, _sample(particles, patch, batch))
            age_s, mixing = end_s - patch.born_s, diffusion.mixing(patch, rules)
            span_s = min(step_s, age_s)
            wind = _stir(patch, nodes, spots, mixing, span_s)

            # Half the weathering goes before the moves and half after, since fresh oil changes within a step.
            left = weathering.weather(
                patch, particles.status, oil, rules, length(wind), age_s - span_s / 2, span_s / 2
            )
            breakup = entrainment.breakup(patch, oil, rules, sea.rules.tkalich)
            growth = spreading.spread(patch, oil, wind, age_s, span_s * rules.spreading)
            grown = spreading.stretch(patch.round_m, patch.downwind_m, wind)

            first = patch.first
            while first < patch.next:
                is_new = first >= first_new
                stop = min(first + unsigned(BATCH), patch.next if is_new else first_new)
                n = gather(particles, first, stop, end_s, step_s, batch)
                survey(sea, moment, nodes, batch.x_m, batch.y_m, spots, n)
                spreading.stretch_batch(batch, n, grown if is_new else growth, disc)
                patch.dispersed_m3 += entrainment.entrain(
                    particles, nodes, batch, spots, n, breakup, side, diving
                )
                diffusion.diffuse(nodes, batch, spots, n, mixing, walking, probes.rows)
                advect(sea, moment, nodes, batch, spots, n, direction, probes)
                shore.move(coast, loads, particles, batch, n, end_s, probes.rows)
                first = stop

            left *= weathering.weather(patch, particles.status, oil, rules, length(wind), age_s, span_s / 2)
            weathering.shrink(patch, particles.status, particles.volume_m3, left)


@inline
def _keys(member_key: int, step: int) -> tuple[int, int, int]:
    key = chance.branch(chance.branch(member_key, 0), step)
    return chance.branch(key, 0), chance.branch(key, 1), chance.branch(key, 2)


@outlined
def _release(particles: Particles, patch: Any, until_s: float) -> None:
    """New oil joins its patch as weathered as the rest of it."""
    while patch.next < patch.stop and particles.released_s[patch.next] <= until_s:
        volume_m3 = particles.volume_m3[patch.next]
        patch.released_m3 += volume_m3
        patch.evaporated_m3 += volume_m3 * patch.evaporated_share
        particles.volume_m3[patch.next] = volume_m3 * (1 - patch.evaporated_share)
        particles.status[patch.next] = SURFACE
        patch.next += unsigned(1)


@outlined
def _sample(particles: Particles, patch: Any, batch: Batch) -> int:
    """Put a few of a patch's particles in the batch, and return how many."""
    for k in range(PATCH_SAMPLES):
        i = patch.first + (patch.next - patch.first) * unsigned(k) // unsigned(PATCH_SAMPLES)
        batch.x_m[k], batch.y_m[k] = particles.x_m[i], particles.y_m[i]
    return unsigned(PATCH_SAMPLES)


@outlined
def _stir(patch: Any, nodes: Nodes, spots: Spots, mixing: diffusion.Mixing, span_s: float) -> complex:
    """Grow a patch's turbulent variance by the diffusivity at its samples, and return their mean wind."""
    wind = 0j
    for k in range(unsigned(PATCH_SAMPLES)):
        column = closest(nodes, spots, k)
        patch.mixed_m2 += (
            2 * diffusion.diffusivity_m2_s(column.diffusivity_m2_s, mixing) * span_s / PATCH_SAMPLES
        )
        wind += column.wind
    return wind * (1 / PATCH_SAMPLES)
