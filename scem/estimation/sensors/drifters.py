"""Drifters' fixes, as the mean velocity since the last good fix."""

from typing import NamedTuple

import numpy as np

from scem.engine.correction import Correction
from scem.engine.model import Model
from scem.estimation.measurements import Drifter
from scem.estimation.sensors.placed import Placed
from scem.estimation.sensors.readings import DRIFTER, Reading, shore_distance_m
from scem.estimation.verdicts import FIX, Code

FIX_SIGMA_M = 10.0
FASTEST_M_S = 4.0
SHORTEST_SPAN_S, LONGEST_SPAN_S = 240.0, 12 * 3600.0
WINDAGE_SIGMA = 0.003
# What a straight line misses of the flow along the true track, for each hour between fixes.
STRAIGHT_LINE_M_S_PER_H = 0.008


class Fix(NamedTuple):
    time_s: float
    x_m: float
    y_m: float

    def can_reach(self, other: "Fix") -> bool:
        distance_m = np.hypot(other.x_m - self.x_m, other.y_m - self.y_m)
        return bool(distance_m <= FASTEST_M_S * (other.time_s - self.time_s) + 5 * FIX_SIGMA_M)


class Trail(NamedTuple):
    """Where a drifter's next velocity starts from, and a later fix that it could not have reached."""

    anchor: Fix
    stray: Fix | None = None


def drifter_readings(
    placed: Placed, trails: dict[int, Trail], model: Model, windy: Correction
) -> list[Reading]:
    """At most one velocity for each drifter.

    `trails` is brought up to date, and `windy` corrects the wind alone.
    """
    readings = []
    for rows in placed.by_platform(FIX):
        platform = placed.platform(rows)
        trail, last, followed = _follow(placed, rows, trails.get(platform))
        if last.time_s - trail.anchor.time_s >= SHORTEST_SPAN_S:
            values = _velocity(platform, trail.anchor, last, placed.drifters[platform], model, windy)
            readings.append(Reading(values, np.array(followed)))
            trail = trail._replace(anchor=last)
        else:
            placed.codes[followed, FIX] = Code.MERGED
        trails[platform] = trail
    return readings


def _follow(placed: Placed, rows: np.ndarray, trail: Trail | None) -> tuple[Trail, Fix, list[int]]:
    """The trail, the last good fix, and the rows that lead to it from the anchor."""
    fixes = [
        Fix(time_s, *xy_m)
        for time_s, xy_m in zip(placed.rows["time_s"][rows].tolist(), placed.xy_m[rows].tolist(), strict=True)
    ]
    anchor, stray = trail or Trail(Fix(-np.inf, 0.0, 0.0))
    last = anchor
    followed: list[int] = []
    for row, fix in zip(rows.tolist(), fixes, strict=True):
        # Two fixes that agree with each other outvote the anchor: it was wild, or the drifter was moved.
        moved = stray is not None and stray.can_reach(fix) and not last.can_reach(fix)
        if moved or fix.time_s - anchor.time_s > LONGEST_SPAN_S:
            anchor, last, stray, followed = fix, fix, None, []
            placed.codes[row, FIX] = Code.FIRST_FIX
        elif last.can_reach(fix):
            last, stray = fix, None
            followed.append(row)
        else:
            stray = fix
            placed.codes[row, FIX] = Code.TOO_FAST
    return Trail(anchor, stray), last, followed


def _velocity(
    platform: int, start: Fix, end: Fix, drifter: Drifter, model: Model, windy: Correction
) -> tuple[object, ...]:
    first, span = np.array(start), np.subtract(end, start)
    time_s, *xy_m = first + span / 2
    felt = span[1:] / span[0] / model.scenario.frame.scale(xy_m[1])
    samples = int(np.ceil(span[0] / 3600))
    along = first + np.outer((np.arange(samples) + 0.5) / samples, span)
    plain = [
        model.conditions(x_m, y_m, at_s, correction=windy, depth_m=drifter.depth_m)
        for at_s, x_m, y_m in along
    ]
    wind = np.mean([conditions.wind[0] for conditions in plain], axis=0)
    residual = felt - np.mean([conditions.water[0] for conditions in plain], axis=0) - drifter.windage * wind
    variance = (
        2 * (FIX_SIGMA_M / span[0]) ** 2
        + WINDAGE_SIGMA**2 * (wind @ wind) / 2
        + (STRAIGHT_LINE_M_S_PER_H * span[0] / 3600) ** 2
    )
    shore_m = shore_distance_m(model.scenario.coast, np.array(xy_m))
    return platform, DRIFTER, time_s, span[0], *xy_m, shore_m, felt, residual, variance
