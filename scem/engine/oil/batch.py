"""Particles afloat, a few hundred at a time.

Each process is a short loop over a batch. The batch stays in the first-level cache, and the loops
that look nothing up compile to vector instructions.
"""

from typing import NamedTuple

import numpy as np

from scem.engine.oil.particles import SUBMERGED, Particles
from scem.kernels import outlined, single, unsigned

BATCH = 512


class Batch(NamedTuple):
    particle: np.ndarray  # its index among all the particles
    x_m: np.ndarray
    y_m: np.ndarray
    span_s: np.ndarray  # of the step that it spends in the water
    east_m: np.ndarray  # its move so far in this step
    north_m: np.ndarray

    @classmethod
    def empty(cls) -> "Batch":
        return cls(np.empty(BATCH, np.uint32), *np.empty((5, BATCH), np.float32))


@outlined
def gather(particles: Particles, first: int, stop: int, end_s: float, span_s: float, batch: Batch) -> int:
    """Fill a batch from a run of particles, and return how many of them are afloat."""
    n = unsigned(0)
    for i in range(first, stop):
        n += unsigned(particles.status[i] <= SUBMERGED)
    if n == stop - first:
        for k in range(n):
            batch.particle[k] = first + k
            batch.x_m[k], batch.y_m[k] = particles.x_m[first + k], particles.y_m[first + k]
        for k in range(n):
            batch.span_s[k] = min(single(span_s), single(end_s) - particles.released_s[first + k])
        return n
    k = unsigned(0)
    for i in range(first, stop):
        batch.particle[k], batch.x_m[k], batch.y_m[k] = i, particles.x_m[i], particles.y_m[i]
        batch.span_s[k] = min(single(span_s), single(end_s) - particles.released_s[i])
        k += unsigned(particles.status[i] <= SUBMERGED)
    return n
