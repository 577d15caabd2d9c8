"""The sea at chosen points, exactly as the step would find it there."""

from typing import NamedTuple

import numpy as np

from scem.engine.rules import OilRules
from scem.engine.sea.column import fill_column
from scem.engine.sea.fields import Moment, Sea, set_coefficients
from scem.engine.sea.profiles import hemisphere, shares_at, water_velocity
from scem.kernels import hot, single


class Conditions(NamedTuple):
    """Arrays by point. Vectors are `[point, east or north]` in m/s."""

    current: np.ndarray  # the solver's with the modes added: what forcing and sensors call current
    wind: np.ndarray
    wave_height_m: np.ndarray
    wave_period_s: np.ndarray
    wave_from_deg: np.ndarray
    water: np.ndarray  # tidal profile, Ekman spiral, Stokes drift and shear, at the depth asked for
    oil_drift: np.ndarray  # of surface oil
    diffusivity_m2_s: np.ndarray  # for a slick as large as a flow cell

    @classmethod
    def of(cls, columns: np.ndarray, water: np.ndarray, rules: OilRules) -> "Conditions":
        heading = columns["wave_heading"].astype(complex)
        limited = np.maximum(columns["diffusivity_m2_s"], rules.min_diffusivity_m2_s, dtype=float)
        return cls(
            current=_pairs(columns["current"]),
            wind=_pairs(columns["wind"]),
            wave_height_m=columns["wave_height_m"].astype(float),
            wave_period_s=columns["wave_period_s"].astype(float),
            wave_from_deg=(270 - np.degrees(np.arctan2(heading.imag, heading.real))) % 360,
            water=_pairs(water),
            oil_drift=_pairs(columns["drift"]) / columns["scale"][:, None],
            diffusivity_m2_s=np.minimum(limited, rules.max_diffusivity_m2_s) * rules.diffusivity_factor,
        )


def _pairs(vectors: np.ndarray) -> np.ndarray:
    return vectors.astype(complex).view(float).reshape(-1, 2)


@hot
def fill_columns(
    columns: np.ndarray, water: np.ndarray, sea: Sea, moment: Moment, time_s: float, points_m: np.ndarray
) -> None:
    """For `points_m[x, y or depth, point]`."""
    set_coefficients(sea.correction, time_s, sea.coefficients)
    for i in range(len(columns)):
        column = columns[i]
        fill_column(column, sea, moment, points_m[0, i], points_m[1, i])
        rates = column.ekman_decay_per_m, column.sea_wavenumber, column.swell_wavenumber
        left = shares_at(single(points_m[2, i]), column.seabed_m, *rates, single(hemisphere(sea.rules)))
        water[i] = complex(*water_velocity(column, left))
