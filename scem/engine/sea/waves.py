"""The sea state at a place: a wind sea and a swell, or what wave data say instead."""

import math
from typing import NamedTuple

from scem.engine.rules import GRAVITY_M_S2, SeaRules
from scem.engine.sea import spectrum
from scem.engine.sea.spectrum import DEEP, TABLE, TABLE_ROWS
from scem.kernels import inline, single

DEVELOPED_FETCH = 23_123.0
"""gF/U² at which a sea stops growing."""
BREAKING_HEIGHT_PER_DEPTH = 0.6
CALM_HEIGHT_M, CALM_PERIOD_S = 0.05, 1.5


class Waves(NamedTuple):
    height_m: float  # significant
    period_s: float  # peak
    heading: complex  # the unit vector that they travel along


@inline
def by_depth(column: int, period_s: float, seabed_m: float) -> float:
    """A column of the spectrum's table."""
    relative_depth = 2 * math.pi / period_s * math.sqrt(seabed_m / GRAVITY_M_S2)
    if not 0 <= relative_depth < DEEP:
        return float(TABLE[TABLE_ROWS - 1, column])
    place = relative_depth * ((TABLE_ROWS - 1) / DEEP)
    row = min(int(place), TABLE_ROWS - 2)
    return TABLE[row, column] + (place - row) * (TABLE[row + 1, column] - TABLE[row, column])


@inline
def wavenumber_per_m(period_s: float, seabed_m: float) -> float:
    return (2 * math.pi / period_s) ** 2 / GRAVITY_M_S2 * by_depth(spectrum.WAVENUMBER, period_s, seabed_m)


@inline
def wind_sea(wind_m_s: float, heading: complex, current: complex, fetch_m: float, seabed_m: float) -> Waves:
    """JONSWAP growth, gH/U² = 0.0016 χ^½ and gT/U = 0.2857 χ^⅓ with χ = gF/U², damped by depth.

    U is the wind over the moving water, so waves steepen against a current.
    """
    following_m_s = current.real * heading.real + current.imag * heading.imag
    speed = max(min(wind_m_s - following_m_s, 2 * wind_m_s), wind_m_s / 2, 1e-3)
    fetch = max(GRAVITY_M_S2 * fetch_m / speed**2, 1.0)
    if fetch >= DEVELOPED_FETCH:
        growth, ageing = math.sqrt(DEVELOPED_FETCH), DEVELOPED_FETCH ** (1 / 3)
    else:
        growth, ageing = math.sqrt(fetch), float(single(fetch) ** single(1 / 3))
    period_s = min(0.2857 * ageing * speed / GRAVITY_M_S2, 9.78 * math.sqrt(seabed_m / GRAVITY_M_S2))
    height_m = (
        0.0016 * growth * speed**2 / GRAVITY_M_S2 * by_depth(spectrum.DEPTH_DAMPING, period_s, seabed_m)
    )
    return Waves(min(height_m, BREAKING_HEIGHT_PER_DEPTH * seabed_m), period_s, heading)


@inline
def swell(rules: SeaRules, current: complex, seabed_m: float) -> Waves:
    """The stated swell after shoaling, with its wave action conserved on the current."""
    if rules.swell_height_m == 0:
        return Waves(0.0, CALM_PERIOD_S, rules.swell_heading)
    heading, period_s = rules.swell_heading, rules.swell_period_s
    still_speed_m_s = GRAVITY_M_S2 * period_s / (2 * math.pi)
    following = max((current.real * heading.real + current.imag * heading.imag) / still_speed_m_s, -0.2)
    speed = (1 + math.sqrt(1 + 4 * following)) / 2
    gain = by_depth(spectrum.SHOALING, period_s, seabed_m) / math.sqrt(speed * (speed + 2 * following))
    return Waves(min(rules.swell_height_m * gain, BREAKING_HEIGHT_PER_DEPTH * seabed_m), period_s, heading)


@inline
def combined(young: Waves, old: Waves) -> Waves:
    """Energies add, and the higher spectral peak gives the period and heading."""
    peak = young if young.height_m**2 * young.period_s >= old.height_m**2 * old.period_s else old
    return Waves(
        max(math.sqrt(young.height_m**2 + old.height_m**2), CALM_HEIGHT_M),
        max(peak.period_s, CALM_PERIOD_S),
        peak.heading,
    )


@inline
def partition(total: Waves, young: Waves, rest: Waves) -> tuple[Waves, Waves]:
    """Share a sea's height between as much wind sea as the wind raises, and swell shaped like `rest`.

    Neither is left steeper than a growing sea, so a height given without a period cannot drive oil fast.
    """
    young_m = min(young.height_m, total.height_m)
    old_m = math.sqrt(max(total.height_m**2 - max(young_m, CALM_HEIGHT_M) ** 2, 0.0))
    return (
        Waves(young_m, min(young.period_s, max(total.period_s, 4.5 * math.sqrt(young_m))), young.heading),
        Waves(old_m, max(rest.period_s, 4.5 * math.sqrt(total.height_m)), rest.heading),
    )


@inline
def stokes_drift(waves: Waves, alignment_column: int, seabed_m: float) -> tuple[complex, float]:
    """ωka² with a = H/2, times the share of energy along the mean heading; and the wavenumber k."""
    if waves.height_m < 1e-4:
        return 0j, 1.0
    k = wavenumber_per_m(waves.period_s, seabed_m)
    aligned = by_depth(alignment_column, waves.period_s, seabed_m)
    return waves.heading * (2 * math.pi / waves.period_s * k * (waves.height_m / 2) ** 2 * aligned), k
