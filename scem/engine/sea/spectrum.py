"""The directional wave spectrum, and tables of the few integrals of it that oil needs.

In units of the peak frequency its shape depends on one number, the relative depth ω√(h/g).
"""

import numpy as np

WIND_SEA_SPREAD, SWELL_SPREAD = 10.0, 75.0
DEEP = 3.0
"""The relative depth past which waves do not feel the seabed."""

WAVENUMBER, SHOALING, DEPTH_DAMPING, WIND_SEA_ALIGNMENT, SWELL_ALIGNMENT = range(5)
TABLE_ROWS = 385


def jonswap(frequency: np.ndarray) -> np.ndarray:
    """f⁻⁵ exp(−1.25 f⁻⁴) 3.3^r, for frequencies in units of the peak's."""
    width = np.where(frequency <= 1, 0.07, 0.09)
    sharpening = 3.3 ** np.exp(-((frequency - 1) ** 2) / (2 * width**2))
    return frequency**-5 * np.exp(-1.25 * frequency**-4) * sharpening


def depth_factor(relative_depth: np.ndarray) -> np.ndarray:
    """The share of deep-water energy that finite depth leaves (the TMA spectrum)."""
    near = np.minimum(relative_depth, 2.0)
    return np.where(near <= 1, near**2 / 2, 1 - (2 - near) ** 2 / 2)


def spreading(frequency: np.ndarray, angle_rad: np.ndarray, peak_spread: float) -> np.ndarray:
    """cos²ˢ(θ/2) as `[frequency, angle]`, each row summing to 1. It is narrowest at the peak."""
    power = peak_spread * np.where(frequency <= 1, frequency**5, frequency**-2.5)
    weights = np.cos(angle_rad / 2) ** (2 * power[:, None])
    return weights / weights.sum(axis=1, keepdims=True)


def _depth_wavenumbers(relative_depth: np.ndarray) -> np.ndarray:
    """kh from the dispersion relation kh tanh(kh) = ω²h/g, by Newton's method."""
    target = relative_depth**2
    kh = target / np.sqrt(np.tanh(target))
    for _ in range(5):
        kh -= (kh * np.tanh(kh) - target) / (np.tanh(kh) + kh / np.cosh(kh) ** 2)
    return kh


def _table() -> np.ndarray:
    relative_depth = np.maximum(np.linspace(0, DEEP, TABLE_ROWS), 0.02)
    frequency, angle_rad = np.linspace(0.4, 6, 281), np.linspace(-np.pi, np.pi, 73)[:-1] + np.pi / 72
    deep_energy = jonswap(frequency)
    energy = deep_energy * depth_factor(relative_depth[:, None] * frequency)
    kh = _depth_wavenumbers(relative_depth)

    def alignment(peak_spread: float) -> np.ndarray:
        along = (spreading(frequency, angle_rad, peak_spread) * np.cos(angle_rad)).sum(axis=1)
        return (energy * along).sum(axis=1) / energy.sum(axis=1)

    columns = [
        1 / np.tanh(kh),
        (np.tanh(kh) * (1 + 2 * kh / np.sinh(2 * kh))) ** -0.5,
        np.sqrt(energy.sum(axis=1) / deep_energy.sum()),
        alignment(WIND_SEA_SPREAD),
        alignment(SWELL_SPREAD),
    ]
    return np.column_stack(columns).astype(np.float32)


TABLE = _table()
"""By relative depth from 0 to `DEEP`: wavenumber, swell height and wind-sea height as multiples of
their deep-water values, then the length of the energy-weighted mean direction of each kind of sea."""
