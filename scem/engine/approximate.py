"""Single-precision functions as polynomials, good to about one part in a million.

The C library's versions are calls, which keep a loop from compiling to vector instructions.
"""

import math

import numpy as np

from scem.kernels import inline, single

_LN_2 = single(math.log(2))
_PER_LN_2 = single(1 / math.log(2))
_MOST_EXPONENT = single(80)
_ROOT_HALF_BITS = np.float32(math.sqrt(0.5)).view(np.int32)


@inline
def exp(x: float) -> float:
    """2ⁿ eʳ with |r| < 0.35. Past ±80 it holds its value."""
    x = x if x > -_MOST_EXPONENT else -_MOST_EXPONENT
    x = x if x < _MOST_EXPONENT else _MOST_EXPONENT
    n = np.floor(x * _PER_LN_2 + single(0.5))
    r = x - n * _LN_2
    square = r * r
    low = single(1) + r + square * (single(1 / 2) + r * single(1 / 6))
    high = single(1 / 24) + r * single(1 / 120) + square * single(1 / 720)
    return (low + square * square * high) * single(np.int32(np.int32(n) + 127 << 23).view(np.float32))


@inline
def log(x: float) -> float:
    """n ln 2 + 2 artanh((m − 1)/(m + 1)) for a positive x = 2ⁿm, with m near 1."""
    bits = np.float32(x).view(np.int32)
    n = np.int32(bits - _ROOT_HALF_BITS) >> 23
    m = np.int32(bits - (n << 23)).view(np.float32)
    s = (m - single(1)) / (m + single(1))
    square = s * s
    series = single(2) + square * (single(2 / 3) + square * (single(2 / 5) + square * single(2 / 7)))
    return single(single(np.int32(n)) * _LN_2 + s * series)


@inline
def power(x: float, exponent: float) -> float:
    return exp(single(exponent) * log(x))


@inline
def spiral(decay: float, turn_rad: float) -> tuple[float, float]:
    """The parts of exp(−decay + i turn), as the 16th power of a short series. For arguments up to about 6."""
    a, b = decay * single(-1 / 16), turn_rad * single(1 / 16)
    real, imaginary = single(1) + a * single(1 / 5), b * single(1 / 5)
    for factor in (single(1 / 4), single(1 / 3), single(1 / 2), single(1)):
        real, imaginary = single(1) + factor * (real * a - imaginary * b), factor * (real * b + imaginary * a)
    for _ in range(4):
        real, imaginary = real * real - imaginary * imaginary, single(2) * real * imaginary
    return real, imaginary
