"""How the water's velocity changes with depth. Closed forms stand in for the paper's depth grid."""

import math
from typing import Any, NamedTuple

from scem.engine import approximate
from scem.engine.grid import EARTH_ROTATION_RAD_S
from scem.engine.rules import SeaRules
from scem.kernels import greatest, inline, least, single

AIR_DENSITY_KG_M3 = 1.225
EDDY_VISCOSITY_S = 4.3e-4
"""Vertical eddy viscosity over the square of the wind speed."""
LEAST_CORIOLIS_PER_S = 2 * EARTH_ROTATION_RAD_S * math.sin(math.radians(10))
SHEAR_DEPTH_M = 0.037
TIDAL_PROFILE_EXPONENT = 1 / 6
_NEGLIGIBLE = single(12)


@inline
def length(vector: complex) -> float:
    return math.sqrt(vector.real**2 + vector.imag**2)


@inline
def rotation(angle_rad: float) -> complex:
    """Multiplying by this turns a vector anticlockwise."""
    angle = single(angle_rad)
    return complex(math.cos(angle), math.sin(angle))


@inline
def hemisphere(rules: SeaRules) -> float:
    """1 in the north and −1 in the south, passing through 0 within 10° of the equator."""
    return min(max(rules.coriolis_per_s / LEAST_CORIOLIS_PER_S, -1.0), 1.0)


@inline
def ekman_share(wind_m_s: float, rules: SeaRules) -> float:
    """Surface Ekman speed over wind speed: τ / (ρ√(A|f|) U), with C_D = (0.8 + 0.065 U)·10⁻³."""
    coriolis = max(abs(rules.coriolis_per_s), LEAST_CORIOLIS_PER_S)
    drag = (0.8 + 0.065 * wind_m_s) * 1e-3
    return drag * AIR_DENSITY_KG_M3 / (rules.water_density_kg_m3 * math.sqrt(EDDY_VISCOSITY_S * coriolis))


@inline
def ekman_turn(wind_m_s: float, rules: SeaRules) -> complex:
    """From wind to surface current: β = 40° − 8°√U, to the right in the north."""
    by_speed = math.radians(max(40 - 8 * math.sqrt(wind_m_s), 0.0))
    return rotation(-hemisphere(rules) * (by_speed if rules.ekman_angle_rad < 0 else rules.ekman_angle_rad))


@inline
def ekman_decay_per_m(wind_m_s: float, rules: SeaRules) -> float:
    """π/z_E = √(|f| / 2A)."""
    coriolis = max(abs(rules.coriolis_per_s), LEAST_CORIOLIS_PER_S)
    return math.sqrt(coriolis / (2 * EDDY_VISCOSITY_S)) / max(wind_m_s, 1e-3)


class Shares(NamedTuple):
    """What is left at some depth of each part of the surface velocity."""

    tidal: float
    ekman_along: float
    ekman_across: float
    sea: float
    swell: float
    shear: float


@inline
def tidal_profile(depth_m: float, seabed_m: float) -> float:
    """(1 − z/h)^(1/6)."""
    height = single(1) - depth_m / seabed_m
    left = approximate.power(greatest(height, single(1e-30)), TIDAL_PROFILE_EXPONENT)
    return left if height > 0 else single(0)


@inline
def decay(exponent: float) -> float:
    left = approximate.exp(-least(exponent, _NEGLIGIBLE))
    return left if exponent < _NEGLIGIBLE else single(0)


@inline
def shares_at(
    depth_m: float,
    seabed_m: float,
    ekman_per_m: float,
    sea_wavenumber: float,
    swell_wavenumber: float,
    side: float,
) -> Shares:
    """`side` is the `hemisphere`."""
    phase, twice_m = least(ekman_per_m * depth_m, _NEGLIGIBLE), single(2) * depth_m
    along, across = approximate.spiral(phase, -side * phase)
    return Shares(
        tidal_profile(depth_m, seabed_m),
        along,
        across,
        decay(sea_wavenumber * twice_m),
        decay(swell_wavenumber * twice_m),
        decay(single(2 * math.pi / SHEAR_DEPTH_M) * depth_m),
    )


@inline
def water_velocity(column: Any, left: Shares) -> tuple[float, float]:
    """Tidal flow, the Ekman spiral, Stokes drift and wind shear."""
    tidal, ekman, sea, swell, shear = (
        column.tidal,
        column.ekman,
        column.sea_stokes,
        column.swell_stokes,
        column.shear,
    )
    east = tidal.real * left.tidal + sea.real * left.sea + swell.real * left.swell + shear.real * left.shear
    north = tidal.imag * left.tidal + sea.imag * left.sea + swell.imag * left.swell + shear.imag * left.shear
    return (
        east + ekman.real * left.ekman_along - ekman.imag * left.ekman_across,
        north + ekman.imag * left.ekman_along + ekman.real * left.ekman_across,
    )
