"""Current and wind as the filter takes them: what was felt, less what SCEM's own flow says."""

from typing import NamedTuple

import numpy as np

from scem.engine.coast import Coast
from scem.engine.correction import Correction
from scem.engine.model import Model, Parameters
from scem.estimation import verdicts
from scem.estimation.sensors.placed import Placed
from scem.estimation.verdicts import Code

METER, DRIFTER, ANEMOMETER = range(3)
READING_OF = (verdicts.CURRENT, verdicts.FIX, verdicts.WIND)

READING = np.dtype(
    [
        ("platform", "u8"),
        ("source", "i8"),
        ("time_s", "f8"),
        ("span_s", "f8"),
        ("x_m", "f8"),
        ("y_m", "f8"),
        ("shore_m", "f8"),
        ("felt_m_s", "f8", 2),
        ("residual_m_s", "f8", 2),
        ("variance_m2_s2", "f8"),
        ("wind_share", "f8"),
    ]
)

UNSTATED_SIGMA_M_S = {METER: 0.05, ANEMOMETER: 1.0}
STRETCHES_PER_PLATFORM = 6
SEA_ROUGHNESS_M = 2e-4
WAKE_M = 1200.0


class Reading(NamedTuple):
    """One row of `READING`, and the rows of the batch that it stands for."""

    values: tuple[object, ...]
    rows: np.ndarray


def ten_metre_factor(height_m: np.ndarray) -> np.ndarray:
    """U(10 m) / U(z) in a neutral logarithmic profile over the sea."""
    return np.log(10 / SEA_ROUGHNESS_M) / np.log(np.maximum(height_m, 0.1) / SEA_ROUGHNESS_M)


def shore_distance_m(coast: Coast, xy_m: np.ndarray) -> float:
    return float(coast.clearance_cells[coast.grid.cell(*xy_m)]) * coast.grid.dx_m


def near_shore_factor(readings: np.ndarray) -> np.ndarray:
    """Wakes and jets narrower than any mode make a reading beside the coast less representative."""
    return 1 + 3 * np.exp(-readings["shore_m"] / WAKE_M) * (readings["source"] != ANEMOMETER)


def direct_readings(placed: Placed, source: int, model: Model) -> list[Reading]:
    """Current meters' or anemometers' readings. A fast sensor gives the median of each stretch."""
    name = verdicts.READING_NAMES[READING_OF[source]]
    readings = []
    for stretch in placed.stretches(READING_OF[source], STRETCHES_PER_PLATFORM):
        rows = placed.rows[stretch]
        felt = np.column_stack([rows[f"{name}_east_m_s"], rows[f"{name}_north_m_s"]]).astype(float)
        variance = np.nan_to_num(rows[f"{name}_sigma_m_s"].astype(float), nan=UNSTATED_SIGMA_M_S[source]) ** 2
        if source == ANEMOMETER:
            factor = ten_metre_factor(rows["wind_height_m"])
            felt *= factor[:, None]
            # The profile depends on the air's stability, which nobody reports.
            variance = variance * factor**2 + (0.5 * (factor - 1) * np.hypot(*felt.T)) ** 2
        middle = stretch[len(stretch) // 2]
        xy_m, time_s, median = placed.xy_m[middle], placed.rows["time_s"][middle], np.median(felt, axis=0)
        plain = model.conditions(xy_m[:1], xy_m[1:], time_s, Parameters(), Correction.none())
        residual = median - (plain.wind if source == ANEMOMETER else plain.current)[0]
        shore_m = shore_distance_m(model.scenario.coast, xy_m)
        values = (
            placed.platform(stretch),
            source,
            time_s,
            0.0,
            *xy_m,
            shore_m,
            median,
            residual,
            np.median(variance),
            0.0,
        )
        if len(stretch) > 1:
            placed.codes[stretch, READING_OF[source]] = Code.MERGED
        readings.append(Reading(values, stretch))
    return readings
