"""Counter-based random numbers: each is a hash of seed, member, step and particle.

The hash is the output function of SplitMix64 (Steele, Lea and Flood, 2014).
"""

import math

import numpy as np

from scem.engine import approximate
from scem.kernels import inline, single, unsigned

Bits = int

_GOLDEN = unsigned(0x9E3779B97F4A7C15)
_LOW_16 = unsigned(0xFFFF)
_TRIANGLE = single(math.sqrt(6) / 0xFFFF)
_HALF_BIT = single(0.5)
_PER_16_BITS = single(2.0**-16)


def generator(seed: int, member: int, purpose: int) -> np.random.Generator:
    """For draws made once, outside the kernels."""
    return np.random.Generator(
        np.random.Philox(key=[seed % 2**64, member % 2**64], counter=[0, 0, 0, purpose])
    )


def member_key(seed: int, member: int) -> Bits:
    return unsigned((seed * 0xD1342543DE82EF95 + member * 0xDA942042E4DD58B5) % 2**64)


@inline
def branch(key: Bits, counter: int) -> Bits:
    """The 64 random bits at a counter, which serve in turn as a key."""
    z = key + (unsigned(counter) + unsigned(1)) * _GOLDEN
    z = (z ^ (z >> unsigned(30))) * unsigned(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> unsigned(27))) * unsigned(0x94D049BB133111EB)
    return z ^ (z >> unsigned(31))


@inline
def quarter(bits: Bits, which: int) -> int:
    """One of the four 16-bit numbers in these bits."""
    return np.int32((bits >> unsigned(16 * which)) & _LOW_16)  # type: ignore[return-value]


@inline
def uniform(bits: Bits, which: int) -> float:
    """One of four independent numbers, strictly between 0 and 1."""
    return (single(quarter(bits, which)) + _HALF_BIT) * _PER_16_BITS


@inline
def exponential(bits: Bits, which: int) -> float:
    return -approximate.log(uniform(bits, which))


@inline
def stride(bits: Bits, which: int) -> float:
    """One of two independent triangular numbers with mean 0 and variance 1."""
    return single(quarter(bits, 2 * which) - quarter(bits, 2 * which + 1)) * _TRIANGLE
